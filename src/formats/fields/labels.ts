import { InputError } from '../../errors.ts'
import type { ReadOptions } from '../options.ts'
import { findPolarity, type Polarity } from './polarity.ts'

export type Label = boolean | undefined
export type Spellings = Pick<ReadOptions, 'trueLabels' | 'falseLabels' | 'unknownLabels'>
/** `name` is that of the column, key or control, which says what a yes or a no means. */
export type LabelReader = (value: unknown, where: string, name?: string) => Label

/** Answers to the question that a column's name asks, as spreadsheets in several languages write them. */
const TRUE = 'true t wahr vrai verdadero verdadeiro vero waar'.split(' ')
const FALSE = 'false f falsch faux falso onwaar'.split(' ')
const ANSWERS = new Map<string, boolean>([
  ...[...TRUE, 'yes', 'y', '1'].map((word): [string, boolean] => [word, true]),
  ...[...FALSE, 'no', 'n', '0'].map((word): [string, boolean] => [word, false]),
])

/** Words that mean the same under any name. */
const USUAL: Spellings = {
  trueLabels: [
    ...['correct', 'supported', 'factual', 'faithful', 'grounded', 'accurate'],
    ...['not hallucinated', 'no hallucination'],
  ],
  falseLabels: [
    ...['incorrect', 'unsupported', 'not supported', 'hallucination', 'hallucinated'],
    ...['unfaithful', 'ungrounded', 'inaccurate'],
  ],
  unknownLabels: ['', 'na', 'n/a', '#n/a', 'nan', 'null'],
}

function plainLabel(label: string): string {
  const words = label.normalize('NFKC').trim().toLowerCase()
  return words.replace(/[\s_]+/g, ' ').replace(/^([01])[.,]0+$/, '$1')
}

/** Later spellings win, and any of them wins over what a column's name suggests. */
export function createLabelReader(...spellings: Spellings[]): LabelReader {
  const meanings = new Map<string, Label>()
  for (const { trueLabels = [], falseLabels = [], unknownLabels = [] } of [USUAL, ...spellings]) {
    for (const label of trueLabels) meanings.set(plainLabel(label), true)
    for (const label of falseLabels) meanings.set(plainLabel(label), false)
    for (const label of unknownLabels) meanings.set(plainLabel(label), undefined)
  }
  // Whoever says what "yes" means has said what "no" means.
  const told = [...ANSWERS].find(([word]) => meanings.get(word) !== undefined)
  const polarities = new Map<string, Polarity>()
  function findMeaningOfYes(name: string, key: string): Label {
    const polarity = polarities.get(name) ?? findPolarity(name)
    if (polarities.size < 1000) polarities.set(name, polarity)
    if (polarity === 'true' || polarity === 'false') return polarity === 'true'
    if (told) return meanings.get(told[0]) === told[1]
    return (polarity === 'unknown' && [...TRUE, ...FALSE].includes(key)) || undefined
  }
  return (value, where, name = 'label') => {
    if (value === undefined || value === null) return undefined
    const label = typeof value === 'object' ? JSON.stringify(value) : String(value)
    const key = meanings.has(label) || ANSWERS.has(label) ? label : plainLabel(label)
    if (meanings.has(key)) return meanings.get(key)
    const answer = ANSWERS.get(key)
    if (answer === undefined) throw unknownLabel(label, where)
    const yes = findMeaningOfYes(name, key)
    if (yes !== undefined) return answer === yes
    throw new InputError(
      (option) =>
        `${where}: the name ${quoted(name)} does not say whether ${quoted(label)} means true or ` +
        `false. Pass ${option('trueLabels', key)} if the text is then correct, or ${option('falseLabels', key)} if it is wrong.`,
    )
  }
}

function unknownLabel(label: string, where: string): InputError {
  return new InputError(
    (option) =>
      `${where}: unknown label ${quoted(label)}; expected true or false. Say what it means with ` +
      `${option('trueLabels')}, ${option('falseLabels')} or ${option('unknownLabels')}.`,
  )
}

/** A value as an error message shows it: short, and on one line. */
export function quoted(value: string): string {
  return JSON.stringify(value.length > 30 ? `${value.slice(0, 30)}…` : value)
}
