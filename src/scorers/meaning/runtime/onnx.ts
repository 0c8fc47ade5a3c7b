// Writes an ONNX model: the few messages of onnx.proto that a graph of our own needs.

type Bytes = Uint8Array[]
type Values = Float32Array | Int8Array | BigInt64Array
type Attributes = Record<string, number | number[] | { float: number }>

const ELEMENT_TYPES = { float32: 1, int8: 3, int32: 6, int64: 7 }
const ATTRIBUTE_TYPES = { float: 1, int: 2, ints: 7 }
const IR_VERSION = 9
const OPSET = 17
/** The operators that ONNX Runtime adds to the standard. */
const RUNTIME_DOMAIN = 'com.microsoft'
const RUNTIME_OPERATORS = new Set(['DynamicQuantizeMatMul', 'BiasGelu'])

function encodeVarint(value: number): Uint8Array {
  const bytes: number[] = []
  let rest = BigInt.asUintN(64, BigInt(value))
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128)
  return Uint8Array.of(...bytes, Number(rest))
}

function integer(field: number, value: number): Bytes {
  return [encodeVarint(field << 3), encodeVarint(value)]
}

function message(field: number, ...parts: Bytes[]): Bytes {
  const bytes = parts.flat()
  const length = bytes.reduce((sum, piece) => sum + piece.length, 0)
  return [encodeVarint((field << 3) | 2), encodeVarint(length), ...bytes]
}

function text(field: number, value: string): Bytes {
  return message(field, [new TextEncoder().encode(value)])
}

function viewBytes({ buffer, byteOffset, byteLength }: Values): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength)
}

function encodeAttribute([name, value]: [string, Attributes[string]]): Bytes {
  const encode = (type: number, ...content: Bytes[]): Bytes =>
    message(5, text(1, name), ...content, integer(20, type))
  if (typeof value === 'number') return encode(ATTRIBUTE_TYPES.int, integer(3, value))
  if (Array.isArray(value)) {
    return encode(ATTRIBUTE_TYPES.ints, ...value.map((each) => integer(8, each)))
  }
  const float = [encodeVarint((2 << 3) | 5), viewBytes(Float32Array.of(value.float))]
  return encode(ATTRIBUTE_TYPES.float, float)
}

/** A dimension that is a string may differ from run to run. */
function describeValue(name: string, type: number, shape: (number | string)[]): Bytes[] {
  const dimensions = shape.map((size) =>
    message(1, typeof size === 'number' ? integer(1, size) : text(2, size)),
  )
  return [text(1, name), message(2, message(1, integer(1, type), message(2, ...dimensions)))]
}

function findElementType(values: Values): number {
  if (values instanceof Float32Array) return ELEMENT_TYPES.float32
  return values instanceof Int8Array ? ELEMENT_TYPES.int8 : ELEMENT_TYPES.int64
}

/** Each method adds a value to the graph, and returns its name. */
export class Graph {
  private readonly parts: Bytes[] = []

  input(name: string, type: keyof typeof ELEMENT_TYPES, shape: (number | string)[]): string {
    this.parts.push(message(11, ...describeValue(name, ELEMENT_TYPES[type], shape)))
    return name
  }

  constant(values: Values, shape = [values.length]): string {
    const name = `constant${this.parts.length}`
    const dimensions = shape.map((size) => integer(1, size))
    const type = integer(2, findElementType(values))
    this.parts.push(message(5, ...dimensions, type, text(8, name), message(9, [viewBytes(values)])))
    return name
  }

  integers(...values: number[]): string {
    return this.constant(BigInt64Array.from(values, BigInt))
  }

  apply(operator: string, inputs: string[], attributes: Attributes = {}): string {
    const name = `${operator}${this.parts.length}`
    this.parts.push(
      message(
        1,
        ...inputs.map((input) => text(1, input)),
        text(2, name),
        text(4, operator),
        ...Object.entries(attributes).map(encodeAttribute),
        text(7, RUNTIME_OPERATORS.has(operator) ? RUNTIME_DOMAIN : ''),
      ),
    )
    return name
  }

  /** The bytes of an .onnx file whose one output is `output`. */
  encode(output: string, shape: number[]): Uint8Array {
    const result = message(12, ...describeValue(output, ELEMENT_TYPES.float32, shape))
    return Buffer.concat([
      ...integer(1, IR_VERSION),
      ...message(8, text(1, ''), integer(2, OPSET)),
      ...message(8, text(1, RUNTIME_DOMAIN), integer(2, 1)),
      ...message(7, text(2, 'classifier'), ...this.parts, result),
    ])
  }
}
