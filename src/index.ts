export { type Calibration, parseCalibration } from './core/calibration.ts'
export type { CustomLoss } from './core/criterion.ts'
export { type Circumstances, type Example, exampleSchema } from './core/example.ts'
export { createGate, type Gate, type GateOptions } from './core/gate.ts'
export type { Guarantee } from './core/guarantee.ts'
export { type FitOptions, fitOptionsSchema } from './core/options.ts'
export type { PolicySettings } from './core/policy.ts'
export type {
  JudgeCache,
  JudgeChatModel,
  JudgeEndpoint,
  RemoteService,
  Resources,
} from './core/resources.ts'
export type { BriefVerdict, Verdict } from './core/verdict.ts'
export {
  ClaimgateError,
  ConflictError,
  FingerprintError,
  InputError,
  LimitError,
  NotFoundError,
  ScorerError,
  TooFewExamplesError,
  UnavailableError,
} from './errors.ts'
export {
  type Comparison,
  type ComparisonSettings,
  compare,
} from './fitting/choosing/compare.ts'
export { type Plan, type PlanSettings, plan } from './fitting/choosing/plan.ts'
export {
  type Evaluation,
  type EvaluationSettings,
  evaluate,
} from './fitting/evaluation/evaluate.ts'
export { auditSites, type SiteAudit } from './fitting/federation/audit.ts'
export { type ExportSettings, exportSite } from './fitting/federation/export.ts'
export { type MergeSettings, mergeSites } from './fitting/federation/merge.ts'
export {
  type FederationPlan,
  type FederationSettings,
  planFederation,
} from './fitting/federation/plan.ts'
export type { SiteSummary } from './fitting/federation/summary.ts'
export { fit } from './fitting/fit.ts'
export type { FitSettings, Progress } from './fitting/settings.ts'
export { type ClaimgateOptions, claimgate, type Report } from './http/middleware.ts'
export { type Replay, type ReplaySettings, replay } from './monitoring/replay.ts'
export { ReplyError } from './protocols/errors.ts'
export { resourcesFromVariables } from './scorers/environment.ts'
export { type Evidence, findEvidence } from './scorers/evidence.ts'
