import { InputError } from '../../errors.ts'
import { parseSteps } from '../json/paths.ts'

/** Each field, with the other names that people give it. */
export type Vocabulary = Record<string, readonly string[]>

export const ANSWER_NAMES: Vocabulary = {
  id: ['answer id', 'response id', 'example id'],
  prompt: ['question', 'query', 'input', 'user input', 'instruction'],
  response: [
    ...['answer', 'output', 'completion', 'generation'],
    ...['model output', 'model response', 'actual output'],
  ],
  context: [
    'contexts',
    'sources',
    'retrieved contexts',
    'passages',
    'source text',
    'document',
    'documents',
  ],
  samples: [],
  reference: ['reference answer'],
  group: [],
  model: [],
  conversation: ['conversation id'],
  turn: [],
  user: ['user id'],
  labelledBy: ['labeled by'],
  putOff: [],
  features: [],
  claims: [],
  errors: [],
}

export const CLAIM_NAMES: Vocabulary = {
  claim: ['text', 'claim text', 'subclaim', 'sentence', 'statement'],
  label: ['claim label', 'annotation', 'verdict', 'truth', 'is true', 'correct', 'supported'],
  judge: ['judge label'],
  span: [],
  start: ['span start'],
  end: ['span end'],
  scores: [],
  errorTypes: ['error type'],
}

/**
 * Names that other tools use. They give way to those above, except that sources add up.
 * `inputs` is an object of named inputs, `messages` a chat, and
 * `step` the kind of a step in a trace.
 */
const LOOSE_NAMES: Vocabulary = {
  prompt: ['user query', 'user message', 'user prompt'],
  response: [
    ...['outputs', 'output text', 'output messages', 'choices', 'reply', 'prediction'],
    ...['llm output', 'llm response', 'model answer', 'final answer', 'assistant response'],
    ...['generated answer', 'generated text'],
  ],
  context: [
    ...['retrieval context', 'retrieved context', 'retrieved documents', 'retrieved docs'],
    ...['retrieved chunks', 'source documents', 'input documents', 'source nodes', 'docs'],
    ...['chunks', 'system prompt', 'retrieval documents', 'attributes retrieval documents'],
  ],
  reference: ['expected output', 'reference output', 'ground truth'],
  inputs: ['inputs', 'vars', 'input messages', 'datasource item', 'request'],
  metadata: ['metadata'],
  messages: ['messages', 'conversations', 'turns'],
  step: ['run type', 'span kind'],
  label: [
    ...['hallucinated', 'hallucination', 'is hallucinated', 'is hallucination'],
    ...['has hallucination', 'has hallucinations', 'contains hallucination', 'hallucination label'],
    ...['incorrect', 'unsupported', 'wrong', 'is false', 'is wrong', 'is incorrect', 'has error'],
    ...['is correct', 'is supported', 'faithful', 'is faithful', 'grounded', 'is grounded'],
    ...['factual', 'is factual', 'accurate', 'is accurate', 'human label'],
  ],
}

/** A key of an input or an output that was flattened into a header, as in "outputs.answer". */
const FLATTENED = /^(?:attributes\.)?(?:llm\.)?(input|output|var|reference|metadata)s?[._](.+)$/i
/** promptfoo heads each answer with "[provider] prompt". */
const PROVIDER = /^\[[\w./-]+(:[^\]]+)?\] \S/

export const ROW_NAMES: Vocabulary = { ...ANSWER_NAMES, ...CLAIM_NAMES }

/** Where a field is found. Besides the vocabulary's, there are `score:NAME` and `feature:NAME`. */
export interface Column {
  field: string
  header: string
  index: number
  /** How sure the match is: named by a flag, by the field's own name, by another, or by a tool's. */
  match: 'flag' | 'name' | 'alias' | 'loose'
  /** Where the field lies inside the value, for a dotted name. */
  steps?: string[]
}

export const SURENESS = ['flag', 'name', 'alias', 'loose']

/** "Labelled By", "labelled_by" and "labelledBy" are one name. */
export function plainName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '')
}

/** Reads the option `column`, as FIELD=HEADER. An empty header means that no column holds the field. */
export function chosenColumns(pairs: readonly string[] = []): Map<string, string> {
  const chosen = pairs.map((pair): [string, string] => {
    const [, name = '', header = ''] = /^([^=]+)=(.*)$/.exec(pair) ?? []
    const field = namedField(name.trim(), ROW_NAMES)
    if (field) return [field, header.trim()]
    const fields = [...Object.keys(ROW_NAMES), 'score:NAME', 'feature:NAME'].join(', ')
    throw new InputError(
      (option) =>
        `${option('column')} ${pair}: write FIELD=HEADER, where FIELD is one of ${fields}.`,
    )
  })
  return new Map(chosen)
}

function namedField(header: string, names: Vocabulary): string | undefined {
  const plain = plainName(header)
  const field = Object.keys(names).find((name) => name.toLowerCase() === plain)
  if (field) return field
  const feature = /^features?[\s:._-]+(.+)$/i.exec(header)
  if (feature && 'features' in names) return `feature:${feature[1].toLowerCase()}`
  const score = /^scores?[\s:._-]+(.+)$|^(.+?)[\s._-]+score$|^(score|confidence)$/i.exec(header)
  const name = score?.slice(1).find(Boolean)
  return name && 'scores' in names ? `score:${name.toLowerCase()}` : undefined
}

function indexNames(names: Vocabulary): Map<string, string> {
  const pairs = Object.entries(names).flatMap(([field, others]) =>
    others.map((other): [string, string] => [plainName(other), field]),
  )
  return new Map(pairs)
}

const ALIASES = indexNames(ROW_NAMES)
const LOOSE = indexNames(LOOSE_NAMES)

/** Whether a key inside an input or an output names the prompt, the response or the context. */
export function findTextField(key: string): string | undefined {
  const plain = plainName(key)
  if (/^(system|instructions|retrieval)$/.test(plain)) return 'context'
  const field = ALIASES.get(plain) ?? LOOSE.get(plain) ?? plain
  return /^(prompt|response|context)$/.test(field) ? field : undefined
}

function findFlattenedField(header: string): string | undefined {
  const [, holder = '', key = ''] = FLATTENED.exec(header) ?? []
  const side = holder.toLowerCase()
  const isMain = /^(value|text|content|result|messages)$/i.test(key)
  const field = findTextField(key) ?? (isMain ? 'main' : undefined)
  if (field === 'context') return field
  if (side === 'metadata' || field === undefined) return undefined
  if (side === 'reference') return field === 'prompt' ? undefined : 'reference'
  if (side === 'output') return field === 'prompt' ? field : 'response'
  return field === 'response' ? undefined : 'prompt'
}

/** `headers` are in plain form. Some names mean something only in one tool's export. */
function findLooseField(header: string, headers: ReadonlySet<string>): string | undefined {
  const plain = plainName(header)
  if (plain === 'type' && headers.has('traceid')) return 'step'
  if (plain === 'system' && headers.has('messages')) return 'context'
  if (plain === 'instructions' && headers.has('object')) return 'context'
  if (plain === 'item' && headers.has('sample')) return 'inputs'
  if (PROVIDER.test(header)) return 'response'
  if (plain === 'attributes' && headers.has('spankind')) return 'response'
  if (plain === 'sample' && (headers.has('datasourceitem') || headers.has('item')))
    return 'response'
  return LOOSE.get(plain) ?? findFlattenedField(header)
}

/** The steps from a header to what a flag names: none for the header itself. */
function findSteps(wanted: string, header: string, index: number): string[] | undefined {
  if (wanted === `#${index + 1}`) return []
  const plain = plainName(header)
  if (plain === '') return undefined
  if (plainName(wanted) === plain) return []
  const steps = parseSteps(wanted)
  const taken = steps.findIndex((_, at) => plainName(steps.slice(0, at + 1).join()) === plain)
  return taken < 0 ? undefined : steps.slice(taken + 1)
}

/** Every field that a header could be, without yet asking whether two headers compete. */
export function candidateColumns(
  headers: readonly string[],
  names: Vocabulary,
  chosen: ReadonlyMap<string, string>,
): Column[] {
  const plains = new Set(headers.map(plainName))
  const isKnown = (field: string): boolean =>
    field in names || ('response' in names && !(field in ROW_NAMES))
  return headers.flatMap((untrimmed, index): Column[] => {
    const header = untrimmed.trim()
    const plain = plainName(header)
    const flagged = [...chosen].flatMap(([field, wanted]): Column[] => {
      const steps = findSteps(wanted, header, index)
      if (!steps || !(field.replace(/:.*/, 's') in names)) return []
      if (steps.length === 0) return [{ field, header, index, match: 'flag' }]
      if (plains.has(plainName(wanted))) return []
      return [{ field, header: wanted, index, match: 'flag', steps }]
    })
    if (flagged.some(({ steps }) => !steps)) return flagged
    // Phoenix calls the retrieved documents "reference".
    const isRetrieved = plain === 'reference' && plains.has('contextspanid')
    const named = isRetrieved ? undefined : namedField(header, names)
    const alias = isRetrieved ? 'context' : ALIASES.get(plain)
    const field = named ?? alias ?? findLooseField(header, plains)
    if (!field || !isKnown(field) || chosen.has(field)) return flagged
    return [...flagged, { field, header, index, match: named ? 'name' : alias ? 'alias' : 'loose' }]
  })
}

/** Such columns are all read, and it is their values that are compared. */
export function isOpenToRivals({ field, match }: Column): boolean {
  return match === 'loose' && field !== 'label'
}

/** One column for each field. Two that are equally likely are an error, not a guess. */
export function settleColumns(candidates: readonly Column[], where: string): Column[] {
  return candidates.filter((column) => {
    if (isOpenToRivals(column) && column.field === 'context') return true
    const rank = SURENESS.indexOf(column.match)
    const rivals = candidates.filter((other) => other !== column && other.field === column.field)
    if (rivals.some((other) => SURENESS.indexOf(other.match) < rank)) return false
    if (isOpenToRivals(column)) return true
    const equal = rivals.find((other) => other.match === column.match)
    if (!equal) return true
    // They are then named as unread, with the flag that chooses one.
    if (column.match === 'loose') return false
    const isSame = plainName(equal.header) === plainName(column.header)
    const choice = `${column.field}=${isSame ? `#${column.index + 1}` : column.header}`
    throw new InputError(
      (option) =>
        `${where}: both "${column.header}" and "${equal.header}" could be the ${column.field}. ` +
        `Choose one, as in ${option('column')} "${choice}".`,
    )
  })
}
