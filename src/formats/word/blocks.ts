// Takes away the paragraphs, rows and tables that have lost their text, and leaves a valid file.
import { groupBy } from '../../core/clusters.ts'
import type { Tracker } from './runs.ts'
import {
  elementsOf,
  findAll,
  findAncestor,
  findChild,
  type Replacements,
  withChildren,
  writeXml,
  type XmlElement,
  type XmlNode,
} from './xml.ts'

export interface BlockChanges {
  /** The paragraphs that have no text left. */
  lost: ReadonlySet<XmlElement>
  /** Those among them that still hold something else, such as a picture. */
  occupied: ReadonlySet<XmlElement>
  replacements: Replacements
  track?: Tracker
}

/** The other end of one of these may lie in a paragraph that stays. */
const RANGE_END = /^(bookmark|commentRange|perm)(Start|End)$/
/** In a paragraph's properties, these come after those of its mark. */
const AFTER_MARK = /^(sectPr|pPrChange)$/

/** Changes the child `name` of `parent`, or adds it as the first, and gives the changed parent. */
function changeChild(
  parent: XmlElement,
  name: string,
  change: (children: XmlNode[]) => XmlNode[],
  before = /./,
): XmlElement {
  const old = findChild(parent, name)
  const fresh = old
    ? [withChildren(old, change(old.children))]
    : [`<w:${name}>`, ...change([]), `</w:${name}>`]
  const next = old ?? elementsOf(parent).find((child) => before.test(child.name))
  const at = next ? parent.children.indexOf(next) : parent.children.length
  return withChildren(parent, parent.children.toSpliced(at, old ? 1 : 0, ...fresh))
}

function isNamed(node: XmlNode, names: RegExp): boolean {
  return typeof node !== 'string' && names.test(node.name)
}

function trackMark(paragraph: XmlElement, track: Tracker): XmlNode[] {
  const deletion = `<w:del ${track()}/>`
  const properties = findChild(paragraph, 'pPr')
  if (findChild(properties, 'rPr', 'del')) return [paragraph]
  if (!properties) return [changeChild(paragraph, 'pPr', () => [`<w:rPr>${deletion}</w:rPr>`])]
  const addDeletion = (old: XmlNode[]): XmlNode[] =>
    old.toSpliced(old.findIndex((node) => isNamed(node, /^ins$/)) + 1, 0, deletion)
  const { children } = changeChild(properties, 'rPr', addDeletion, AFTER_MARK)
  return [changeChild(paragraph, 'pPr', () => children)]
}

/** An empty paragraph that has to stay shows no bullet and no heading's number. */
function emptyParagraph(paragraph: XmlElement): XmlElement {
  const isPlain = (node: XmlNode): boolean => !isNamed(node, /^(pStyle|numPr|outlineLvl)$/)
  return changeChild(paragraph, 'pPr', (children) => children.filter(isPlain))
}

/** A cell that continued one of a removed row must not join the cell of another. */
function restartMerges(row: XmlElement, gone: ReadonlySet<XmlElement>, to: Replacements): void {
  const rows = elementsOf(row.parent, 'tr')
  const next = rows.slice(rows.indexOf(row)).find((other) => !gone.has(other))
  for (const [index, cell] of elementsOf(row, 'tc').entries()) {
    if (findChild(cell, 'tcPr', 'vMerge')?.attributes.val !== 'restart') continue
    const merge = findChild(elementsOf(next, 'tc').at(index), 'tcPr', 'vMerge')
    if (merge) to.set(merge, ['<w:vMerge w:val="restart"/>'])
  }
}

/** Gives the tables that went whole. */
function removeRows({ lost, occupied, replacements, track }: BlockChanges): Set<XmlElement> {
  const isEmpty = (paragraph: XmlElement): boolean =>
    lost.has(paragraph)
      ? !occupied.has(paragraph)
      : findAll(paragraph, /^(t|drawing|pict|object)$/).every(
          (e) => e.name === 't' && !e.text.trim(),
        )
  const touched = new Set([...lost].flatMap((paragraph) => findAncestor(paragraph, /^tr$/) ?? []))
  const rows = new Set([...touched].filter((row) => findAll(row, /^p$/).every(isEmpty)))
  for (const row of rows) {
    const addDeletion = (old: XmlNode[]): XmlNode[] => {
      const at = old.findIndex((node) => isNamed(node, /^trPrChange$/))
      return old.toSpliced(at < 0 ? old.length : at, 0, `<w:del ${track?.()}/>`)
    }
    replacements.set(row, track ? [changeChild(row, 'trPr', addDeletion, /^(tc|sdt)$/)] : [])
    if (!track) restartMerges(row, rows, replacements)
  }
  const tables = new Set([...rows].flatMap((row) => findAncestor(row, /^tbl$/) ?? []))
  const gone = [...tables].filter((table) => findAll(table, /^tr$/).every((row) => rows.has(row)))
  if (!track) for (const table of gone) replacements.set(table, [])
  return new Set(gone)
}

export function removeBlocks(changes: BlockChanges): void {
  const { lost, occupied, replacements, track } = changes
  const tables = removeRows(changes)
  const byParent = groupBy([...lost], ({ parent }) => parent)
  for (const parent of byParent.keys()) {
    const blocks = elementsOf(parent).filter(
      (block) => /^(p|tbl|sdt)$/.test(block.name) && !tables.has(block),
    )
    let previous: XmlElement | undefined
    for (const [index, block] of blocks.entries()) {
      const next = blocks.at(index + 1)
      // A cell must end in a paragraph, and two tables with none between them become one.
      const isNeeded = next
        ? previous?.name === 'tbl' && next.name === 'tbl'
        : previous?.name !== 'p'
      const stays = isNeeded || occupied.has(block) || findChild(block, 'pPr', 'sectPr')
      if (!lost.has(block) || stays) previous = block
      if (!lost.has(block)) continue
      if (!stays)
        replacements.set(block, track ? trackMark(block, track) : findAll(block, RANGE_END))
      else if (!track && !occupied.has(block)) replacements.set(block, [emptyParagraph(block)])
    }
  }
}

/** Drops a link or a field that has lost its text, and unties a control that would fill itself again. */
export function tidyWrappers(runs: readonly XmlElement[], replacements: Replacements): void {
  for (const run of runs.filter((each) => replacements.has(each))) {
    const wrapper = findAncestor(run, /^(hyperlink|fldSimple|p)$/)
    const isEmptied =
      wrapper?.name !== 'p' &&
      findAll(wrapper ?? run, /^r$/).every((each) => writeXml(each, replacements) === '')
    if (wrapper && isEmptied) replacements.set(wrapper, findAll(wrapper, RANGE_END))
    const binding = findChild(findAncestor(run, /^sdt$/), 'sdtPr', 'dataBinding')
    if (binding) replacements.set(binding, [])
  }
}
