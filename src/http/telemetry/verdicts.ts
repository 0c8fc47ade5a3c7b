import { context, trace } from '@opentelemetry/api'
import type { CaptureSettings } from '../../monitoring/settings.ts'
import type { Report } from '../../protocols/exchange.ts'
import { errorFields, type Log } from '../../service/log.ts'
import type { Defer, GatewayContext } from '../context.ts'
import type { ServedPolicy } from '../policies/served.ts'
import type { Counter, Histogram, Registry } from './prometheus.ts'
import { SECONDS, tracer } from './requests.ts'

/** One answer as it was received, and what the policy made of it. It holds the user's text. */
export interface Observation extends Report {
  policy: ServedPolicy
  requestId: string
}

/** Runs after the answer has gone, so it may be slow. If it fails, that is logged and no more. */
export type Observer = (observation: Observation) => void | Promise<void>

/** As an observer, for just the answers that were drawn for a policy's random sample. */
export type Capturer = (observation: Observation, settings: CaptureSettings) => Promise<void>

export type Reporter = (c: GatewayContext, policy: ServedPolicy, report: Report) => void

export interface ReporterOptions {
  registry: Registry
  log: Log
  defer: Defer
  observers: readonly Observer[]
  capture?: Capturer
}

function defineMetrics(registry: Registry): (policy: string, report: Report) => void {
  const count = (name: string, help: string, ...labels: string[]): Counter =>
    registry.counter(`claimgate_${name}_total`, help, ['policy', ...labels])
  const time = (name: string, help: string): Histogram =>
    registry.histogram(`claimgate_${name}_duration_seconds`, help, ['policy'], SECONDS)

  const verdicts = count('verdicts', 'Answers, by what became of them.', 'mode', 'status')
  const claims = count(
    'claims',
    'Claims. In shadow mode, none is really removed.',
    'mode',
    'outcome',
  )
  const warnings = count('warnings', "Answers unlike their calibration's examples.")
  const judgeCalls = count('judge_calls', 'Calls to the judge.')
  const judgeTokens = count('judge_tokens', 'Tokens that the judge used.', 'kind')
  const checkTime = time('check', 'Time spent checking one answer.')
  const judgeTime = time('judge', 'Time that the judge spent on one answer.')

  return (policy, { verdict, mode, milliseconds }): void => {
    verdicts.add([policy, mode, verdict.status])
    claims.add([policy, mode, 'kept'], verdict.kept)
    claims.add([policy, mode, 'removed'], verdict.removed)
    checkTime.observe([policy], milliseconds / 1000)
    if (verdict.warnings?.length) warnings.add([policy])
    if (!verdict.judge) return
    judgeCalls.add([policy], verdict.judge.calls)
    judgeTokens.add([policy, 'prompt'], verdict.judge.promptTokens)
    judgeTokens.add([policy, 'completion'], verdict.judge.completionTokens)
    judgeTime.observe([policy], verdict.judge.milliseconds / 1000)
  }
}

function recordSpan(c: GatewayContext, policy: string, report: Report): void {
  const parent = c.get('span')
  if (!parent) return
  const { verdict, mode, milliseconds } = report
  const attributes = {
    'claimgate.policy': policy,
    'claimgate.mode': mode,
    'claimgate.calibration': verdict.calibration,
    'claimgate.status': verdict.status,
    'claimgate.kept': verdict.kept,
    'claimgate.removed': verdict.removed,
    'claimgate.judge.prompt_tokens': verdict.judge?.promptTokens,
    'claimgate.judge.completion_tokens': verdict.judge?.completionTokens,
  }
  const options = { attributes, startTime: new Date(Date.now() - milliseconds) }
  tracer.startSpan('claimgate.check', options, trace.setSpan(context.active(), parent)).end()
}

/** Sends each verdict to the metrics, the trace, the log and the observers. */
export function createReporter(options: ReporterOptions): Reporter {
  const { registry, log, defer, observers, capture } = options
  const measure = defineMetrics(registry)

  async function notify(observer: Observer, observation: Observation): Promise<void> {
    await new Promise((resume) => setTimeout(resume))
    try {
      await observer(observation)
    } catch (error) {
      log('error', 'observer_failed', { requestId: observation.requestId, ...errorFields(error) })
    }
  }

  return (c, policy, report): void => {
    const requestId = c.get('requestId')
    const { status, kept, removed, reason } = report.verdict
    measure(policy.name, report)
    recordSpan(c, policy.name, report)
    const { mode } = report
    log('info', 'verdict', {
      requestId,
      key: c.get('keyId'),
      policy: policy.name,
      mode,
      status,
      kept,
      removed,
      reason,
    })
    for (const observer of observers) defer(notify(observer, { ...report, policy, requestId }), c)
    const sampling = policy.settings.capture
    if (capture && sampling && Math.random() < sampling.rate) {
      const store: Observer = (observation) => capture(observation, sampling)
      defer(notify(store, { ...report, policy, requestId }), c)
    }
  }
}
