// Runs a model in a child process. The runtime blocks its thread and is native code, so there it
// delays no request, a crash takes no gateway down, and all its memory comes back when it closes.
// This file imports nothing of Node's, since Workers load it too.

import type { ChildProcess } from 'node:child_process'
import pLimit from 'p-limit'
import { InputError, ScorerError, UnavailableError } from '../../errors.ts'
import type { Model, ModelIdentity, ModelRequest, Pair, Reading } from './model.ts'

export type ModelMessage = { load: ModelRequest } | { read: Pair }
export type ModelReply<Result> = { result: Result } | { error: { code: string; message: string } }

/** A pair takes well under a second. A process that needs this long has hung. */
const LONGEST_READ_MS = 120_000

export function canStartProcesses(): boolean {
  const host: { navigator?: { userAgent?: string }; process?: object } = globalThis
  if (host.navigator?.userAgent === 'Cloudflare-Workers') return false
  return host.process !== undefined && 'getBuiltinModule' in host.process
}

function startProcess(): ChildProcess {
  const { fork } = process.getBuiltinModule('node:child_process')
  const { fileURLToPath } = process.getBuiltinModule('node:url')
  const here = import.meta.url
  const isSource = here.endsWith('.ts')
  const entry = new URL(isSource ? '../../model-process.ts' : './model-process.js', here)
  const loader = isSource ? [`--import=${new URL('../../../scripts/run-source.js', here)}`] : []
  return fork(fileURLToPath(entry), {
    execArgv: ['--expose-gc', ...loader],
    // Otherwise ONNX Runtime reports its use to Microsoft.
    env: { ...process.env, ORT_DISABLE_TELEMETRY: '1' },
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  })
}

function reviveError({ code, message }: { code: string; message: string }): Error {
  if (code === 'invalid_input') return new InputError(message)
  return code === 'unavailable' ? new UnavailableError(message) : new ScorerError(message)
}

/** One child process, which is asked one thing at a time. While idle, it keeps no program alive. */
class ModelProcess {
  hasEnded = false
  private readonly child = startProcess()
  private readonly ended: Promise<void>
  private settle?: (reply: ModelReply<unknown>) => void

  constructor() {
    this.child.on('message', (reply: ModelReply<unknown>) => this.settle?.(reply))
    this.ended = new Promise((resolve) => {
      const end = (cause: unknown): void => {
        this.hasEnded = true
        const message = `The model's process stopped (${cause}), perhaps for lack of memory. The next answer starts it again.`
        this.settle?.({ error: { code: 'scorer_failed', message } })
        resolve()
      }
      this.child.on('error', end).on('exit', (code, signal) => end(signal ?? `exit code ${code}`))
    })
  }

  async ask<Result>(message: ModelMessage): Promise<Result> {
    const { child } = this
    const timer = 'read' in message ? setTimeout(() => this.stop(), LONGEST_READ_MS) : undefined
    child.ref()
    child.channel?.ref()
    const reply = await new Promise<ModelReply<unknown>>((resolve) => {
      this.settle = resolve
      child.send(message)
    })
    clearTimeout(timer)
    child.unref()
    child.channel?.unref()
    if ('error' in reply) throw reviveError(reply.error)
    return reply.result as Result
  }

  stop(): Promise<void> {
    this.child.ref()
    this.child.kill('SIGKILL')
    return this.ended
  }
}

async function load(request: ModelRequest): Promise<[ModelProcess, ModelIdentity]> {
  const child = new ModelProcess()
  try {
    return [child, await child.ask<ModelIdentity>({ load: request })]
  } catch (error) {
    await child.stop()
    throw error
  }
}

async function startModel(request: ModelRequest): Promise<Model> {
  let [child, identity] = await load(request)
  const inTurn = pLimit(1)

  /** Traffic waits on this, so it downloads nothing. */
  async function restart(): Promise<void> {
    const again = { ...request, revision: identity.revision, isOffline: true }
    const [next, found] = await load(again).catch((error: Error) => {
      throw new ScorerError(error.message)
    })
    if (found.weights === identity.weights && found.files === identity.files) {
      child = next
      return
    }
    await next.stop()
    throw new ScorerError(
      `The files of ${request.source} changed while it was in use. Restore them.`,
    )
  }

  return {
    identity,
    read: (pair, { signal }) =>
      inTurn(async () => {
        signal?.throwIfAborted()
        if (child.hasEnded) await restart()
        return child.ask<Reading>({ read: pair })
      }),
    close: () => inTurn(() => child.stop()),
  }
}

/** A fit is often followed at once by a gate, which then need not load the model again. */
const LINGER_MS = 10_000

const running = new Map<string, { users: number; model: Promise<Model>; idling?: NodeJS.Timeout }>()

let borrow: typeof openLocalModel | undefined

/** From now on this thread starts no model, and asks `open` for another thread's. */
export function borrowLocalModels(open: typeof openLocalModel): void {
  borrow = open
}

/** Fits and gates that want the same model share it. It stops once the last of them has closed it. */
export async function openLocalModel(request: ModelRequest): Promise<Model> {
  if (borrow) return borrow(request)
  const key = JSON.stringify([request.source, request.revision, request.precision])
  const shared = running.get(key) ?? { users: 0, model: startModel(request) }
  running.set(key, shared)
  shared.users++
  clearTimeout(shared.idling)
  const model = await shared.model.catch((error: unknown) => {
    if (running.get(key) === shared) running.delete(key)
    throw error
  })
  function stop(): Promise<void> {
    running.delete(key)
    return model.close()
  }
  return {
    ...model,
    async close() {
      if (--shared.users > 0) return
      // A folder's files may change, so its next user reads them anew.
      if (model.identity.revision === undefined) await stop()
      else shared.idling = setTimeout(stop, LINGER_MS).unref()
    },
  }
}
