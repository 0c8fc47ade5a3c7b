// Matrices are flat and row-major, so a row is an array and the offset at which it starts.

/** The product of `vector` with the row of `matrix` that starts at `offset`. */
export function dot(matrix: Float64Array, offset: number, vector: Float64Array): number {
  let sum = 0
  for (let k = 0; k < vector.length; k++) sum += matrix[offset + k] * vector[k]
  return sum
}

/** Adds to `target` a multiple of the row of `matrix` that starts at `offset`. */
export function addRow(
  target: Float64Array,
  factor: number,
  matrix: Float64Array,
  offset: number,
): void {
  for (let k = 0; k < target.length; k++) target[k] += factor * matrix[offset + k]
}

/** Writes the product of a square matrix and a vector into `target`. */
export function multiply(target: Float64Array, matrix: Float64Array, vector: Float64Array): void {
  for (let k = 0; k < target.length; k++) target[k] = dot(matrix, k * vector.length, vector)
}

export function rowOf(matrix: Float64Array, row: number, width: number): Float64Array {
  return matrix.subarray(row * width, (row + 1) * width)
}

export function identity(size: number): Float64Array {
  const matrix = new Float64Array(size * size)
  for (let k = 0; k < size; k++) matrix[k * size + k] = 1
  return matrix
}

export function largestSize(vector: Float64Array): number {
  let largest = 0
  for (let k = 0; k < vector.length; k++) largest = Math.max(largest, Math.abs(vector[k]))
  return largest
}
