import type { Source } from './piece.ts'

const LONGEST = 8192
const FENCE = /^(?:---|\+\+\+)[ \t]*$/
const KEY = /^[\w"'][\w."'-]*(?::(?:\s|$)| ?= ?\S)/
/** A blank line, a nested value, a list item, a comment or a table's name. */
const BETWEEN_KEYS = /^(?:\s|$|- |#|\[[\w.[\]-]+\]$|\]$)/

/**
 * The YAML or TOML block that opens a document at `at`, '' if there is none, or undefined to wait
 * for more text. It goes unchecked, so any line that reads as prose rules it out.
 */
export function readFrontMatter({ text, complete }: Source, at: number): string | undefined {
  if (text[at] !== '-' && text[at] !== '+') return ''
  const head = text.slice(at, at + LONGEST)
  const mayGrow = !complete && head.length < LONGEST
  let hasKey = false
  for (const { 1: line, 2: lineBreak, index } of head.matchAll(/([^\r\n]*)(\r\n?|\n|$)/g)) {
    if (index === 0 && !/^(?:-{1,3}|\+{1,3})[ \t]*$/.test(line)) return ''
    if (lineBreak === '' && (mayGrow || head.length === LONGEST)) break
    const closes = line.trimEnd() === head.slice(0, 3) || line.trimEnd() === '...'
    if (index === 0) {
      if (!FENCE.test(line)) return ''
    } else if (closes) return hasKey ? head.slice(0, index + 3) : ''
    else if (KEY.test(line)) hasKey = true
    else if (!(hasKey ? BETWEEN_KEYS : /^#/).test(line)) return ''
  }
  return mayGrow ? undefined : ''
}
