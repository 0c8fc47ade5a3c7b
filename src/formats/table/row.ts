export interface Row {
  cells: string[]
  /** The line on which the row starts, or its number in the sheet. */
  line: number
}

export interface Sheet {
  /** Opens a message, as in "answers.csv, line 7" or "answers.xlsx, sheet Labels, row 7". */
  whereIs: (line: number) => string
  /** Absent for a workbook. */
  delimiter?: string
  /** Blank rows are left out. */
  rows: AsyncIterable<Row>
}

export function isBlank(cell: string | undefined): boolean {
  return cell === undefined || cell.trim() === ''
}
