import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { Graph } from '../../../src/scorers/meaning/runtime/onnx.ts'

const MARKS = ['[PAD]', '[UNK]', '[CLS]', '[SEP]']
export const WORDS = [...MARKS, 'yes', 'no', 'maybe', '[', ']', 'sep', '.']
const mark = (id, type_id) => ({ SpecialToken: { id, type_id } })

export const TOKENIZER = {
  added_tokens: MARKS.map((content, id) => ({ id, content, special: true, normalized: false })),
  normalizer: { type: 'BertNormalizer', lowercase: true },
  pre_tokenizer: { type: 'BertPreTokenizer' },
  post_processor: {
    type: 'TemplateProcessing',
    single: [mark('[CLS]', 0), { Sequence: { id: 'A', type_id: 0 } }, mark('[SEP]', 0)],
    pair: [
      mark('[CLS]', 0),
      { Sequence: { id: 'A', type_id: 0 } },
      mark('[SEP]', 0),
      { Sequence: { id: 'B', type_id: 1 } },
      mark('[SEP]', 1),
    ],
  },
  decoder: null,
  model: {
    type: 'WordPiece',
    unk_token: '[UNK]',
    continuing_subword_prefix: '##',
    vocab: Object.fromEntries(WORDS.map((word, id) => [word, id])),
  },
}

/** A real ONNX classifier. In the hypothesis, each "yes" adds `weight` to entailment and each "no" to contradiction. */
function writeGraph(weight: number) {
  const graph = new Graph()
  const [ids, , types] = ['input_ids', 'attention_mask', 'token_type_ids'].map((name) =>
    graph.input(name, 'int64', [1, 'tokens']),
  )
  const rows = WORDS.flatMap((word) => [word === 'no' ? weight : 0, word === 'yes' ? weight : 0, 0])
  const table = graph.constant(Float32Array.from(rows), [WORDS.length, 3])
  const votes = graph.apply('Gather', [table, graph.apply('Mul', [ids, types])])
  return graph.encode(graph.apply('ReduceSum', [votes, graph.integers(1)], { keepdims: 0 }), [1, 3])
}

export function tinyFiles({ weight = 4, config = {} } = {}): Record<string, Buffer> {
  const id2label = { 0: 'CONTRADICTION', 1: 'ENTAILMENT', 2: 'NEUTRAL' }
  return {
    'config.json': Buffer.from(JSON.stringify({ id2label, ...config })),
    'tokenizer.json': Buffer.from(JSON.stringify(TOKENIZER)),
    'tokenizer_config.json': Buffer.from('{}'),
    'onnx/model.onnx': Buffer.from(writeGraph(weight)),
  }
}

export function writeFiles(folder: string, files = tinyFiles()) {
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), bytes)
  }
  return folder
}

/** What the tiny model tells apart. */
export const tinyExamples = Array.from({ length: 30 }, (_, index) => {
  const supported = `Ferry ${index} says yes.`
  const response = `${supported} Ferry ${index} says maybe.`
  const errors = [[supported.length + 1, response.length] as [number, number]]
  return { context: `There is a ferry ${index}.`, response, errors }
})
