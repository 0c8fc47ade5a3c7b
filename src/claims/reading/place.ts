import { openingFence } from '../scan/code.ts'

/** Where a claim stands in the Markdown, as the text between it and the claim before shows. */
export interface Place {
  startsLine: boolean
  /** Whether a blank line stands before it. */
  startsParagraph: boolean
  indent: number
  /** A heading's level, and otherwise 0. */
  level: number
  item?: 'number' | 'bullet'
  isRow: boolean
}

const WITHIN_LINE: Place = {
  startsLine: false,
  startsParagraph: false,
  indent: 0,
  level: 0,
  isRow: false,
}
const MARGIN = /^([\s>]*)(?:(\d+[.)])|([-+*•◦▪‣·–]))?\s*(#*)/
const BLANK_LINE = /\n[^\S\n]*\n/
/** Numbers that the splitter leaves in the claim. */
const OWN_NUMBER =
  /^[*_]*(?:(?:step|schritt|étape|paso) \d+|\d+[.)、]\D|第[一二三四五六七八九十\d]+步)/i
const FENCE_LINE = /^[ \t>]*((?:```|~~~).*)(?=\r?\n)/gm

export function findPlace(gap: string, text: string, isFirst: boolean): Place {
  const lineStart = Math.max(gap.lastIndexOf('\n'), gap.lastIndexOf('\r')) + 1
  if (lineStart === 0 && !isFirst) return WITHIN_LINE
  const margin = gap.slice(lineStart)
  const [, indent, number, bullet, hashes] = MARGIN.exec(margin) ?? ['', '', '', '', '']
  const isNumbered = number || (!hashes && OWN_NUMBER.test(text))
  return {
    startsLine: true,
    startsParagraph: isFirst || BLANK_LINE.test(gap),
    indent: indent.replaceAll('\t', '    ').length,
    level: hashes.length,
    item: isNumbered ? 'number' : bullet ? 'bullet' : undefined,
    isRow: margin.includes('|') || text.includes(' | '),
  }
}

/** Follows the fences between claims. Those that hold prose have claims inside, and are no code. */
export function readFences(gap: string, inProse: boolean): { hasCode: boolean; inProse: boolean } {
  const state = { hasCode: false, inProse }
  if (!gap.includes('```') && !gap.includes('~~~')) return state
  let inCode = false
  for (const [, line] of gap.matchAll(FENCE_LINE)) {
    if (state.inProse) state.inProse = false
    else if (inCode) inCode = false
    else if (openingFence(line.trimEnd())?.holdsProse) state.inProse = true
    else state.hasCode = inCode = true
  }
  return state
}
