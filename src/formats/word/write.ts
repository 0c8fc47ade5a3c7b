import type { Edit, Span } from '../../claims/claim.ts'
import { overlapping } from '../../claims/spans.ts'
import { removeBlocks, tidyWrappers } from './blocks.ts'
import { type Review, startReview } from './comments.ts'
import type { WordPackage } from './package.ts'
import type { Paragraph } from './paragraph.ts'
import type { PlacedParagraph, WordProse } from './prose.ts'
import { changeRuns, type ParagraphChange, writeTextRun } from './runs.ts'
import {
  findAll,
  findAncestor,
  findChild,
  type Replacements,
  withChildren,
  writeXml,
  type XmlElement,
} from './xml.ts'

/** What is to change in a Word file. Spans are in its prose, in order and disjoint. */
export interface WordChanges {
  edits: readonly Edit[]
  /** The claims that stay. A paragraph that is cut and has none of them goes whole. */
  kept: readonly Span[]
  /** A paragraph to add at the end. */
  closing?: string
  /** With these, changes are tracked and not made. A comment with no span is on the whole file. */
  comments?: readonly { span?: Span; lines: readonly string[] }[]
}

type Pins = Map<XmlElement, NonNullable<ParagraphChange['pins']>>

/** A cut takes the space after it, or at the end of a paragraph the space before it. */
function widen(edits: readonly Edit[], text: string): Edit[] {
  const widened: Edit[] = []
  for (const { span, text: standIn } of edits) {
    let [start, end] = span
    const last = widened.at(-1)
    if (standIn === '') while (/[ \u00a0]/.test(text[end] ?? '')) end++
    if (standIn === '' && last?.text === '' && last.span[1] === start) {
      start = last.span[0]
      widened.pop()
    }
    const floor = widened.at(-1)?.span[1] ?? 0
    if (standIn === '' && end === text.length)
      while (start > floor && /\s/.test(text[start - 1])) start--
    widened.push({ span: [start, end], text: standIn })
  }
  return widened
}

/** Moves the edits of the prose into the paragraphs that they fall in. */
function planChanges(
  prose: WordProse,
  { edits, kept }: WordChanges,
): Map<Paragraph, ParagraphChange> {
  // An edit that only adds text is looked up as if it covered its two neighbours.
  const bySpan = new Map(
    edits.map((edit): [Span, Edit] => {
      const [start, end] = edit.span
      return [start === end ? [start - 0.25, end + 0.25] : edit.span, edit]
    }),
  )
  const spans = [...bySpan.keys()]
  const placedAt = new Map<Edit, number>()
  const changes = new Map<Paragraph, ParagraphChange>()
  for (const paragraph of prose.paragraphs) {
    const { start, span, text } = paragraph
    const clamp = (at: number): number => Math.min(Math.max(at, span[0]), span[1]) - start
    const own = overlapping(spans, span).flatMap((key) => bySpan.get(key) ?? [])
    const local = own.map((edit): Edit => {
      // What stands in for a row of several cells is written once, in the first.
      if (!placedAt.has(edit)) placedAt.set(edit, start)
      const standIn = placedAt.get(edit) === start ? edit.text : ''
      return { span: [clamp(edit.span[0]), clamp(edit.span[1])], text: standIn }
    })
    if (local.length === 0) continue
    const isLost = overlapping(kept, span).length === 0 && local.every((edit) => edit.text === '')
    changes.set(paragraph, isLost ? lose(paragraph) : { edits: widen(local, text) })
  }
  for (const { entry, targets } of prose.entries) {
    const isGone = targets.every((target) => changes.get(target)?.edits.some(isCut))
    if (isGone) changes.set(entry, lose(entry))
  }
  return changes
}

function isCut({ span }: Edit): boolean {
  return span[0] < span[1]
}

function lose({ text }: Paragraph): ParagraphChange {
  return { edits: [{ span: [0, text.length], text: '' }], isLost: true }
}

function isInBody({ element }: Paragraph): boolean {
  return findAncestor(element, /^(body|txbxContent)$/)?.name === 'body'
}

/** Word takes no comment in a header or a text box, so those are pinned to the body. */
function pinComments(prose: WordProse, { comments = [] }: WordChanges, review: Review): Pins {
  const pins: Pins = new Map()
  const pin = ({ element, start, text }: PlacedParagraph, at: number, xml: string): void => {
    const own = pins.get(element) ?? []
    pins.set(element, own)
    own.push({ at: Math.min(Math.max(0, at - start), text.length), xml })
  }
  const first = prose.paragraphs.find(isInBody)
  const bySpan = new Map(prose.paragraphs.map((paragraph) => [paragraph.span, paragraph]))
  const spans = [...bySpan.keys()]
  for (const { span, lines } of first ? comments : []) {
    const { open, close } = review.addComment(lines)
    const covered = (span ? overlapping(spans, span) : []).flatMap((key) => bySpan.get(key) ?? [])
    const inBody = covered.filter(isInBody)
    const host = covered[0]?.host
    if (span && inBody.length > 0) {
      pin(inBody[0], span[0], open)
      pin(inBody[inBody.length - 1], span[1], close)
    } else if (host && isInBody(host.paragraph)) pin(host.paragraph, host.at, open + close)
    else if (first) pin(first, 0, open + close)
  }
  return pins
}

function addClosing(
  main: XmlElement,
  text: string,
  replacements: Replacements,
  review?: Review,
): void {
  const [body] = findAll(main, /^body$/)
  if (!body) return
  const end = findChild(body, 'sectPr')
  const at = end ? body.children.indexOf(end) : body.children.length
  const paragraph = ['<w:p>', ...writeTextRun(text, '', review?.track), '</w:p>']
  replacements.set(body, [withChildren(body, body.children.toSpliced(at, 0, ...paragraph))])
}

/** Gives undefined if nothing is to change. Parts and runs that do not change stay byte for byte. */
export function writeWord(
  file: WordPackage,
  prose: WordProse,
  wanted: WordChanges,
): Uint8Array | undefined {
  if (wanted.edits.length === 0 && !wanted.closing && !wanted.comments) return undefined
  const review = wanted.comments && startReview(file, prose.parts)
  const track = review?.track
  const changes = planChanges(prose, wanted)
  const pins = review ? pinComments(prose, wanted, review) : (new Map() as Pins)
  const replacements: Replacements = new Map()
  const lost = new Set([...changes].flatMap(([{ element }, { isLost }]) => (isLost ? element : [])))
  // A footnote with nothing left goes, and so does the number that calls it.
  const notes = prose.notes.filter(({ element }) => {
    const worded = findAll(element, /^p$/).filter((p) =>
      findAll(p, /^t$/).some((t) => t.text.trim()),
    )
    return worded.length > 0 && worded.every((paragraph) => lost.has(paragraph))
  })
  const dropped = new Set(notes.map(({ call }) => call))
  const callers = new Set(notes.map(({ call }) => findAncestor(call, /^p$/)))
  const occupied = new Set<XmlElement>()
  for (const paragraph of [...prose.paragraphs, ...prose.entries.map(({ entry }) => entry)]) {
    const { element, runs } = paragraph
    if (!changes.has(paragraph) && !pins.has(element) && !callers.has(element)) continue
    const change = { edits: [], ...changes.get(paragraph), dropped, pins: pins.get(element) }
    if (changeRuns(paragraph, change, replacements, track).holdsOther) occupied.add(element)
    if (!track)
      tidyWrappers(
        runs.map((run) => run.element),
        replacements,
      )
  }
  removeBlocks({ lost, occupied, replacements, track })
  if (!track) for (const { element } of notes) replacements.set(element, [])
  if (wanted.closing) addClosing(file.parse(file.main), wanted.closing, replacements, review)
  const parts = prose.parts.map((path): [string, string] => [
    path,
    writeXml(file.parse(path), replacements),
  ])
  return file.write(new Map([...parts, ...(review?.writeParts() ?? [])]))
}
