import { closeSync, fstatSync, openSync, readSync } from 'node:fs'
import * as z from 'zod'
import { InputError } from '../../../errors.ts'

/** A tensor as it is stored, which for most models is half the size of its floats. */
export interface StoredTensor {
  shape: number[]
  /** Its elements from `start` up to `end`, by default all. */
  toFloats(start?: number, end?: number): Float32Array
}

export type ReadTensor = (name: string) => StoredTensor

const LENGTH_BYTES = 8
const ELEMENT_BYTES = { F32: 4, F16: 2, BF16: 2 }

const entrySchema = z.object({
  dtype: z.enum(['F32', 'F16', 'BF16']),
  shape: z.array(z.int().nonnegative()),
  data_offsets: z.tuple([z.int().nonnegative(), z.int().nonnegative()]),
})

function decodeHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1
  const exponent = (bits >> 10) & 31
  const fraction = (bits & 1023) / 1024
  if (exponent === 31) return fraction === 0 ? sign * Infinity : Number.NaN
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15))
}

/** The float for each pattern of 16 bits. */
const FLOATS = {
  F16: Float32Array.from({ length: 2 ** 16 }, (_, bits) => decodeHalf(bits)),
  BF16: new Float32Array(Uint32Array.from({ length: 2 ** 16 }, (_, bits) => bits << 16).buffer),
}

function wrapTensor(
  bytes: ArrayBuffer,
  { dtype, shape }: z.output<typeof entrySchema>,
): StoredTensor {
  if (dtype === 'F32') {
    return { shape, toFloats: (start, end) => new Float32Array(bytes).subarray(start, end) }
  }
  const table = FLOATS[dtype]
  return {
    shape,
    toFloats(start, end) {
      const halves = new Uint16Array(bytes).subarray(start, end)
      const floats = new Float32Array(halves.length)
      for (let at = 0; at < halves.length; at++) floats[at] = table[halves[at]]
      return floats
    },
  }
}

/** Lends `use` a reader of the file's tensors. Each is read when asked for, to keep memory low. */
export function withTensors<Result>(path: string, use: (read: ReadTensor) => Result): Result {
  const file = openSync(path, 'r')
  const { size } = fstatSync(file)

  function refuse(fault: string): never {
    throw new InputError(`${path}: ${fault}. Download or copy the model again.`, { file: path })
  }

  function readBytes(start: number, length: number): ArrayBuffer {
    if (start + length > size) refuse('this is not a whole safetensors file')
    const bytes = new Uint8Array(length)
    if (readSync(file, bytes, 0, length, start) < length) refuse('the file could not be read whole')
    return bytes.buffer
  }

  function parseHeader(bytes: ArrayBuffer): Record<string, unknown> {
    try {
      return { ...JSON.parse(new TextDecoder().decode(bytes)) }
    } catch {
      return refuse('the header of this safetensors file is damaged')
    }
  }

  try {
    const headerLength = Number(new DataView(readBytes(0, LENGTH_BYTES)).getBigUint64(0, true))
    const header = parseHeader(readBytes(LENGTH_BYTES, headerLength))
    return use((name) => {
      const entry = entrySchema.safeParse(header[name]).data
      if (!entry) refuse(`there is no tensor of floats named ${name}, as a classifier has`)
      const [start, end] = entry.data_offsets
      const length = entry.shape.reduce(
        (product, each) => product * each,
        ELEMENT_BYTES[entry.dtype],
      )
      if (end - start !== length) refuse(`the tensor ${name} has the wrong size`)
      return wrapTensor(readBytes(LENGTH_BYTES + headerLength + start, length), entry)
    })
  } finally {
    closeSync(file)
  }
}
