import { hmac } from '@noble/hashes/hmac.js'
import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js'
import type { Resources } from '../../core/resources.ts'
import { captureOf } from '../../monitoring/capture.ts'
import type { Alarm } from '../../monitoring/report.ts'
import { ALARM_KINDS } from '../../monitoring/watch.ts'
import { errorFields, type Log } from '../../service/log.ts'
import {
  markDelivered,
  standingAlarms,
  takeDueAlarms,
  testTraffic,
} from '../../store/monitoring/alarms.ts'
import { sweepCaptures } from '../../store/monitoring/audits.ts'
import { addCapture, findExpiringLabels } from '../../store/monitoring/captures.ts'
import { policyRevisions } from '../../store/policies.ts'
import type { Store } from '../../store/store.ts'
import type { GatewaySettings } from '../settings.ts'
import { createQueueGauges } from '../telemetry/jobs.ts'
import type { Registry } from '../telemetry/prometheus.ts'
import type { Capturer } from '../telemetry/verdicts.ts'

type Webhook = NonNullable<GatewaySettings['webhook']>

const TIMEOUT_MS = 10_000

/** The status of the reply, or 0 if there was none. */
async function send({ url, secret }: Webhook, alarm: Alarm): Promise<number> {
  // `text` is the field that chat services' incoming webhooks show.
  const text = `Claimgate, policy ${alarm.policy}: ${alarm.message}`
  const body = JSON.stringify({ event: 'alarm', text, alarm })
  const headers = new Headers({ 'content-type': 'application/json' })
  if (secret) {
    const signature = hmac(sha256, utf8ToBytes(secret), utf8ToBytes(body))
    headers.set('x-claimgate-signature', `sha256=${bytesToHex(signature)}`)
  }
  try {
    const signal = AbortSignal.timeout(TIMEOUT_MS)
    const reply = await fetch(url, { method: 'POST', headers, body, signal, redirect: 'manual' })
    await reply.body?.cancel()
    return reply.status
  } catch {
    return 0
  }
}

/** Sends each alarm at least once. One that is refused is tried again later, by any gateway. */
async function deliverAlarms(store: Store, webhook: Webhook, log: Log): Promise<void> {
  const deliveries = (await takeDueAlarms(store)).map(async (alarm) => {
    const status = await send(webhook, alarm)
    if (status >= 200 && status < 300) await markDelivered(store, alarm.id)
    else log('warn', 'webhook_failed', { policy: alarm.policy, alarm: alarm.id, status })
  })
  await Promise.all(deliveries)
}

export interface MonitoringOptions {
  store: Store
  settings: GatewaySettings
  resources: Resources
  registry: Registry
  log: Log
}

export interface Monitoring {
  capture: Capturer
  /** Deletes what has expired, tests new answers, and publishes alarms. It never rejects. */
  upkeep(): Promise<void>
}

export const UPKEEP_MS = 2000
/** With the database slow or gone, answers are dropped from the sample and do not fill memory. */
const MOST_UNWRITTEN = 200

function createCapturer({ store, resources, registry }: MonitoringOptions): Capturer {
  const help = 'Answers drawn for the random sample, by what became of them.'
  const drawn = registry.counter('claimgate_captures_total', help, ['policy', 'outcome'])
  let unwritten = 0

  return async (
    { policy, example, verdict, requestId, streamed, isJson },
    { days },
  ): Promise<void> => {
    if (unwritten >= MOST_UNWRITTEN) return drawn.add([policy.name, 'dropped'])
    unwritten++
    try {
      const { name, adaptive, settings } = policy
      const steered =
        adaptive && settings.adapt ? { adapt: settings.adapt, experts: adaptive.experts } : {}
      const captured = captureOf(example, verdict, resources, steered)
      if (!captured.example.claims?.length) return drawn.add([name, 'empty'])
      await addCapture(store, {
        ...captured,
        policy: name,
        kind: 'random',
        days,
        requestId,
        wasStreamed: streamed,
        wasJson: isJson,
      })
      drawn.add([name, 'stored'])
    } catch (error) {
      drawn.add([policy.name, 'dropped'])
      throw error
    } finally {
      unwritten--
    }
  }
}

function createAlarmGauge({ store, registry }: MonitoringOptions): () => Promise<void> {
  const help = "1 while an alarm stands against a policy's active calibration, else 0."
  const gauge = registry.gauge('claimgate_alarm', help, ['policy', 'kind'])
  return async (): Promise<void> => {
    const standing = await standingAlarms(store)
    for (const policy of (await policyRevisions(store)).keys()) {
      for (const kind of ALARM_KINDS) {
        const stands = standing.some((alarm) => alarm.policy === policy && alarm.kind === kind)
        gauge.set([policy, kind], Number(stands))
      }
    }
  }
}

const DAY_MS = 86_400_000
const NOTICE_DAYS = 7

/** Once a day, logs the labelled answers that their policy will delete within a week. */
function createExpiryWarning({ store, log }: MonitoringOptions): () => Promise<void> {
  let warnedAt = -Infinity
  return async (): Promise<void> => {
    if (Date.now() - warnedAt < DAY_MS) return
    const expiring = await findExpiringLabels(store)
    warnedAt = Date.now()
    for (const labels of expiring) {
      if (Date.parse(labels.firstAt) - warnedAt > NOTICE_DAYS * DAY_MS) continue
      const next = 'Export them from the console, or set "keepLabelled": true under "capture".'
      log('warn', 'labels_expiring', { ...labels, next })
    }
  }
}

/** What a gateway with a database does behind its traffic. */
export function createMonitoring(options: MonitoringOptions): Monitoring {
  const { store, settings, log } = options
  const { webhook } = settings
  const chores = [
    (): Promise<void> => sweepCaptures(store),
    (): Promise<void> => testTraffic(store),
    createAlarmGauge(options),
    createExpiryWarning(options),
    createQueueGauges(store, options.registry),
    async (): Promise<void> => webhook && deliverAlarms(store, webhook, log),
  ]
  let isFailing = false

  /** One chore's failure stops no other, and an outage is logged once. */
  async function upkeep(): Promise<void> {
    const errors: unknown[] = []
    for (const chore of chores) await chore().catch((error) => errors.push(error))
    if (errors.length > 0 && !isFailing) log('error', 'upkeep_failed', errorFields(errors[0]))
    isFailing = errors.length > 0
  }

  return { capture: createCapturer(options), upkeep }
}
