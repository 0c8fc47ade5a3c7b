import { InputError } from '../../errors.ts'

/** Each field, with the other names that people give it. */
export type Vocabulary = Record<string, readonly string[]>

export const ANSWER_NAMES: Vocabulary = {
  id: ['answer id', 'response id', 'example id'],
  prompt: ['question', 'query', 'input', 'user input', 'instruction'],
  response: ['answer', 'output', 'completion', 'generation', 'model output', 'model response'],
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

export const ROW_NAMES: Vocabulary = { ...ANSWER_NAMES, ...CLAIM_NAMES }

/** Where a field is found. Besides the vocabulary's, there are `score:NAME` and `feature:NAME`. */
export interface Column {
  field: string
  header: string
  index: number
  /** How sure the match is: named by a flag, by the field's own name, or by another. */
  match: 'flag' | 'name' | 'alias'
}

const SURENESS = ['flag', 'name', 'alias']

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

/** Every field that a header could be, without yet asking whether two headers compete. */
export function candidateColumns(
  headers: readonly string[],
  names: Vocabulary,
  chosen: ReadonlyMap<string, string>,
): Column[] {
  return headers.flatMap((untrimmed, index): Column[] => {
    const header = untrimmed.trim()
    const plain = plainName(header)
    const flagged = [...chosen].filter(([field, wanted]) => {
      const isHere = wanted === `#${index + 1}` || (plain !== '' && plainName(wanted) === plain)
      return isHere && field.replace(/:.*/, 's') in names
    })
    if (flagged.length > 0)
      return flagged.map(([field]) => ({ field, header, index, match: 'flag' }))
    const named = namedField(header, names)
    const field =
      named ?? Object.keys(names).find((name) => names[name].map(plainName).includes(plain))
    if (!field || chosen.has(field)) return []
    return [{ field, header, index, match: named ? 'name' : 'alias' }]
  })
}

/** One column for each field. Two that are equally likely are an error, not a guess. */
export function settleColumns(candidates: readonly Column[], where: string): Column[] {
  return candidates.filter((column) => {
    const rank = SURENESS.indexOf(column.match)
    const rivals = candidates.filter((other) => other !== column && other.field === column.field)
    if (rivals.some((other) => SURENESS.indexOf(other.match) < rank)) return false
    const equal = rivals.find((other) => other.match === column.match)
    if (!equal) return true
    const isSame = plainName(equal.header) === plainName(column.header)
    const choice = `${column.field}=${isSame ? `#${column.index + 1}` : column.header}`
    throw new InputError(
      (option) =>
        `${where}: both "${column.header}" and "${equal.header}" could be the ${column.field}. ` +
        `Choose one, as in ${option('column')} "${choice}".`,
    )
  })
}
