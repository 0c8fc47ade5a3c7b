// The entry of the process that runs the `meaning` scorer's model. It ends with its parent.
import { useOutboundProxy } from './batch/outbound.ts'
import { showProgress } from './cli/progress.ts'
import { ClaimgateError, ScorerError } from './errors.ts'
import type { ModelMessage, ModelReply } from './scorers/meaning/local-model.ts'
import type { ModelRequest } from './scorers/meaning/model.ts'
import {
  type Classifier,
  importRuntime,
  loadClassifier,
} from './scorers/meaning/runtime/classifier.ts'
import { findModelFiles } from './scorers/meaning/runtime/files.ts'

const MEGABYTE = 1e6

async function load(request: ModelRequest): Promise<Classifier> {
  // First, so that nobody waits for a download that they cannot use.
  const runtime = await importRuntime()
  await useOutboundProxy()
  const progress = showProgress()
  const files = await findModelFiles(request, process.env, (file, bytes, size) =>
    progress.update({
      stage: `Downloading ${file} of ${request.source}, MB`,
      done: Math.floor(bytes / MEGABYTE),
      total: Math.ceil(size / MEGABYTE),
    }),
  ).finally(progress.clear)
  return loadClassifier(runtime, files, request)
}

let classifier: Classifier | undefined

async function answer(message: ModelMessage): Promise<unknown> {
  if ('load' in message) {
    classifier = await load(message.load)
    // Loading leaves hundreds of megabytes behind, and reading makes too little garbage to free them.
    globalThis.gc?.()
    return classifier.identity
  }
  if (!classifier) throw new ScorerError('The model is not loaded.')
  return classifier.read(message.read)
}

/** The runtime is given only token numbers, so its errors quote no one's text. */
function describeFailure(error: unknown): ModelReply<never> {
  const { code, message } =
    error instanceof ClaimgateError ? error : new ScorerError(`The model failed: ${error}`)
  return { error: { code, message } }
}

process.on('message', async (message: ModelMessage) => {
  const reply = await answer(message).then((result) => ({ result }), describeFailure)
  process.send?.(reply, () => undefined)
})
process.on('disconnect', () => process.exit())
// Ctrl-C reaches every process of the group, and a gateway that drains still needs its model.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined)
