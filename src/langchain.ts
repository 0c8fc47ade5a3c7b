export type { LangChainOptions } from './langchain/checker.ts'
export { claimgateMiddleware } from './langchain/middleware.ts'
export { type ChainAnswer, claimgateRunnable, withClaimgate } from './langchain/runnable.ts'
