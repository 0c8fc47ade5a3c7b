import type { Edit, Span } from '../../claims/claim.ts'
import { applyEdits } from '../../claims/edits.ts'
import { createDisarmer } from '../../claims/write/forgery.ts'
import type { Mark } from '../../claims/write/options.ts'
import { writeLike } from './cut.ts'
import type { Prose, Stretch } from './prose.ts'
import type { TextNode } from './tree.ts'

/** The part of a doubtful claim that lies in one text node. */
interface Run extends Mark {
  span: Span
}

const IS_TAG = /^<[a-z][^<>]*>/i

/** A tag must close in the element where it opened. Other marks go once around the whole claim. */
function placeRuns(
  stretches: readonly Stretch[],
  flagged: readonly Span[],
  mark: Mark,
): Map<TextNode, Run[]> {
  const runs = new Map(stretches.map(({ node }): [TextNode, Run[]] => [node, []]))
  const isTag = IS_TAG.test(mark.open)
  const write = (sign: string): string => (isTag ? sign : writeLike(sign, ''))
  let next = 0
  for (const [from, to] of flagged) {
    while (next < stretches.length && stretches[next].start + stretches[next].length <= from) next++
    const own = new Map<TextNode, Span>()
    for (let at = next; at < stretches.length && stretches[at].start < to; at++) {
      const { node, offset, start, length } = stretches[at]
      const first = own.get(node)?.[0] ?? offset + Math.max(0, from - start)
      own.set(node, [first, offset + Math.min(length, to - start)])
    }
    for (const [index, [node, span]] of [...own].entries()) {
      const open = isTag || index === 0 ? write(mark.open) : ''
      const close = isTag || index === own.size - 1 ? write(mark.close) : ''
      runs.get(node)?.push({ span, open, close })
    }
  }
  return runs
}

/** The whole page, with `mark` around the `flagged` spans of its prose. */
export function flagPage(
  source: string,
  prose: Prose,
  flagged: readonly Span[],
  mark: Mark,
  reserved: Mark,
): string {
  const disarm = createDisarmer(reserved)
  const edits: Edit[] = []
  for (const [{ value, sourceCodeLocation: place }, runs] of placeRuns(
    prose.stretches,
    flagged,
    mark,
  )) {
    if (!place || (runs.length === 0 && disarm(value, false).length === 0)) continue
    const span: Span = [place.startOffset, place.endOffset]
    const write = (text: string, isInsideMark: boolean): string =>
      writeLike(
        applyEdits(text, [0, text.length], disarm(text, isInsideMark)),
        source.slice(...span),
      )
    let [text, at] = ['', 0]
    for (const { span: own, open, close } of runs) {
      text +=
        write(value.slice(at, own[0]), false) + open + write(value.slice(...own), true) + close
      at = own[1]
    }
    edits.push({ span, text: text + write(value.slice(at), false) })
  }
  edits.sort((first, second) => first.span[0] - second.span[0])
  return applyEdits(source, [0, source.length], edits)
}
