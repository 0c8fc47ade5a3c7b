import { InputError } from '../../errors.ts'
import type { ReadOptions } from '../options.ts'

export type Label = boolean | undefined
export type Spellings = Pick<ReadOptions, 'trueLabels' | 'falseLabels' | 'unknownLabels'>
export type LabelReader = (value: unknown, where: string) => Label

/** English words, and what spreadsheets in other languages write for TRUE and FALSE. */
const USUAL: Spellings = {
  trueLabels: 'true t yes y 1 correct supported wahr vrai verdadero verdadeiro vero waar'.split(
    ' ',
  ),
  falseLabels: [
    ...'false f no n 0 incorrect unsupported falsch faux falso onwaar'.split(' '),
    ...['not supported', 'hallucination', 'hallucinated'],
  ],
  unknownLabels: ['', 'na', 'n/a', '#n/a', 'nan', 'null'],
}

function plainLabel(label: string): string {
  const words = label.normalize('NFKC').trim().toLowerCase()
  return words.replace(/[\s_]+/g, ' ').replace(/^([01])[.,]0+$/, '$1')
}

/** Later spellings win, so that flags can turn a column such as "hallucinated: yes" around. */
export function createLabelReader(...spellings: Spellings[]): LabelReader {
  const meanings = new Map<string, Label>()
  for (const { trueLabels = [], falseLabels = [], unknownLabels = [] } of [USUAL, ...spellings]) {
    for (const label of trueLabels) meanings.set(plainLabel(label), true)
    for (const label of falseLabels) meanings.set(plainLabel(label), false)
    for (const label of unknownLabels) meanings.set(plainLabel(label), undefined)
  }
  return (value, where) => {
    if (value === undefined || value === null) return undefined
    const label = typeof value === 'object' ? JSON.stringify(value) : String(value)
    const key = meanings.has(label) ? label : plainLabel(label)
    if (meanings.has(key)) return meanings.get(key)
    throw new InputError(
      (option) =>
        `${where}: unknown label ${quoted(label)}; expected true or false. Say what it means with ` +
        `${option('trueLabels')}, ${option('falseLabels')} or ${option('unknownLabels')}.`,
    )
  }
}

/** A value as an error message shows it: short, and on one line. */
export function quoted(value: string): string {
  return JSON.stringify(value.length > 30 ? `${value.slice(0, 30)}…` : value)
}
