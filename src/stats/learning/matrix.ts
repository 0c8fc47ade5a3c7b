/** Row-major: the entry in row i and column j is `values[i * columns + j]`. */
export interface Matrix {
  rows: number
  columns: number
  values: Float64Array
}

export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, values: new Float64Array(rows * columns) }
}

export function matrixOf(rows: readonly ArrayLike<number>[]): Matrix {
  const matrix = zeros(rows.length, rows[0]?.length ?? 0)
  for (const [i, row] of rows.entries()) matrix.values.set(row, i * matrix.columns)
  return matrix
}

/** Xw + b. */
export function multiply(x: Matrix, w: ArrayLike<number>, b = 0): Float64Array {
  const { rows, columns, values } = x
  const result = new Float64Array(rows)
  for (let i = 0; i < rows; i++) {
    let total = b
    for (let j = 0; j < columns; j++) total += values[i * columns + j] * w[j]
    result[i] = total
  }
  return result
}

/** Xᵀv. */
export function multiplyTransposed(
  { rows, columns, values }: Matrix,
  v: ArrayLike<number>,
): Float64Array {
  const result = new Float64Array(columns)
  for (let i = 0; i < rows; i++) {
    const weight = v[i]
    if (weight === 0) continue
    for (let j = 0; j < columns; j++) result[j] += values[i * columns + j] * weight
  }
  return result
}

/** The x with Ax = b, by Cholesky's method. A is positive definite; only its lower half is read. */
export function solvePositive({ rows: d, values }: Matrix, b: ArrayLike<number>): Float64Array {
  const l = Float64Array.from(values)
  const x = Float64Array.from(b)
  for (let i = 0; i < d; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = l[i * d + j]
      for (let k = 0; k < j; k++) rest -= l[i * d + k] * l[j * d + k]
      l[i * d + j] = j < i ? rest / l[j * d + j] : Math.sqrt(rest)
    }
    for (let k = 0; k < i; k++) x[i] -= l[i * d + k] * x[k]
    x[i] /= l[i * d + i]
  }
  for (let i = d - 1; i >= 0; i--) {
    for (let k = i + 1; k < d; k++) x[i] -= l[k * d + i] * x[k]
    x[i] /= l[i * d + i]
  }
  return x
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0
  for (let i = 0; i < a.length; i++) total += a[i] * b[i]
  return total
}

/** XᵀDX + λI, where D holds the rows' `weights`, or else ones. */
export function gram(x: Matrix, lambda = 0, weights?: ArrayLike<number>): Matrix {
  const { rows, columns: d, values } = x
  const result = zeros(d, d)
  const g = result.values
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < d; j++) {
      const scaled = (weights?.[i] ?? 1) * values[i * d + j]
      for (let k = 0; k <= j; k++) g[j * d + k] += scaled * values[i * d + k]
    }
  }
  for (let j = 0; j < d; j++) {
    g[j * d + j] += lambda
    for (let k = 0; k < j; k++) g[k * d + j] = g[j * d + k]
  }
  return result
}

/** The inverse of a positive definite matrix, by Gauss–Jordan. Undefined if it is singular. */
export function invertPositive({ rows: d, values }: Matrix): Matrix | undefined {
  const a = Float64Array.from(values)
  for (let k = 0; k < d; k++) {
    const pivot = a[k * d + k]
    if (!(pivot > 1e-13 * values[k * d + k])) return undefined
    a[k * d + k] = 1
    for (let j = 0; j < d; j++) a[k * d + j] /= pivot
    for (let i = 0; i < d; i++) {
      if (i === k) continue
      const factor = a[i * d + k]
      a[i * d + k] = 0
      for (let j = 0; j < d; j++) a[i * d + j] -= factor * a[k * d + j]
    }
  }
  return { rows: d, columns: d, values: a }
}
