import { hmac } from '@noble/hashes/hmac.js'
import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js'
import { type Alarm, markDelivered, takeDueAlarms } from '../../store/monitoring/alarms.ts'
import type { Store } from '../../store/store.ts'
import type { GatewaySettings } from '../settings.ts'
import type { Log } from '../telemetry/log.ts'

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
export async function deliverAlarms(store: Store, webhook: Webhook, log: Log): Promise<void> {
  const deliveries = (await takeDueAlarms(store)).map(async (alarm) => {
    const status = await send(webhook, alarm)
    if (status >= 200 && status < 300) await markDelivered(store, alarm.id)
    else log('warn', 'webhook_failed', { policy: alarm.policy, alarm: alarm.id, status })
  })
  await Promise.all(deliveries)
}
