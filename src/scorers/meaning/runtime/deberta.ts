// DeBERTa-v3 (He, Gao and Chen, 2021) as an ONNX graph, written from its configuration and weights.
// The graph takes one pair, with no padding, so that no result depends on another pair.

import * as z from 'zod'
import type { Precision } from '../model.ts'
import { Graph } from './onnx.ts'
import type { ReadTensor } from './safetensors.ts'

/** The members of the family that this file can write. */
export const debertaSchema = z.object({
  model_type: z.literal('deberta-v2'),
  hidden_act: z.literal('gelu'),
  pooler_hidden_act: z.literal('gelu').optional(),
  hidden_size: z.int().positive(),
  num_attention_heads: z.int().positive(),
  num_hidden_layers: z.int().positive(),
  layer_norm_eps: z.number().default(1e-7),
  max_position_embeddings: z.int().positive(),
  max_relative_positions: z.int().default(-1),
  position_buckets: z.int().positive(),
  relative_attention: z.literal(true),
  share_att_key: z.literal(true),
  position_biased_input: z.literal(false),
  norm_rel_ebd: z.literal('layer_norm'),
  pos_att_type: z
    .union([z.string(), z.array(z.string())])
    .refine((kinds) => kinds.includes('p2c') && kinds.includes('c2p')),
  type_vocab_size: z.literal(0).optional(),
  conv_kernel_size: z.literal(0).optional(),
})

export type DebertaConfig = z.output<typeof debertaSchema>

export type Feed =
  | { type: 'float32'; data: Float32Array; dims: number[] }
  | { type: 'int32'; data: Int32Array; dims: number[] }
  | { type: 'int64'; data: BigInt64Array; dims: number[] }

/**
 * Weights take 7 bits. With 8, processors without VNNI overflow where they add two products, and
 * the same model would score differently from one machine to the next.
 */
const LARGEST_WEIGHT = 63
const SMALLEST_SCALE = 1e-12

/** Rounds each output's weights on a scale of its own, and turns [out, in] into [in, out]. */
function quantize(weights: Float32Array, outputs: number): [Int8Array, Float32Array] {
  const inputs = weights.length / outputs
  const rounded = new Int8Array(weights.length)
  const scales = new Float32Array(outputs)
  for (let output = 0; output < outputs; output++) {
    const row = weights.subarray(output * inputs, (output + 1) * inputs)
    let largest = SMALLEST_SCALE
    for (let at = 0; at < inputs; at++) largest = Math.max(largest, Math.abs(row[at]))
    scales[output] = largest / LARGEST_WEIGHT
    const factor = LARGEST_WEIGHT / largest
    for (let at = 0; at < inputs; at++) {
      rounded[at * outputs + output] = Math.floor(row[at] * factor + 0.5)
    }
  }
  return [rounded, scales]
}

class GraphWriter {
  private readonly graph = new Graph()
  private readonly headSize: number

  constructor(
    private readonly config: DebertaConfig,
    private readonly read: ReadTensor,
    private readonly precision: Precision,
  ) {
    this.headSize = config.hidden_size / config.num_attention_heads
  }

  write(): Uint8Array {
    const { graph, config } = this
    const heads = config.num_attention_heads
    const words = graph.input('words', 'float32', ['tokens', config.hidden_size])
    for (const name of ['start', 'end']) graph.input(name, 'int64', [1])
    for (const name of ['byQuery', 'byKey']) graph.input(name, 'int32', [heads, 'pairs'])
    const distances = this.normalize(
      this.load('deberta.encoder.rel_embeddings.weight'),
      'deberta.encoder.LayerNorm',
    )
    let state = this.normalize(words, 'deberta.embeddings.LayerNorm')
    for (let layer = 0; layer < config.num_hidden_layers; layer++) {
      const isLast = layer === config.num_hidden_layers - 1
      state = this.addLayer(state, distances, `deberta.encoder.layer.${layer}`, isLast)
    }
    const pooled = this.activate(this.multiplyExactly(state, 'pooler.dense'), 'pooler.dense')
    const logits = this.addBias(this.multiplyExactly(pooled, 'classifier'), 'classifier')
    return graph.encode(logits, [1, this.read('classifier.bias').shape[0]])
  }

  private load(name: string): string {
    const tensor = this.read(name)
    return this.graph.constant(tensor.toFloats(), tensor.shape)
  }

  private normalize(input: string, name: string): string {
    const inputs = [input, this.load(`${name}.weight`), this.load(`${name}.bias`)]
    const epsilon = { float: this.config.layer_norm_eps }
    return this.graph.apply('LayerNormalization', inputs, { axis: -1, epsilon })
  }

  private addBias(input: string, name: string): string {
    return this.graph.apply('Add', [input, this.load(`${name}.bias`)])
  }

  private activate(input: string, name: string): string {
    return this.graph.apply('BiasGelu', [input, this.load(`${name}.bias`)])
  }

  private multiplyExactly(input: string, name: string): string {
    return this.graph.apply('Gemm', [input, this.load(`${name}.weight`)], { transB: 1 })
  }

  /**
   * Gives the function that multiplies `input` by a layer's weights. For int8, each token is first
   * brought to a scale of its own: a few tokens have huge values, and would leave the rest no bits.
   */
  private prepareProduct(input: string): (name: string) => string {
    const { graph } = this
    if (this.precision === 'float32') return (name) => this.multiplyExactly(input, name)
    const largest = graph.apply('ReduceMax', [graph.apply('Abs', [input])], { axes: [1] })
    const sizes = graph.apply('Add', [largest, graph.constant(Float32Array.of(SMALLEST_SCALE))])
    const scaled = graph.apply('Div', [input, sizes])
    return (name) => {
      const tensor = this.read(`${name}.weight`)
      const [outputs, inputs] = tensor.shape
      const [rounded, scales] = quantize(tensor.toFloats(), outputs)
      const weights = [graph.constant(rounded, [inputs, outputs]), graph.constant(scales)]
      return graph.apply('Mul', [graph.apply('DynamicQuantizeMatMul', [scaled, ...weights]), sizes])
    }
  }

  /** From [rows, hidden] to [heads, rows, headSize], or with `order` to another order of those. */
  private splitHeads(input: string, order = [1, 0, 2]): string {
    const { graph } = this
    const shape = graph.integers(-1, this.config.num_attention_heads, this.headSize)
    return graph.apply('Transpose', [graph.apply('Reshape', [input, shape])], { perm: order })
  }

  /** Each token's product with each distance that the input has, as one row for each head. */
  private relate(tokens: string, distances: string, name: string): string {
    const { graph } = this
    // These steps take constants only, so the runtime does them once, as it loads.
    const projected = this.addBias(this.multiplyExactly(distances, name), name)
    const table = this.splitHeads(projected, [1, 2, 0])
    const used = graph.apply('Slice', [table, 'start', 'end', graph.integers(2)])
    return graph.apply('Flatten', [graph.apply('MatMul', [tokens, used])])
  }

  private attend(state: string, asking: string, distances: string, name: string): string {
    const { graph, config } = this
    const multiply = this.prepareProduct(state)
    const project = (part: string, by = multiply): string =>
      this.addBias(by(`${name}.${part}`), `${name}.${part}`)
    const byAsking = asking === state ? multiply : this.prepareProduct(asking)
    const queries = this.splitHeads(project('query_proj', byAsking))
    const keys = this.splitHeads(project('key_proj'))
    const values = this.splitHeads(project('value_proj'))

    const content = graph.apply('MatMul', [
      queries,
      graph.apply('Transpose', [keys], { perm: [0, 2, 1] }),
    ])
    const tokenCount = graph.apply('Shape', [state], { end: 1 })
    const pick = (products: string, places: string): string => {
      const wanted =
        asking === state
          ? places
          : graph.apply('Slice', [places, graph.integers(0), tokenCount, graph.integers(1)])
      return graph.apply('GatherElements', [products, wanted], { axis: 1 })
    }
    const relative = graph.apply('Add', [
      pick(this.relate(queries, distances, `${name}.key_proj`), 'byQuery'),
      pick(this.relate(keys, distances, `${name}.query_proj`), 'byKey'),
    ])
    const sum = graph.apply('Add', [
      content,
      graph.apply('Reshape', [relative, graph.apply('Shape', [content])]),
    ])
    const scale = graph.constant(Float32Array.of(1 / Math.sqrt(3 * this.headSize)))
    const attention = graph.apply('Softmax', [graph.apply('Mul', [sum, scale])], { axis: -1 })
    const mixed = graph.apply('Transpose', [graph.apply('MatMul', [attention, values])], {
      perm: [1, 0, 2],
    })
    return graph.apply('Reshape', [mixed, graph.integers(-1, config.hidden_size)])
  }

  /** The classifier reads the first token alone, so the last layer works out no other. */
  private addLayer(state: string, distances: string, name: string, isLast: boolean): string {
    const { graph } = this
    const finish = (input: string, residual: string, part: string): string => {
      const output = this.addBias(this.prepareProduct(input)(`${part}.dense`), `${part}.dense`)
      return this.normalize(graph.apply('Add', [output, residual]), `${part}.LayerNorm`)
    }
    const asking = isLast ? graph.apply('Gather', [state, graph.integers(0)]) : state
    const mixed = this.attend(state, asking, distances, `${name}.attention.self`)
    const attended = finish(mixed, asking, `${name}.attention.output`)
    const inner = `${name}.intermediate.dense`
    const widened = this.activate(this.prepareProduct(attended)(inner), inner)
    return finish(widened, attended, `${name}.output`)
  }
}

/** The row of the distance table for two tokens `distance` apart. Far ones share rows. */
function findRow(distance: number, config: DebertaConfig): number {
  const { position_buckets: buckets, max_relative_positions: reach } = config
  const farthest = (reach > 0 ? reach : config.max_position_embeddings) - 1
  const near = buckets / 2
  const size = Math.abs(distance)
  const bucket =
    size <= near
      ? size
      : near + Math.ceil((Math.log(size / near) / Math.log(farthest / near)) * (near - 1))
  return Math.min(Math.max(Math.sign(distance) * bucket + buckets, 0), 2 * buckets - 1)
}

/** Says where, in what `relate` gives, the product for each pair of tokens lies. */
function placeDistances(count: number, config: DebertaConfig): Record<string, Feed> {
  const heads = config.num_attention_heads
  const rows = Array.from({ length: 2 * count - 1 }, (_, at) => findRow(at - count + 1, config))
  const start = rows[0]
  const width = rows[rows.length - 1] + 1 - start
  const pairs = count * count
  const byQuery = new Int32Array(heads * pairs)
  const byKey = new Int32Array(heads * pairs)
  for (let query = 0; query < count; query++) {
    for (let key = 0; key < count; key++) {
      const column = rows[query - key + count - 1] - start
      byQuery[query * count + key] = query * width + column
      byKey[query * count + key] = key * width + column
    }
  }
  for (let head = 1; head < heads; head++) {
    for (const places of [byQuery, byKey]) places.copyWithin(head * pairs, 0, pairs)
  }
  return {
    start: { type: 'int64', data: BigInt64Array.of(BigInt(start)), dims: [1] },
    end: { type: 'int64', data: BigInt64Array.of(BigInt(start + width)), dims: [1] },
    byQuery: { type: 'int32', data: byQuery, dims: [heads, pairs] },
    byKey: { type: 'int32', data: byKey, dims: [heads, pairs] },
  }
}

export function writeDeberta(
  config: DebertaConfig,
  read: ReadTensor,
  precision: Precision,
): Uint8Array {
  return new GraphWriter(config, read, precision).write()
}

/** Makes the graph's inputs. The word table stays outside it, as stored: it is half of the model. */
export function createDebertaFeeder(
  config: DebertaConfig,
  read: ReadTensor,
): (ids: readonly number[]) => Record<string, Feed> {
  const table = read('deberta.embeddings.word_embeddings.weight')
  const size = config.hidden_size
  return (ids) => {
    const data = new Float32Array(ids.length * size)
    for (const [at, id] of ids.entries())
      data.set(table.toFloats(id * size, (id + 1) * size), at * size)
    const words: Feed = { type: 'float32', data, dims: [ids.length, size] }
    return { words, ...placeDistances(ids.length, config) }
  }
}
