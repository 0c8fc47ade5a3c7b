export { type Calibration, parseCalibration } from './calibration/calibration.ts'
export {
  type Comparison,
  type ComparisonSettings,
  compare,
} from './calibration/choosing/compare.ts'
export { type Plan, type PlanSettings, plan } from './calibration/choosing/plan.ts'
export type { CustomLoss } from './calibration/criterion.ts'
export {
  type Evaluation,
  type EvaluationSettings,
  evaluate,
} from './calibration/evaluation/evaluate.ts'
export { type Circumstances, type Example, exampleSchema } from './calibration/example.ts'
export { auditSites, type SiteAudit } from './calibration/federation/audit.ts'
export { type ExportSettings, exportSite } from './calibration/federation/export.ts'
export { type MergeSettings, mergeSites } from './calibration/federation/merge.ts'
export {
  type FederationPlan,
  type FederationSettings,
  planFederation,
} from './calibration/federation/plan.ts'
export type { SiteSummary } from './calibration/federation/summary.ts'
export { fit } from './calibration/fit.ts'
export type { Guarantee } from './calibration/guarantee.ts'
export { type FitOptions, fitOptionsSchema } from './calibration/options.ts'
export type { FitSettings, Progress } from './calibration/settings.ts'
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
export { createGate, type Gate, type GateOptions } from './gate/gate.ts'
export { type Replay, type ReplaySettings, replay } from './gate/monitoring/replay.ts'
export type { PolicySettings } from './gate/policy.ts'
export type { BriefVerdict, Verdict } from './gate/verdict.ts'
export { type ClaimgateOptions, claimgate, type Report } from './http/middleware.ts'
export { ReplyError } from './openai/errors.ts'
export { resourcesFromVariables } from './scoring/environment.ts'
export { type Evidence, findEvidence } from './scoring/evidence.ts'
export type {
  JudgeCache,
  JudgeChatModel,
  JudgeEndpoint,
  RemoteService,
  Resources,
} from './scoring/resources.ts'
