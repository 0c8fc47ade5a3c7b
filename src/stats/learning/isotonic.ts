/** The rising sequence nearest to `values` in squares, by pooling adjacent violators. */
export function isotonic(values: readonly number[]): number[] {
  const totals: number[] = []
  const sizes: number[] = []
  let blocks = 0
  for (const value of values) {
    let total = value
    let size = 1
    while (blocks > 0 && totals[blocks - 1] / sizes[blocks - 1] > total / size) {
      blocks--
      total += totals[blocks]
      size += sizes[blocks]
    }
    totals[blocks] = total
    sizes[blocks++] = size
  }
  const fitted: number[] = []
  for (let block = 0; block < blocks; block++) {
    for (let left = sizes[block]; left > 0; left--) fitted.push(totals[block] / sizes[block])
  }
  return fitted
}
