// Loads a pair classifier into ONNX Runtime, and reads its logits as support and contradiction.

import { readFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import type { InferenceSession } from 'onnxruntime-node'
import * as z from 'zod'
import { InputError, parseInput } from '../../../errors.ts'
import type { ModelIdentity, ModelRequest, Pair, Reading } from '../model.ts'
import { createDebertaFeeder, debertaSchema, type Feed, writeDeberta } from './deberta.ts'
import type { ModelFiles } from './files.ts'
import { withTensors } from './safetensors.ts'
import { createPairEncoder, type EncodedPair, type EncodePair } from './tokens.ts'

export type Runtime = typeof import('onnxruntime-node')

export interface Classifier {
  identity: ModelIdentity
  encode: EncodePair
  computeLogits(pair: EncodedPair): Promise<number[]>
  read(pair: Pair): Promise<Reading>
}

/** More threads than this gain little on pairs so short. */
const MOST_THREADS = 4
const LONGEST_WINDOW = 512
/** Logs only what is fatal. Other faults are thrown. */
const QUIET = 4

const configSchema = z.looseObject({
  id2label: z.record(z.string(), z.string()).default({ 0: 'LABEL_0', 1: 'LABEL_1' }),
  max_position_embeddings: z.int().min(16).default(LONGEST_WINDOW),
})

/** Its install script only fetches CUDA libraries, which are not used. */
export async function importRuntime(): Promise<Runtime> {
  return import('onnxruntime-node').catch((error: NodeJS.ErrnoException) => {
    const fault =
      error.code === 'ERR_MODULE_NOT_FOUND'
        ? 'is not installed'
        : `does not load (${error.message})`
    throw new InputError(
      `The scorer "meaning" needs onnxruntime-node, which ${fault}. Run this where Claimgate is installed:\n` +
        '  npm install --ignore-scripts onnxruntime-node',
    )
  })
}

function readJson(folder: string, name: string): object {
  const path = join(folder, name)
  try {
    return { ...JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, '')) }
  } catch {
    throw new InputError(`${path}: this is not whole JSON. Download or copy the model again.`)
  }
}

const SUPPORTS = /^(?:entail|support|consistent|grounded|faithful|true$|yes$)/i
const CONTRADICTS = /^(?:contradict|refute)/i
const UNNAMED = /^(?:label_)?\d$/i

/** Fact checkers with unnamed labels give one logit of support, or two, of which it is the second. */
export function createLogitReader(
  labels: Record<string, string>,
  source: string,
): (logits: number[]) => Reading {
  const names = Object.values(labels)
  const isUnnamed = names.length <= 2 && names.every((name) => UNNAMED.test(name))
  const support = isUnnamed ? names.length - 1 : names.findIndex((name) => SUPPORTS.test(name))
  const contradiction = names.findIndex((name) => CONTRADICTS.test(name))
  if (support < 0) {
    throw new InputError(
      `${source} does not judge entailment: its labels are ${names.slice(0, 5).join(', ')}. ` +
        'Choose another model, or name its label "entailment" in the id2label of its config.json.',
    )
  }
  return (logits) => {
    if (logits.length !== names.length || !logits.every(Number.isFinite)) {
      throw new InputError(
        `${source} is no pair classifier: it must give one logit for each of its labels. Choose another model.`,
      )
    }
    const all = logits.length === 1 ? [logits[0], 0] : logits
    const weights = all.map((logit) => Math.exp(logit - Math.max(...all)))
    const total = weights.reduce((sum, weight) => sum + weight)
    return {
      support: weights[support] / total,
      contradiction: (weights[contradiction] ?? 0) / total,
    }
  }
}

interface Network {
  session: InferenceSession
  feed(pair: EncodedPair): Record<string, Feed>
}

type Start = (graph: string | Uint8Array) => Promise<InferenceSession>

async function loadOnnx(path: string, start: Start): Promise<Network> {
  const session = await start(path)
  const feed: Network['feed'] = ({ ids, types }) => {
    const inputs: Record<string, number[] | undefined> = {
      input_ids: ids,
      attention_mask: ids.map(() => 1),
      token_type_ids: types,
    }
    const feeds = session.inputMetadata.map((input): [string, Feed] => {
      const values = inputs[input.name]
      if (!values) {
        throw new InputError(
          `${path}: a pair classifier has no input "${input.name}". Choose another model.`,
        )
      }
      const dims = [1, values.length]
      return input.isTensor && input.type === 'int32'
        ? [input.name, { type: 'int32', data: Int32Array.from(values), dims }]
        : [input.name, { type: 'int64', data: BigInt64Array.from(values, BigInt), dims }]
    })
    return Object.fromEntries(feeds)
  }
  return { session, feed }
}

async function loadDeberta(
  path: string,
  settings: object,
  { source, precision }: ModelRequest,
  start: Start,
): Promise<Network> {
  const config = debertaSchema.safeParse(settings).data
  if (!config) {
    throw new InputError(
      `${source} has no ONNX file, and only DeBERTa-v3 runs from safetensors. Export it to onnx/model.onnx.`,
    )
  }
  const session = await start(withTensors(path, (read) => writeDeberta(config, read, precision)))
  // The graph's bytes go before the word table comes, which lowers the peak of memory.
  globalThis.gc?.()
  const feedIds = withTensors(path, (read) => createDebertaFeeder(config, read))
  return { session, feed: ({ ids }) => feedIds(ids) }
}

function loadEncoder(folder: string, window: number): EncodePair {
  const [definition, config] = ['tokenizer.json', 'tokenizer_config.json'].map((name) =>
    readJson(folder, name),
  )
  try {
    return createPairEncoder(definition, config, window)
  } catch (error) {
    throw new InputError(
      `${join(folder, 'tokenizer.json')}: this tokenizer does not load (${error}). Download or copy the model again.`,
    )
  }
}

export async function loadClassifier(
  runtime: Runtime,
  { folder, weights, identity }: ModelFiles,
  request: ModelRequest,
): Promise<Classifier> {
  const config = parseInput(
    configSchema,
    readJson(folder, 'config.json'),
    join(folder, 'config.json'),
  )
  const readLogits = createLogitReader(config.id2label, request.source)
  const path = join(folder, weights)
  const options: InferenceSession.SessionOptions = {
    // One core is left for requests, and an idle thread sleeps.
    intraOpNumThreads:
      request.threads ?? Math.min(Math.max(availableParallelism() - 1, 1), MOST_THREADS),
    extra: { session: { intra_op: { allow_spinning: '0' } } },
    logSeverityLevel: QUIET,
  }
  const start: Start = (graph) =>
    runtime.InferenceSession.create(graph as string, options).catch((error: Error) => {
      throw new InputError(
        `${path} does not load (${error.message}). Download or copy the model again.`,
      )
    })
  const isOnnx = weights.endsWith('.onnx')
  const { session, feed } = await (isOnnx
    ? loadOnnx(path, start)
    : loadDeberta(path, config, request, start))
  const encode = loadEncoder(folder, Math.min(config.max_position_embeddings, LONGEST_WINDOW))
  const output = session.outputNames.find((name) => name === 'logits') ?? session.outputNames[0]

  async function computeLogits(pair: EncodedPair): Promise<number[]> {
    const tensors = Object.entries(feed(pair)).map(([name, { type, data, dims }]) => [
      name,
      new runtime.Tensor(type, data, dims),
    ])
    const results = await session.run(Object.fromEntries(tensors), [output])
    return Array.from<unknown, number>(results[output].data, Number)
  }

  /** Of a pair that had to be cut, each part of the statement needs some part of the evidence. */
  async function read([evidence, statement]: Pair): Promise<Reading> {
    const parts: Reading[] = []
    for (const row of encode(evidence, statement)) {
      const readings: Reading[] = []
      for (const pair of row) readings.push(readLogits(await computeLogits(pair)))
      parts.push(readings.reduce((best, next) => (next.support > best.support ? next : best)))
    }
    return {
      support: Math.min(...parts.map(({ support }) => support)),
      contradiction: Math.max(...parts.map(({ contradiction }) => contradiction)),
    }
  }

  // A model of the wrong kind is found out now, and not by the first answer.
  await read(['It is ready.', 'It is ready.'])
  const precision = isOnnx ? 'stored' : request.precision
  return { identity: { ...identity, precision }, encode, computeLogits, read }
}
