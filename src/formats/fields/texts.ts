import { InputError } from '../../errors.ts'
import { follow, type Located, type Path, unwrap } from '../json/paths.ts'
import { isObject } from '../json/records.ts'
import { type PlacedText, readChat } from './messages.ts'
import { type Column, isOpenToRivals, plainName, SURENESS } from './names.ts'
import {
  type Exchange,
  emptyExchange,
  joinTexts,
  mergeExchange,
  readDocuments,
  readExchange,
} from './nested.ts'
import type { Reading } from './reading.ts'

/** The fields that may lie inside messages or objects, in the order in which they are read. */
const TEXT_FIELDS = ['context', 'response', 'inputs', 'prompt', 'messages', 'metadata']
/** The steps of a trace whose output is not the model's. */
const OTHER_STEP = /^(retriever|tool|embedding|reranker|prompt|guardrail|evaluator|event)$/i

/** A record's prompt, sources and answer. Each path starts with the index of a column. */
export interface RecordTexts extends Exchange {
  /** Set when the answer is one column's whole text, in a file that is no tool's export. */
  isPlain: boolean
}

export function holdsText({ field }: Column): boolean {
  return TEXT_FIELDS.includes(field) || field === 'step'
}

export function locateColumn({ index, steps = [] }: Column, values: readonly unknown[]): Located[] {
  return follow(values[index], steps, [index])
}

function isReply(located: Located): boolean {
  const value = unwrap(located.value)
  return readChat(located) !== undefined || (isObject(value) && Array.isArray(value.choices))
}

function readColumn(column: Column, located: Located, keepsText: boolean): Exchange {
  const { value, path } = located
  const { field, match } = column
  if (field === 'context') {
    // OpenTelemetry's "context" names a span.
    const isSpan = isObject(value) && 'span_id' in value
    const isCount = match === 'loose' && !Number.isNaN(Number(value))
    return { ...emptyExchange(), context: isSpan || isCount ? [] : readDocuments(located) }
  }
  if (field === 'metadata') {
    return { ...emptyExchange(), context: readExchange(located, 'input').context }
  }
  if (field === 'messages')
    return readChat(located) ? readExchange(located, 'output') : emptyExchange()
  const side = field === 'response' ? 'output' : 'input'
  if (typeof value !== 'string') return readExchange(located, side)
  // A model may answer in JSON, so a column with the field's own name is opened only for messages.
  const staysShut = (keepsText && side === 'output') || (match === 'name' && !isReply(located))
  const found = staysShut ? undefined : readExchange(located, side)
  if (found && (field === 'inputs' || found[side === 'output' ? 'response' : 'prompt']))
    return found
  return { ...(found ?? emptyExchange()), [field]: [{ text: value, path }] }
}

/** Finds the texts of one row or record, however they are wrapped. */
export function readTexts(
  columns: readonly Column[],
  values: readonly unknown[],
  prefix: string,
  reading: Reading,
): RecordTexts {
  const isFilled = ({ index }: Column): boolean => (values[index] ?? undefined) !== undefined
  const having = (field: string): Column[] => columns.filter((column) => column.field === field)
  if (having('step').some(({ index }) => OTHER_STEP.test(String(values[index])))) {
    return { ...emptyExchange(), response: [], isPlain: false }
  }
  // Spans count from the start of the text as it stands.
  const keepsText = ['claims', 'errors', 'claim', 'span', 'start'].flatMap(having).some(isFilled)
  const texts = emptyExchange()
  let answered: Column | undefined
  for (const field of TEXT_FIELDS) {
    const rank = ({ match }: Column): number => SURENESS.indexOf(match)
    for (const column of having(field).sort((a, b) => rank(a) - rank(b))) {
      for (const located of locateColumn(column, values)) {
        if (located.value === undefined || located.value === null) continue
        if (field === 'metadata' && texts.context.length > 0) continue
        const isAsked = field === 'messages' && texts.response !== undefined
        const found = isAsked ? readAsked(located, texts) : readColumn(column, located, keepsText)
        if (field === 'response') requireAnswer(found, column, answered, texts, located, prefix)
        if (found.response?.length) answered ??= column
        addFound(texts, found, column, reading)
      }
    }
  }
  if (!texts.response && having('response').length > 0) texts.response = []
  noticeNested(texts, columns, reading)
  const isOwn = answered?.field === 'response' && !isOpenToRivals(answered)
  const isExport = answered !== undefined && plainName(answered.header) === 'actualoutput'
  const isBare = texts.response?.[0]?.text === values[answered?.index ?? -1]
  return { ...texts, isPlain: !texts.response || (isOwn && isBare && !isExport) }
}

/** The messages of a record that has its answer elsewhere. They may end with a copy of it. */
function readAsked(located: Located, { response }: Exchange): Exchange {
  if (!readChat(located)) return emptyExchange()
  const asked = readExchange(located, 'input')
  return response?.length ? asked : readExchange(located, 'output')
}

function addFound(texts: Exchange, found: Exchange, column: Column, { chosen }: Reading): void {
  const isOpen = (field: string): boolean => field === column.field || !chosen.has(field)
  const { prompt } = found
  const isOwn = column.field === 'prompt' && prompt !== undefined
  if (isOwn && (column.match === 'flag' || prompt.every(({ path }) => path.length === 1))) {
    texts.prompt = column.match === 'loose' ? (texts.prompt ?? prompt) : prompt
  }
  // A template that was filled in holds the sources, if nothing else does.
  const isTemplate =
    isOwn && texts.context.length === 0 && joinTexts(texts.prompt ?? prompt) !== joinTexts(prompt)
  const context =
    isTemplate && column.match !== 'loose' ? [...found.context, ...prompt] : found.context
  mergeExchange(texts, {
    prompt: isOpen('prompt') ? found.prompt : undefined,
    response: isOpen('response') ? found.response : undefined,
    context: isOpen('context') ? context : [],
    unread: found.unread,
  })
}

/** An output with no answer that can be found, or two that differ, must not pass for checked. */
function requireAnswer(
  found: Exchange,
  column: Column,
  answered: Column | undefined,
  { response = [] }: Exchange,
  located: Located,
  prefix: string,
): void {
  const isRival = answered && answered.match === column.match && found.response?.length
  if (isRival && joinTexts(found.response ?? []) !== joinTexts(response)) {
    throw new InputError(
      (option) =>
        `${prefix}both "${answered.header}" and "${column.header}" could be the response. ` +
        `Choose one, as in ${option('column')} "response=${answered.header}".`,
    )
  }
  if (found.response || answered || column.match === 'loose') return
  const value = unwrap(located.value)
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : undefined
  if (keys?.length === 0 || (isObject(value) && Object.values(value).every((each) => !each))) return
  const likely = found.unread[0]?.slice(1).join('.') ?? keys?.[0]
  throw new InputError((option) =>
    likely === undefined
      ? `${prefix}${column.header}: expected the text of an answer.`
      : `${prefix}${column.header}: no answer was found in it. Name its key, as in ` +
        `${option('column')} "response=${column.header}.${likely}".`,
  )
}

function noticeNested(texts: Exchange, columns: readonly Column[], reading: Reading): void {
  const dotted = ([index, ...rest]: Path): string => {
    const { header = '' } = columns.find((column) => column.index === index) ?? {}
    return [header, ...rest.filter((step) => typeof step === 'string')].join('.')
  }
  for (const field of ['prompt', 'response', 'context'] as const) {
    const [first]: PlacedText[] = texts[field] ?? []
    if (!first || reading.chosen.has(field)) continue
    const column = columns.find(({ index }) => index === first.path[0])
    if (column?.field === 'messages') {
      reading.notice(
        `read "${column.header}" as a chat, whose last assistant message is the answer.`,
      )
      continue
    }
    const isMessage = first.path.length === 1 || first.path.at(-1) === 'content'
    const isTold = column?.field === field && (isMessage || field === 'context')
    if (isTold && column.match !== 'loose') continue
    reading.notice(
      (option) =>
        `read "${dotted(first.path)}" as the ${field}. ${option('column')} ${field}=HEADER changes it.`,
    )
  }
  if (reading.chosen.size === 0) reading.noticeUnread(texts.unread.map(dotted), 'context')
}
