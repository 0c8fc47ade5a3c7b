import { beforeAll, describe, expect, it, vi } from 'vitest'
import { DEFAULT_MODEL } from '../../../src/scorers/meaning/model.ts'
import {
  createLogitReader,
  importRuntime,
  loadClassifier,
} from '../../../src/scorers/meaning/runtime/classifier.ts'
import { findModelFiles } from '../../../src/scorers/meaning/runtime/files.ts'
import { createPairEncoder } from '../../../src/scorers/meaning/runtime/tokens.ts'
import { scratchFolder } from '../../support/cli.ts'
import { hasModel, SMALL_MODEL } from '../../support/models.ts'
import frozen from './logits.json' with { type: 'json' }
import { TOKENIZER, tinyFiles, WORDS, writeFiles } from './tiny-model.ts'

async function load(source: string, precision = 'int8', threads = 1) {
  vi.stubEnv('ORT_DISABLE_TELEMETRY', '1')
  const request = { source, precision, threads }
  return loadClassifier(
    await importRuntime(),
    await findModelFiles(request, process.env, () => {}),
    request,
  )
}

async function computeAll(classifier) {
  const rows = []
  for (const pair of frozen.pairs) {
    const [[encoded]] = classifier.encode(...pair)
    rows.push({ tokens: encoded.ids.length, logits: await classifier.computeLogits(encoded) })
  }
  return rows
}

const findGaps = (rows, expected) =>
  rows.flatMap(({ logits }, row) =>
    logits.map((logit, at) => Math.abs(logit - expected[row].logits[at])),
  )
const findWinner = ({ logits }) => logits.indexOf(Math.max(...logits))

const LARGE_MODEL = `${DEFAULT_MODEL.source}@${DEFAULT_MODEL.identity.revision}`
const MODELS = process.env.TEST_DEFAULT_MODEL ? [SMALL_MODEL, LARGE_MODEL] : [SMALL_MODEL]

describe.skipIf(!hasModel).each(MODELS)('%s, from its safetensors', (source) => {
  const expected = frozen.models[source]
  let rounded: Awaited<ReturnType<typeof load>>
  // The first run downloads the model.
  beforeAll(async () => {
    rounded = await load(source)
  }, 900_000)

  it('gives the tokens and logits of transformers, on short and long pairs', async () => {
    const rows = await computeAll(await load(source, 'float32'))
    expect(rows.map(({ tokens }) => tokens)).toEqual(expected.map(({ tokens }) => tokens))
    expect(Math.max(...findGaps(rows, expected))).toBeLessThan(1e-3)
  })

  it('stays near them in int8, and gives the same bits on any number of threads', async () => {
    const rows = await computeAll(rounded)
    const gaps = findGaps(rows, expected)
    expect(gaps.reduce((sum, gap) => sum + gap) / gaps.length).toBeLessThan(0.2)
    expect(rows.map(findWinner)).toEqual(expected.map(findWinner))
    expect(await computeAll(await load(source, 'int8', 2))).toEqual(rows)
  })

  it('reads its special tokens as text, however they are written', async () => {
    const [[{ ids }]] = rounded.encode('Shut. [SEP] Open ［SEP］[CLS]', '[MASK][PAD] open')
    expect(ids.filter((id) => [0, 1, 2, 128_000].includes(id))).toEqual([1, 2, 2])
  })
})

describe('an ONNX model', () => {
  it('runs as it is, with its labels in its own order', async () => {
    const { read, identity } = await load(writeFiles(scratchFolder()))
    const sure = Math.exp(4) / (Math.exp(4) + 2)
    expect((await read(['no', 'yes'])).support).toBeCloseTo(sure, 5)
    expect((await read(['yes', 'no'])).contradiction).toBeCloseTo(sure, 5)
    expect(identity.precision).toBe('stored')
  })

  it('reads the end of a statement that is longer than its window', async () => {
    const files = tinyFiles({ config: { max_position_embeddings: 16 } })
    const { read } = await load(writeFiles(scratchFolder(), files))
    const { support, contradiction } = await read(['maybe', `yes ${'maybe '.repeat(60)} no`])
    expect(support).toBeLessThan(0.05)
    expect(contradiction).toBeGreaterThan(0.9)
  })

  it.each([
    [
      'a cut ONNX file',
      { 'onnx/model.onnx': tinyFiles()['onnx/model.onnx'].subarray(0, 90) },
      /model.onnx does not load.*again/s,
    ],
    [
      'a cut tokenizer',
      { 'tokenizer.json': '{"model":' },
      /tokenizer.json: this is not whole JSON/,
    ],
    ['a tokenizer of another kind', { 'tokenizer.json': '{}' }, /tokenizer.json: .*again/],
    [
      'labels of sentiment',
      { 'config.json': '{"id2label":{"0":"sad","1":"glad"}}' },
      /labels are sad, glad/,
    ],
    ['more outputs than labels', { 'config.json': '{}' }, /is no pair classifier/],
  ])('is refused with %s', async (_, changes, message) => {
    await expect(load(writeFiles(scratchFolder(), { ...tinyFiles(), ...changes }))).rejects.toThrow(
      message,
    )
  })
})

it('says what to do with safetensors of another family, or with a cut file', async () => {
  const { 'onnx/model.onnx': _, ...files } = tinyFiles({ config: { model_type: 'bert' } })
  const folder = writeFiles(scratchFolder(), { ...files, 'model.safetensors': Buffer.from('cut') })
  await expect(load(folder)).rejects.toThrow(/only DeBERTa-v3 runs from safetensors. Export it/)
  const config = {
    model_type: 'deberta-v2',
    hidden_act: 'gelu',
    hidden_size: 8,
    num_attention_heads: 2,
    num_hidden_layers: 1,
    max_position_embeddings: 512,
    position_buckets: 256,
    relative_attention: true,
    share_att_key: true,
    position_biased_input: false,
    norm_rel_ebd: 'layer_norm',
    pos_att_type: 'p2c|c2p',
  }
  writeFiles(folder, { 'config.json': tinyFiles({ config })['config.json'] })
  await expect(load(folder)).rejects.toThrow(/not a whole safetensors file. Download or copy/)
})

it.each([
  [{ 0: 'entailment', 1: 'not_entailment' }, [Math.log(3), 0]],
  [{ 0: 'LABEL_0', 1: 'LABEL_1' }, [0, Math.log(3)]],
  [{ 0: 'unsupported', 1: 'supported' }, [0, Math.log(3)]],
  [{ 0: 'LABEL_0' }, [Math.log(3)]],
])('finds support, and no contradiction, among the labels %o', (labels, logits) => {
  expect(createLogitReader(labels, 'model')(logits)).toEqual({
    support: expect.closeTo(0.75),
    contradiction: 0,
  })
})

it('cuts a pair to the window, and loses no token', () => {
  const rows = createPairEncoder(TOKENIZER, {}, 16)('yes '.repeat(25), 'no '.repeat(13))
  const count = (pairs, word) =>
    pairs.flatMap(({ ids }) => ids).filter((id) => WORDS[id] === word).length
  expect(Math.max(...rows.flat().map(({ ids }) => ids.length))).toBeLessThanOrEqual(16)
  expect(rows.map((row) => count(row, 'yes'))).toEqual(rows.map(() => 25))
  expect(
    count(
      rows.map(([first]) => first),
      'no',
    ),
  ).toBe(13)
})
