import type { Edit, Span } from '../../claims/claim.ts'
import { applyEdits } from '../../claims/edits.ts'
import { escapeHtml } from './escape.ts'
import { CELLS, CODE, type Prose, type Stretch } from './prose.ts'
import { childrenOf, type Element, isElement, isText, type Node, type TextNode } from './tree.ts'

const FRAME = new Set(['html', 'head', 'body', 'title'])
const MEDIA = new Set('img video audio canvas object embed input meta link path style'.split(' '))

/** `lost` if it had words and has none left, and `bare` if it never had any. */
type Fate = 'shown' | 'lost' | 'bare'

type NodeEdits = Map<TextNode, Edit[]>

const endOf = ({ start, length }: Stretch): number => start + length

/** Moves cuts in the prose to the text nodes that it came from. Both are in order. */
function editsByNode(stretches: readonly Stretch[], cuts: readonly Edit[]): NodeEdits {
  const edits: NodeEdits = new Map()
  let next = 0
  for (const { span, text } of cuts) {
    while (next < stretches.length && endOf(stretches[next]) <= span[0]) next++
    for (let at = next; at < stretches.length && stretches[at].start < span[1]; at++) {
      const { node, offset, start, length } = stretches[at]
      const standIn = at === next ? text : ''
      let end = offset + Math.min(length, span[1] - start)
      const keepsSpace = text !== '' && start + length >= span[1]
      while (!keepsSpace && /\s/.test(node.value[end] ?? '')) end++
      const own = edits.get(node) ?? []
      own.push({ span: [offset + Math.max(0, span[0] - start), end], text: standIn })
      edits.set(node, own)
    }
  }
  return edits
}

function spanOf({ startOffset, endOffset }: { startOffset: number; endOffset: number }): Span {
  return [startOffset, endOffset]
}

class PageCutter {
  readonly edits: Edit[] = []

  constructor(
    private readonly source: string,
    private readonly byNode: NodeEdits,
  ) {}

  visit(node: Node): Fate {
    if (isText(node)) return this.visitText(node)
    if (!isElement(node)) return 'bare'
    const { tagName } = node
    const fates = childrenOf(node).map((child) => this.visit(child))
    if (fates.includes('shown') || MEDIA.has(tagName) || CODE.has(tagName)) return 'shown'
    if (!fates.includes('lost')) return 'bare'
    // An emptied cell stays while its row does, so that the columns still line up.
    if (!CELLS.has(tagName) && !FRAME.has(tagName)) this.remove(node)
    return 'lost'
  }

  private visitText(node: TextNode): Fate {
    const edits = this.byNode.get(node)
    if (!edits || !node.sourceCodeLocation) return node.value.trim() ? 'shown' : 'bare'
    const span = spanOf(node.sourceCodeLocation)
    const left = applyEdits(node.value, [0, node.value.length], edits)
    this.edits.push({ span, text: writeLike(left, this.source.slice(...span)) })
    return left.trim() ? 'shown' : 'lost'
  }

  /** Tags go one by one: in a misnested page, what lies between them may belong elsewhere. */
  private remove(element: Element): void {
    const { startTag, endTag } = element.sourceCodeLocation ?? {}
    for (const tag of [startTag, endTag]) if (tag) this.edits.push({ span: spanOf(tag), text: '' })
    for (const child of childrenOf(element)) {
      const isLeft = isElement(child) && (CELLS.has(child.tagName) || child.tagName === 'br')
      if (isLeft) this.remove(child)
    }
  }
}

/** Writes a character as an entity if the source did, since the page may declare no encoding. */
export function writeLike(text: string, source: string): string {
  const literal = new Set(source)
  const escaped = text.replace(/[&<>"']|[^\0-\x7f]/gu, (character) => {
    if (literal.has(character) && !'&<'.includes(character)) return character
    return character < '\x7f' ? escapeHtml(character) : `&#${character.codePointAt(0)};`
  })
  return source.includes('\r\n') ? escaped.replaceAll('\n', '\r\n') : escaped
}

/** The page less `cuts` of its prose and the elements that they empty. The rest is untouched. */
export function cutPage(source: string, prose: Prose, cuts: readonly Edit[]): string {
  const cutter = new PageCutter(source, editsByNode(prose.stretches, cuts))
  for (const node of childrenOf(prose.page)) cutter.visit(node)
  const edits = cutter.edits.sort((first, second) => first.span[0] - second.span[0])
  return applyEdits(source, [0, source.length], edits)
}
