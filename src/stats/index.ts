export { conformalQuantile, conformalRank, fewestForQuantile } from './conformal.ts'
