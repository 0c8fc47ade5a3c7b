const FORMULA = /^'*(\s*[=+\-@＝＋－＠]|[\t\r\n])/
const NUMBER = /^[+-]?\d+([.,]\d+)?(e[+-]?\d+)?$/i

/** One row of CSV. A cell that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvLine(cells: readonly string[], delimiter = ','): string {
  const written = cells.map((cell) => {
    const text = FORMULA.test(cell) && !NUMBER.test(cell) ? `'${cell}` : cell
    // Any usual delimiter is quoted, since the spreadsheet may split on another than ours.
    const isPlain = !/[",;\t\r\n]/.test(text) && !text.includes(delimiter)
    return isPlain ? text : `"${text.replaceAll('"', '""')}"`
  })
  return `${written.join(delimiter)}\r\n`
}

/** Undoes that apostrophe, so that what was written reads back the same. */
export function unguarded(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell
}
