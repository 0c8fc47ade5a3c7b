import { defaultTreeAdapter, parse, type DefaultTreeAdapterTypes as Tree } from 'parse5'
import { LimitError } from '../../errors.ts'

export type Element = Tree.Element
export type TextNode = Tree.TextNode
export type Node = Tree.ChildNode
export type Parent = Tree.ParentNode

/** Browsers stop nesting here too. */
const DEPTH_LIMIT = 512

const { appendChild, insertBefore, createTextNode, isTextNode, isElementNode } = defaultTreeAdapter

export { isElementNode as isElement, isTextNode as isText }

/**
 * Parses as a browser does, but joins only text that lies together in the source. So a text node's
 * location holds no markup, and the page can be edited in place.
 */
export function parsePage(source: string, name: string): Parent {
  let depth = 0
  const treeAdapter: typeof defaultTreeAdapter = {
    ...defaultTreeAdapter,
    insertText: (parent, text) => appendChild(parent, createTextNode(text)),
    insertTextBefore: (parent, text, next) => insertBefore(parent, createTextNode(text), next),
    onItemPop: () => void depth--,
    onItemPush() {
      if (++depth <= DEPTH_LIMIT) return
      throw new LimitError(`${name}: nested more than ${DEPTH_LIMIT} deep. Close its open tags.`)
    },
  }
  const page = parse(source, { treeAdapter, sourceCodeLocationInfo: true, scriptingEnabled: false })
  joinText(page)
  return page
}

export function childrenOf(parent: Parent): Node[] {
  return ('content' in parent ? parent.content : parent).childNodes
}

function joinText(parent: Parent): void {
  const children = childrenOf(parent)
  let length = 0
  for (const child of children) {
    if (isElementNode(child)) joinText(child)
    if (!joins(children[length - 1], child)) children[length++] = child
  }
  children.length = length
}

function joins(first: Node | undefined, second: Node): boolean {
  if (!first || !isTextNode(first) || !isTextNode(second)) return false
  const [before, after] = [first.sourceCodeLocation, second.sourceCodeLocation]
  if (!before || before.endOffset !== after?.startOffset) return false
  first.value += second.value
  before.endOffset = after.endOffset
  return true
}
