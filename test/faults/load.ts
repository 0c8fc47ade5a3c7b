import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished } from 'vitest'
import { CHAT, clientFor, INVENTED, SUPPORTED } from '../support/gateway.ts'
import { type startServe, startService } from '../support/serve.ts'

export type Server = Awaited<ReturnType<typeof startServe>>

export const startWorkerProcess = (env: Record<string, string>) =>
  startService(['worker', '--threads', '1'], env, /worker_started/)

/** Calls `task` over and over from several lanes, until it is stopped. */
export function keepCalling(lanes: number, task: (turn: number) => Promise<unknown>) {
  let turn = 0
  let isStopped = false
  const running = Array.from({ length: lanes }, async () => {
    while (!isStopped) await task(turn++).then(() => sleep(10))
  })
  const stop = async () => {
    isStopped = true
    await Promise.all(running)
  }
  onTestFinished(stop)
  return stop
}

export interface Outcome {
  text: string
  verdict?: { status: string; calibration: string }
  error?: Error & { status?: number }
}

async function chat(url: string, key: string, stream: boolean): Promise<Outcome> {
  const outcome: Outcome = { text: '' }
  const { completions } = clientFor(url, key).chat
  try {
    const parts = stream
      ? await completions.create({ ...CHAT, stream })
      : [await completions.create(CHAT)]
    for await (const { choices, claimgate } of parts) {
      outcome.text += (choices[0]?.delta ?? choices[0]?.message)?.content ?? ''
      outcome.verdict = claimgate?.choices[0] ?? outcome.verdict
    }
  } catch (error) {
    outcome.error = error
  }
  return outcome
}

/** Chats through a gateway without pause, streaming every other time. */
export function startChats(url: string, key = 'any') {
  const outcomes: Outcome[] = []
  const stop = keepCalling(4, async (turn) => outcomes.push(await chat(url, key, turn % 2 === 1)))

  /** Waits for `count` more outcomes that pass `test`. */
  async function more(count: number, test: (outcome: Outcome) => unknown = isChecked) {
    const from = outcomes.length
    await expect.poll(() => outcomes.slice(from).filter(test).length).toBeGreaterThanOrEqual(count)
  }

  /** Stops, and checks that the false claim never went out, whatever happened. */
  async function finish() {
    await stop()
    expect(outcomes.filter(({ text }) => text.includes(INVENTED))).toEqual([])
    expect(new Set(outcomes.filter(isChecked).map(({ text }) => text))).toEqual(
      new Set([SUPPORTED]),
    )
    return outcomes
  }
  return { more, finish }
}

export const isChecked = ({ verdict }: Outcome) => verdict?.status === 'checked'
