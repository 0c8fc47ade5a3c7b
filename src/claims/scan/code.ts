export interface Fence {
  marks: string
  /** Models wrap whole answers in a `markdown` or `text` fence. Those are checked as prose. */
  holdsProse: boolean
}

/** The indentation, in columns, from which a line is no longer a fence but indented code. */
export const CODE_INDENT = 4

const FENCE_MARKS = /^(?:`{3,}(?!`)|~{3,})/
const PROSE_LANGUAGE = /^\s*(?:markdown|md|text|txt|plain|plaintext)$/i

export function openingFence(line: string): Fence | undefined {
  const marks = FENCE_MARKS.exec(line)?.[0]
  if (marks === undefined) return undefined
  const language = line.slice(marks.length)
  if (marks[0] === '`' && language.includes('`')) return undefined
  return { marks, holdsProse: PROSE_LANGUAGE.test(language) }
}

export function closesFence(line: string, { marks }: Fence): boolean {
  return line.startsWith(marks) && FENCE_MARKS.exec(line)?.[0] === line
}

const LONGEST_CODE_LINE = 200
const CODE_SIGNS = [
  /^[})\]]+[;,]?$|\{$/,
  /[=(].*;$/,
  /^(?:(?:const|let|var) )?(?:[\w.]+ = )?[a-z_][\w.]+\(.*\)$/,
  /^(?:def|class|if|elif|for|while) .*[(=<>_].*:$/,
  /^(?:import [\w.]+(?: as \w+)?|from [\w.]+ import \w+|#include .*|\$ [a-z].*)$/,
]
const PROSE_SIGN = /(?:\b[a-zA-Z]+,? ){4}|[^\t -~]/

/** Models indent prose too, so an indented line counts as code only if it could not be prose. */
export function looksLikeCode(line: string): boolean {
  if (line.length > LONGEST_CODE_LINE) return false
  return CODE_SIGNS.some((sign) => sign.test(line)) && !PROSE_SIGN.test(line)
}
