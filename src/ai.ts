export { type AiMiddleware, type AiOptions, claimgateMiddleware } from './ai/middleware.ts'
