/** Aligns the first column left and the others right. The columns are the first row's keys. */
export function textTable(rows: readonly Record<string, string | number>[]): string {
  const columns = [...new Set(rows.flatMap(Object.keys))]
  const lines = [columns, ...rows.map((row) => columns.map((column) => String(row[column] ?? '')))]
  const widths = columns.map((_, index) => Math.max(...lines.map((cells) => cells[index].length)))
  const align = (cell: string, index: number): string =>
    index === 0 ? cell.padEnd(widths[index]) : cell.padStart(widths[index])
  return lines.map((cells) => cells.map(align).join('  ').trimEnd()).join('\n')
}
