export { conformalQuantile, conformalRank, fewestForQuantile } from './conformal.ts'
export { type FullConformal, type FullProblem, fullConformal } from './full-conformal/interval.ts'
export {
  type JointPrediction,
  type JointProblem,
  jointConformal,
  type UnionRegion,
  unionCP,
} from './full-conformal/joint.ts'
export { type RootProblem, type RootRegion, rootCP } from './full-conformal/roots.ts'
export { hierarchicalQuantile } from './hierarchical.ts'
export { type ConditionalFit, fitConditional } from './quantile-regression/conditional.ts'
export type { QuantileProblem } from './quantile-regression/program.ts'
export { jointQuantile } from './sequences.ts'
export { type FederatedRanks, federatedRanks } from './sites/ranks.ts'
export { rankWindow } from './synthetic/transport.ts'
export { greedyWeakSet, type WeakLabel } from './weak-labels.ts'
