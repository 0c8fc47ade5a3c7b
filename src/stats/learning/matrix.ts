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
