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
    setNodeSourceCodeLocation(node, location) {
      node.sourceCodeLocation = location
      if (isTextNode(node)) joinToPrevious(node)
    },
    onItemPop: () => void depth--,
    onItemPush() {
      if (++depth <= DEPTH_LIMIT) return
      throw new LimitError(`${name}: nested more than ${DEPTH_LIMIT} deep. Close its open tags.`)
    },
  }
  return parse(source, { treeAdapter, sourceCodeLocationInfo: true, scriptingEnabled: false })
}

export function childrenOf(parent: Parent): Node[] {
  return ('content' in parent ? parent.content : parent).childNodes
}

/** Merges a new text node into the one before it, if nothing parts them in the source. */
function joinToPrevious(node: TextNode): void {
  const siblings = node.parentNode?.childNodes ?? []
  const index = siblings.lastIndexOf(node)
  const previous = siblings[index - 1]
  if (!previous || !isTextNode(previous)) return
  const [before, own] = [previous.sourceCodeLocation, node.sourceCodeLocation]
  if (!before || before.endOffset !== own?.startOffset) return
  previous.value += node.value
  before.endOffset = own.endOffset
  siblings.splice(index, 1)
}
