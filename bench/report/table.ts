type Cell = string | number

function show(cell: Cell): string {
  if (typeof cell === 'string') return cell
  if (Number.isInteger(cell) || Math.abs(cell) >= 100) return Math.round(cell).toLocaleString('en')
  return cell.toFixed(Math.abs(cell) >= 2 ? 2 : 3)
}

/** Prints a Markdown table whose columns are the keys of the first row. */
export function printTable(title: string, rows: readonly Record<string, Cell>[]): void {
  const columns = Object.keys(rows[0] ?? {})
  const body = rows.map((row) => columns.map((column) => show(row[column] ?? '')))
  const lines = [columns, columns.map(() => '---'), ...body]
  console.log(`\n### ${title}\n\n${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`)
}
