import { SaxesParser } from 'saxes'

/** An element with its tags as they were written, so that what is not changed stays byte for byte. */
export interface XmlElement {
  /** Word's own names have no prefix here: `p` for `w:p`. The same goes for its attributes. */
  name: string
  attributes: Record<string, string>
  open: string
  /** Empty for a tag that closes itself. */
  close: string
  children: XmlNode[]
  /** The text directly inside it, decoded. */
  text: string
  parent?: XmlElement
}

/** A string is XML as it is to be written. */
export type XmlNode = XmlElement | string

/** What is written in an element's place. The element itself may be among it. */
export type Replacements = Map<XmlElement, XmlNode[]>

export const WORD_NAMESPACE = 'http://schemas.openxmlformats.org/wordprocessingml/2006/main'
const IS_WORD_NAMESPACE = /\/wordprocessingml\/(2006\/)?main$/
const DEPTH_LIMIT = 256

/** Gives a nameless element that holds the root, and whatever stands around it. */
export function parseXml(source: string): XmlElement {
  const top: XmlElement = { name: '', attributes: {}, open: '', close: '', children: [], text: '' }
  const parser = new SaxesParser()
  let [current, depth, at] = [top, 0, 0]
  let prefixes: string[] | undefined
  const local = (name: string): string =>
    name.slice(prefixes?.find((prefix) => name.startsWith(prefix))?.length ?? 0)
  function takeTag(): string {
    const start = source.lastIndexOf('<', parser.position - 1)
    if (start > at) current.children.push(source.slice(at, start))
    at = parser.position
    return source.slice(start, at)
  }
  parser.on('opentag', (tag) => {
    if (++depth > DEPTH_LIMIT) throw new Error(`Elements are nested over ${DEPTH_LIMIT} deep.`)
    const given = Object.entries(tag.attributes)
    let open = takeTag()
    if (prefixes === undefined) {
      const bound = given.filter(([, value]) => IS_WORD_NAMESPACE.test(value))
      prefixes = bound.map(([name]) => `${name.slice('xmlns:'.length)}:`)
      const uri = bound.at(0)?.[1]
      // What is added is written with `w:`.
      if (uri && !('xmlns:w' in tag.attributes)) open = open.replace(/\/?>$/, ` xmlns:w="${uri}"$&`)
    }
    const attributes = Object.fromEntries(given.map(([name, value]) => [local(name), value]))
    const name = local(tag.name)
    const element = { name, attributes, open, close: '', children: [], text: '', parent: current }
    current.children.push(element)
    current = element
  })
  const addText = (text: string): void => {
    current.text += text
  }
  parser.on('text', addText)
  parser.on('cdata', addText)
  parser.on('closetag', ({ isSelfClosing }) => {
    if (!isSelfClosing) current.close = takeTag()
    current = current.parent ?? top
    depth--
  })
  parser.write(source).close()
  top.children.push(source.slice(at))
  return top
}

export function writeXml(node: XmlNode, replacements: Replacements = new Map()): string {
  const writeOwn = ({ open, children, close }: XmlElement): string =>
    open + children.map((child) => writeXml(child, replacements)).join('') + close
  if (typeof node === 'string') return node
  const written = (replacements.get(node) ?? [node]).map((each) =>
    each === node ? writeOwn(node) : writeXml(each, replacements),
  )
  return written.join('')
}

export function elementsOf(parent: XmlElement | undefined, name?: string): XmlElement[] {
  return (parent?.children ?? []).filter(
    (child): child is XmlElement => typeof child !== 'string' && (!name || child.name === name),
  )
}

/** Follows the first child of each name. */
export function findChild(
  from: XmlElement | undefined,
  ...names: string[]
): XmlElement | undefined {
  return names.reduce((parent, name) => elementsOf(parent, name).at(0), from)
}

/** The outermost elements under `parent` with one of these names. */
export function findAll(parent: XmlElement, names: RegExp): XmlElement[] {
  return elementsOf(parent).flatMap((child) =>
    names.test(child.name) ? [child] : findAll(child, names),
  )
}

export function findAncestor({ parent }: XmlElement, names: RegExp): XmlElement | undefined {
  return !parent || names.test(parent.name) ? parent : findAncestor(parent, names)
}

/** A copy with other children. */
export function withChildren(element: XmlElement, children: XmlNode[]): XmlElement {
  if (element.close) return { ...element, children }
  const close = `</${/^<([^\s/>]+)/.exec(element.open)?.[1]}>`
  return { ...element, open: element.open.replace(/\/>$/, '>'), close, children }
}

/** Drops the control characters that XML cannot hold. */
export function escapeXml(text: string): string {
  return text
    .replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '')
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`)
}
