import type { WordPackage } from './package.ts'
import { elementsOf, findChild, type XmlElement } from './xml.ts'

/** What a paragraph is, by its own properties and those of its style. */
export type Role =
  | { kind: 'text' | 'title' | 'contents' | 'contents-heading' | 'table-heading' }
  | { kind: 'heading'; level: number }
  | { kind: 'item'; level: number; isNumbered: boolean }

/** Word stores its built-in names in English. The others are LibreOffice's. */
const NAMED: [RegExp, Role][] = [
  [/^title$/, { kind: 'title' }],
  [/^(toc|contents) ?heading$/, { kind: 'contents-heading' }],
  [/^((toc|contents|figure index) ?\d|table ?of ?figures)$/, { kind: 'contents' }],
  [/^table ?heading$/, { kind: 'table-heading' }],
]
const BODY_TEXT = 9

export function readValue(from: XmlElement | undefined, ...names: string[]): string | undefined {
  return findChild(from, ...names)?.attributes.val
}

export function isOn(property: XmlElement | undefined): boolean {
  return property !== undefined && !/^(0|false|off)$/.test(property.attributes.val ?? '')
}

export function createRoleReader(file: WordPackage): (paragraph: XmlElement) => Role {
  const index = (type: string, name: string, key: string): Map<string | undefined, XmlElement> => {
    const [root] = file.findParts(type).flatMap((path) => elementsOf(file.parse(path)))
    return new Map(elementsOf(root, name).map((element) => [element.attributes[key], element]))
  }
  const styles = index('styles', 'style', 'styleId')
  const lists = index('numbering', 'num', 'numId')
  const designs = index('numbering', 'abstractNum', 'abstractNumId')

  function readItem(holders: readonly XmlElement[]): Role | undefined {
    const inherit = (name: string): string | undefined =>
      holders.map((holder) => readValue(holder, 'pPr', 'numPr', name)).find(Boolean)
    const [list = '0', level = '0'] = [inherit('numId'), inherit('ilvl')]
    const design = designs.get(readValue(lists.get(list), 'abstractNumId'))
    const own = elementsOf(design, 'lvl').find(({ attributes }) => attributes.ilvl === level)
    const format = readValue(own, 'numFmt') ?? 'bullet'
    if (list === '0' || format === 'none') return undefined
    return { kind: 'item', level: Number(level) || 0, isNumbered: format !== 'bullet' }
  }

  return (paragraph) => {
    const id = readValue(paragraph, 'pPr', 'pStyle')
    const holders = [paragraph]
    for (let style = styles.get(id); style && !holders.includes(style); ) {
      holders.push(style)
      style = styles.get(readValue(style, 'basedOn'))
    }
    const name = (readValue(holders[1], 'name') ?? id ?? '').toLowerCase()
    const named = NAMED.find(([pattern]) => pattern.test(name))?.[1]
    if (named) return named
    const outline = holders.map((holder) => readValue(holder, 'pPr', 'outlineLvl')).find(Boolean)
    const level = Number(/^heading ?(\d)$/.exec(name)?.[1] ?? Number(outline ?? BODY_TEXT) + 1)
    if (level <= BODY_TEXT) return { kind: 'heading', level }
    return readItem(holders) ?? { kind: 'text' }
  }
}
