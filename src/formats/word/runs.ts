import type { Edit, Span } from '../../claims/claim.ts'
import type { Paragraph, Piece } from './paragraph.ts'
import { escapeXml, findChild, type Replacements, type XmlElement, type XmlNode } from './xml.ts'

/** What is to happen inside one paragraph. Offsets count from the start of its text. */
export interface ParagraphChange {
  /** In order and disjoint. An empty span only adds text. */
  edits: Edit[]
  /** Elements that go wherever they stand, such as the number of a footnote that went. */
  dropped?: ReadonlySet<XmlElement>
  /** XML to stand between the runs, such as the ends of a comment. */
  pins?: { at: number; xml: string }[]
  /** Set if all of its text goes, and with that whatever is anchored in it. */
  isLost?: boolean
}

/** Gives the attributes of one tracked change. Without it, changes are simply made. */
export type Tracker = () => string

export function writeTextRun(text: string, properties: XmlNode = '', track?: Tracker): XmlNode[] {
  const run = ['<w:r>', properties, `<w:t xml:space="preserve">${escapeXml(text)}</w:t></w:r>`]
  return track ? [`<w:ins ${track()}>`, ...run, '</w:ins>'] : run
}

/** Splits runs where a change starts or ends. Each part keeps its run's formatting. */
class RunWriter {
  /** Whether a picture, a page break or a part of a field is left, which the paragraph must hold. */
  holdsOther = false
  private readonly inserts: { at: number; xml?: string; text?: string }[]
  private readonly stops: number[]
  private output: XmlNode[] = []
  private properties: XmlNode = ''
  private isChanged = false

  constructor(
    private readonly paragraph: Paragraph,
    private readonly change: ParagraphChange,
    private readonly track?: Tracker,
  ) {
    const texts = change.edits.flatMap(({ span, text }) => (text ? [{ at: span[0], text }] : []))
    this.inserts = [...(change.pins ?? []), ...texts].sort((a, b) => a.at - b.at)
    const ends = [...change.edits.flatMap(({ span }) => span), ...this.inserts.map(({ at }) => at)]
    this.stops = [...new Set(ends)].sort((a, b) => a - b)
  }

  write(replacements: Replacements): void {
    const { runs } = this.paragraph
    const last = runs.findLast(({ pieces }) => pieces.some(({ kind }) => kind === 'text'))
    for (const run of runs) {
      this.output = []
      this.isChanged = false
      this.properties = findChild(run.element, 'rPr') ?? ''
      for (const piece of run.pieces) {
        if (piece.kind === 'text') this.addText(piece)
        else this.addOther(piece)
      }
      if (run === last) this.insertUpTo(Number.POSITIVE_INFINITY)
      if (this.isChanged) replacements.set(run.element, this.output)
    }
  }

  private isCut([start, end]: Span): boolean {
    return this.change.edits.some(
      ({ span }) => span[0] <= start && end <= span[1] && start < span[1],
    )
  }

  private insertUpTo(offset: number): void {
    while (this.inserts.length > 0 && this.inserts[0].at <= offset) {
      const [{ xml, text = '' }] = this.inserts.splice(0, 1)
      this.output.push(...(xml ? [xml] : writeTextRun(text, this.properties, this.track)))
      this.isChanged = true
    }
  }

  private addText({ element, span: [start, end] }: Piece): void {
    const inner = element.name === 't' ? this.stops.filter((at) => start < at && at < end) : []
    for (const [index, from] of [start, ...inner].entries()) {
      const to = inner[index] ?? end
      this.insertUpTo(from)
      const isCut = this.isCut([from, to])
      const tag = isCut ? 'w:delText' : 'w:t'
      const text = escapeXml(this.paragraph.text.slice(from, to))
      this.add(
        element.name === 't' ? `<${tag} xml:space="preserve">${text}</${tag}>` : element,
        isCut,
      )
    }
  }

  private addOther({ element, span, kind }: Piece): void {
    const { dropped, isLost = false } = this.change
    const isClosed = span[0] >= 0 && Number.isFinite(span[1])
    const isOwnNumber = /noteRef$/.test(element.name)
    const isCut =
      dropped?.has(element) ||
      (kind === 'field' && isClosed && (isLost || this.isCut(span))) ||
      (kind === 'anchor' && !isOwnNumber && (isLost || this.isCut([span[0] - 1, span[0]])))
    this.holdsOther ||= !isCut
    const code = `<w:delInstrText xml:space="preserve">${escapeXml(element.text)}</w:delInstrText>`
    this.add(isCut && element.name === 'instrText' ? code : element, isCut)
  }

  private add(content: XmlNode, isCut: boolean): void {
    const run = ['<w:r>', this.properties, content, '</w:r>']
    this.isChanged ||= isCut
    if (!isCut) this.output.push(...run)
    else if (this.track) this.output.push(`<w:del ${this.track()}>`, ...run, '</w:del>')
  }
}

/** Notes the new runs in `replacements`, and says whether anything but text is left among them. */
export function changeRuns(
  paragraph: Paragraph,
  change: ParagraphChange,
  replacements: Replacements,
  track?: Tracker,
): { holdsOther: boolean } {
  const writer = new RunWriter(paragraph, change, track)
  writer.write(replacements)
  return writer
}
