const SEPARATORS = ['|', '\t', ';', ',']
const RULE = /^[\s|:]*-[\s|:-]*$/
const LONGEST_HEADING = 40
const MOST_COLUMNS = 64

function splitCells(line: string, separator: string): string[] {
  const inner = separator === '|' ? line.trim().replace(/^\||\|$/g, '') : line
  const cells: string[] = []
  let isQuoted = false
  for (const piece of inner.split(separator)) {
    if (isQuoted) cells[cells.length - 1] += separator + piece
    else cells.push(piece)
    if (separator !== '|' && piece.split('"').length % 2 === 0) isQuoted = !isQuoted
  }
  return cells.map((cell) => cell.trim().replace(/^"|"$/g, ''))
}

interface Header {
  separator: string
  headings: string[]
}

/** Prose has commas too, so a CSV header needs short names, and a row as wide under it. */
function readHeader(line: string, next: string): Header | undefined {
  // A sentence or a line of JSON is no header.
  const last = line.trimEnd().at(-1) ?? '.'
  if (line.length > LONGEST_HEADING * MOST_COLUMNS || '.:{},'.includes(last)) return undefined
  for (const separator of SEPARATORS) {
    if (!line.includes(separator) || !next.includes(separator)) continue
    const headings = splitCells(line, separator)
    if (separator === '|' && RULE.test(next)) return { separator, headings }
    const areNames = headings.every(
      (name) => name.length <= LONGEST_HEADING && !/[:{[]|(?: \S+){4}/.test(name),
    )
    const isWide = headings.length > 1 && splitCells(next, separator).length === headings.length
    if (areNames && isWide) return { separator, headings }
  }
  return undefined
}

/** A heading's unit goes after its value: "Weight (kg)" and "4" read as "Weight: 4 kg". */
function writeField(heading: string, cell: string): string {
  const [, name = heading, unit = ''] = /^(.*)\(([^()]*)\)$/.exec(heading) ?? []
  return `${name}: ${cell === '' ? 'null' : `${cell.replaceAll(';', ',')} ${unit}`.trim()}`
}

/** Writes each row of a CSV, TSV or Markdown table as one line of `heading: cell` fields. */
export function spellOutTables(text: string): string {
  if (!text.includes('\n')) return text
  const lines = text.split('\n')
  let header: Header | undefined
  let found = false
  for (const [index, line] of lines.entries()) {
    if (header && RULE.test(line)) continue
    const headings = header?.headings ?? []
    const cells =
      header && line.includes(header.separator) ? splitCells(line, header.separator) : []
    if (header && cells.length === headings.length) {
      lines[index] =
        `{${cells.map((cell, at) => writeField(headings[at].slice(0, LONGEST_HEADING), cell)).join(', ')}}`
      found = true
    } else header = readHeader(line, lines[index + 1] ?? '')
  }
  return found ? lines.join('\n') : text
}
