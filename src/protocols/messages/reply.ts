import { Answer, type Checker, type Filtered } from '../answer/checker.ts'
import { ExtrasFilter, isQuoting } from '../answer/extras.ts'
import type { Part } from '../answer/parts.ts'
import { unreadable } from '../errors.ts'
import { isObject, isPresent, type JsonObject, objectsIn } from '../json.ts'
import type { Question } from '../question.ts'
import { readSource } from '../sources.ts'

export const MESSAGE_FIELDS = new Set(['id', 'type', 'role', 'model', 'content', 'stop_sequence'])
const TEXT_FIELDS = new Set(['type', 'text', 'citations'])
const BLOCK_FIELDS = new Set(['type', 'id'])

export const isToolResult = ({ type }: JsonObject): boolean => String(type).endsWith('tool_result')

export function kindOfBlock(block: JsonObject): 'text' | 'reasoning' | 'tool-call' | 'other' {
  const { type, text } = block
  if (type === 'text' && typeof text === 'string') return 'text'
  if (type === 'thinking' || type === 'redacted_thinking') return 'reasoning'
  return isToolResult(block) || String(type).endsWith('tool_use') ? 'tool-call' : 'other'
}

const isText = (block: JsonObject): boolean => kindOfBlock(block) === 'text'

function blocksOf({ content }: JsonObject): JsonObject[] {
  if (Array.isArray(content) && content.every(isObject)) return content
  throw unreadable('it has no list of "content" blocks')
}

/** Whether the client must send the message back for the model to go on. */
const isStep = (message: JsonObject): boolean =>
  message.stop_reason === 'pause_turn' || blocksOf(message).some(({ type }) => type === 'tool_use')

/** A citation cuts a sentence into several blocks, so one block may run on into the next. */
export function partsOfMessage(message: JsonObject): Part[] {
  const blocks = blocksOf(message)
  const lastText = blocks.findLastIndex(isText)
  const lastTool = blocks.findLastIndex((block, at) => at < lastText && isToolResult(block))
  const isAllRemarks = isStep(message)
  return blocks.flatMap((block, at) => {
    const follows = at > 0 && isText(blocks[at - 1])
    const isRemark = isAllRemarks || at < lastTool
    return isText(block) ? { text: String(block.text), follows, isRemark } : []
  })
}

/** Web pages come encrypted, and a PDF as a file. Of those, the API quotes the passages that are cited. */
function listSources(blocks: readonly JsonObject[], { searches }: Question): string[] {
  const results = blocks.filter(isToolResult).map(({ content }) => readSource(content))
  const hasSearched = searches || blocks.some(({ type }) => type === 'web_search_tool_result')
  const quoted = (hasSearched ? blocks : [])
    .flatMap(({ citations }) => objectsIn(citations))
    .filter(({ type }) => type === 'web_search_result_location' || type === 'page_location')
  return [...results, ...quoted.map(({ cited_text: text }) => readSource(text))]
}

/**
 * A thinking block less its words. The signature holds all of the thinking, encrypted, and the API
 * sends such a block itself when asked to omit the words. With no signature, nothing is left.
 */
function withoutWords({ type, signature, data }: JsonObject): JsonObject | undefined {
  if (type === 'redacted_thinking') return { type, data }
  return isPresent(signature) ? { type, thinking: '', signature } : undefined
}

export function admitBlock(block: JsonObject, extras: ExtrasFilter): JsonObject | undefined {
  const kind = kindOfBlock(block)
  if (kind === 'reasoning' && !isPresent(block.thinking) && !extras.callsTool) {
    return withoutWords(block)
  }
  if (!extras.admits(kind, block.thinking)) return withoutWords(block)
  if (kind === 'text') extras.watch(block, TEXT_FIELDS)
  if (kind === 'other') extras.watch(block, BLOCK_FIELDS)
  return block
}

/** The API refuses a blank text block that is sent back, so its white space moves to the next. */
function writeTexts(blocks: (JsonObject | undefined)[], { parts, verdict, leaks }: Filtered): void {
  const cut = [...parts]
  let space = ''
  for (const [at, block] of blocks.entries()) {
    if (!block || !isText(block)) continue
    const { text, edits } = cut.shift() ?? { text: '', edits: [] }
    if (text.trim() === '') {
      blocks[at] = undefined
      space += text
      continue
    }
    const isOwn =
      verdict.status !== 'withheld' && (edits.length === 0 || /[\p{L}\p{N}]/u.test(text))
    const citations = objectsIn(block.citations).filter((each) => isOwn && !isQuoting(each, leaks))
    if (isPresent(block.citations)) block.citations = citations.length > 0 ? citations : null
    block.text = space + text
    space = ''
  }
}

/** Adds the verdict, and gives each block as it may be shown, or undefined for one that went. */
export async function filterMessage(
  message: JsonObject,
  checker: Checker,
  answer = new Answer(checker, message.model),
  extras = new ExtrasFilter(checker.settings),
): Promise<(JsonObject | undefined)[]> {
  const given = blocksOf(message)
  answer.addSources(listSources(given, checker.question))
  extras.callsTool = isStep(message)
  const blocks = given.map((block) => admitBlock(block, extras))
  extras.watch(message, MESSAGE_FIELDS)
  const filtered = await answer.finish(partsOfMessage(message), extras)
  if (filtered.isChanged) writeTexts(blocks, filtered)
  message.claimgate = { choices: [filtered.verdict] }
  return blocks
}
