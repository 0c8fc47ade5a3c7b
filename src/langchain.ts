export type { LangChainOptions } from './langchain/checker.ts'
export {
  type ChainAnswer,
  claimgateMiddleware,
  claimgateRunnable,
  withClaimgate,
} from './langchain/runnable.ts'
