export { type FilteredReport, filterReport, type ReportOptions } from './batch/report.ts'
export { type AnnotatedVerdict as Verdict, fitOptionsSchema } from './catalog.ts'
export { findPlainClaims } from './claims/reading/roles.ts'
export type { Calibration, StarterName } from './core/calibration.ts'
export type { Evidence } from './core/evidence.ts'
export { type Circumstances, type Example, exampleSchema } from './core/example.ts'
export type { GateOptions } from './core/gate.ts'
export type { Guarantee } from './core/guarantee.ts'
export type { CustomLoss } from './core/loss.ts'
export { defineScorer, type Plugin, type PluginAnswer, type PluginClaim } from './core/plugin.ts'
export type { PolicySettings } from './core/policy.ts'
export type {
  JudgeCache,
  JudgeChatModel,
  JudgeEndpoint,
  MeaningOptions,
  RemoteService,
  Resources,
} from './core/resources.ts'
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
export type { Comparison, ComparisonSettings } from './fitting/choosing/compare.ts'
export type { Plan } from './fitting/choosing/plan.ts'
export type { Evaluation } from './fitting/evaluation/evaluate.ts'
export type { ExportSettings } from './fitting/federation/export.ts'
export { learnFromSites } from './fitting/federation/learning.ts'
export type { MergeSettings } from './fitting/federation/merge.ts'
export { auditSites, mergeSites, type SiteAudit } from './fitting/federation/merge.ts'
export type {
  FederationPlan,
  FederationSettings,
} from './fitting/federation/plan.ts'
export type { SiteSummary } from './fitting/federation/summary.ts'
export type { Progress } from './fitting/settings.ts'
export { type ClaimgateOptions, claimgate, type Report } from './http/middleware.ts'
export type { BriefVerdict, FitSettings, Gate } from './library.ts'
export {
  compare,
  createGate,
  type EvaluationSettings,
  evaluate,
  exportSite,
  type FitOptions,
  fit,
  type PlanSettings,
  parseCalibration,
  plan,
  planFederation,
  replay,
  summariseSite,
} from './library.ts'
export type { Replay, ReplaySettings } from './monitoring/replay.ts'
export { ReplyError } from './protocols/errors.ts'
export { resourcesFromVariables } from './scorers/environment.ts'
export { findEvidence } from './scorers/evidence.ts'
