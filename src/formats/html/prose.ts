import {
  childrenOf,
  type Element,
  isElement,
  isText,
  type Parent,
  parsePage,
  type TextNode,
} from './tree.ts'

/** Characters of a text node, from `offset` on, that stand at `start` in the prose. */
export interface Stretch {
  node: TextNode
  offset: number
  start: number
  length: number
}

/** A page's words as Markdown, which the gate can check, with the way back to the page. */
export interface Prose {
  page: Parent
  text: string
  stretches: Stretch[]
  /** The kind of each part that is not in `text`, such as `code`. */
  unchecked: string[]
}

const words = (list: string): Set<string> => new Set(list.split(' '))

export const CODE = words('pre script textarea xmp plaintext iframe noembed noframes')
export const CELLS = words('td th')
const INLINE = words(
  'a abbr b bdi bdo big cite code data del dfn em font i img ins kbd label mark nobr q rp rt ' +
    'ruby s samp small span strike strong sub sup time tspan tt u var wbr',
)
const MOST_NUMBERED = 999
const WORD = /\S+/g
/** Three of these would open a code block in Markdown, and what follows would go unchecked. */
const FENCE_MARK = /`|~(?!\d)/g

function isDescribed({ tagName, attrs }: Element): boolean {
  const attribute = (wanted: string): string =>
    attrs.find(({ name }) => name === wanted)?.value ?? ''
  const isSummary =
    tagName === 'meta' && /description/i.test(attribute('name') + attribute('property'))
  return isSummary || ['alt', 'title', 'aria-label'].some((name) => attribute(name).trim() !== '')
}

class ProseWriter {
  text = ''
  readonly stretches: Stretch[] = []
  readonly unchecked: string[] = []
  /** What to write before the next word, if one comes. */
  private gap = ''
  private opener = ''
  private readonly counts = new Map<Parent, number>()
  private isInRow = false

  /** Without `numbers`, the items of an ordered list are written as bullets. */
  constructor(private readonly numbers: boolean) {}

  walk(parent: Parent): void {
    for (const node of childrenOf(parent)) {
      if (isText(node)) this.addText(node)
      else if (isElement(node)) this.addElement(node)
      else if (node.nodeName === '#comment') this.unchecked.push('comment')
    }
  }

  private addElement(element: Element): void {
    const { tagName } = element
    if (isDescribed(element)) this.unchecked.push('attribute')
    if (tagName === 'style') return
    if (CODE.has(tagName)) this.unchecked.push('code')
    else if (INLINE.has(tagName)) this.walk(element)
    else if (this.isInRow) this.addInRow(element)
    else if (tagName === 'br') this.part('\n')
    else if (tagName === 'tr' && isDataRow(element)) this.addRow(element)
    else this.addBlock(element)
  }

  private addBlock(element: Element): void {
    const { tagName } = element
    const level = tagName === 'title' ? 1 : Number(/^h([1-6])$/.exec(tagName)?.[1] ?? 0)
    const isItem = tagName === 'li'
    const gap = isItem ? '\n' : '\n\n'
    this.part(gap)
    if (isItem || level > 0) this.opener = isItem ? this.markItem(element) : `${'#'.repeat(level)} `
    this.walk(element)
    this.opener = ''
    this.part(gap)
  }

  private markItem({ parentNode: list }: Element): string {
    if (!this.numbers || list?.nodeName !== 'ol') return '- '
    const number = Math.min(MOST_NUMBERED, (this.counts.get(list) ?? 0) + 1)
    this.counts.set(list, number)
    return `${number}. `
  }

  private addRow(row: Element): void {
    const start = this.text.length
    this.part('\n')
    this.opener = '| '
    this.isInRow = true
    this.walk(row)
    this.isInRow = false
    this.opener = ''
    if (this.text.length === start) return
    const cells = childrenOf(row).filter(isElement)
    const isHeader = cells.every(({ tagName }) => tagName === 'th')
    this.text += isHeader ? ` |\n${'| --- '.repeat(cells.length)}|` : ' |'
    this.gap = '\n'
  }

  private addInRow(element: Element): void {
    if (this.opener === '') this.gap = CELLS.has(element.tagName) ? ' | ' : this.gap || ' '
    this.walk(element)
    this.gap ||= ' '
  }

  private part(gap: string): void {
    if (!this.gap.startsWith(gap)) this.gap = gap
  }

  private addText(node: TextNode): void {
    let end = 0
    for (const { 0: word, index } of node.value.matchAll(WORD)) {
      if (index > end) this.gap ||= ' '
      end = index + word.length
      this.text += (this.text === '' ? '' : this.gap) + this.opener
      this.stretches.push({ node, offset: index, start: this.text.length, length: word.length })
      this.text += word.replace(FENCE_MARK, "'")
      this.gap = this.opener = ''
    }
    if (node.value.length > end) this.gap ||= ' '
  }
}

/** A table that only lays out the page, as in an email, holds paragraphs to be read one by one. */
function isDataRow(parent: Parent): boolean {
  return childrenOf(parent)
    .filter(isElement)
    .every((child) => !/^(table|h[1-6]|[uo]l)$/.test(child.tagName) && isDataRow(child))
}

export function readProse(source: string, name: string, numbers = false): Prose {
  const page = parsePage(source, name)
  const writer = new ProseWriter(numbers)
  writer.walk(page)
  return { page, text: writer.text, stretches: writer.stretches, unchecked: writer.unchecked }
}
