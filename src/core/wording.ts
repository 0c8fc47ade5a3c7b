import type { RulesVersion } from '../claims/claim.ts'
import { BRACKETS_OF_MARK, type Signs, type WriteOptions } from '../claims/write/options.ts'
import { guessLanguageCode } from './language-code.ts'
import { DEFAULT_FALLBACK, type PolicySettings, type Translated } from './policy.ts'

interface Wording {
  fallback: string
  marker: string
  note: string
  /** Opens the built-in mark. */
  doubt: string
}

const BUILT_IN: Record<string, Wording> = {
  en: {
    fallback: DEFAULT_FALLBACK,
    marker: '[…]',
    note: 'Some of this answer was removed because it could not be verified.',
    doubt: 'unverified: ',
  },
  de: {
    fallback: 'Ich konnte dazu keine Antwort überprüfen.',
    marker: '[…]',
    note: 'Ein Teil dieser Antwort wurde entfernt, weil er sich nicht überprüfen ließ.',
    doubt: 'unbestätigt: ',
  },
  fr: {
    fallback: 'Je n’ai pas pu vérifier de réponse à cette question.',
    marker: '[…]',
    note: 'Une partie de cette réponse a été retirée, faute d’avoir pu être vérifiée.',
    doubt: 'non vérifié : ',
  },
  es: {
    fallback: 'No he podido verificar una respuesta a esto.',
    marker: '[…]',
    note: 'Se ha eliminado parte de esta respuesta porque no se pudo verificar.',
    doubt: 'sin verificar: ',
  },
  zh: {
    fallback: '我无法核实这个问题的答案。',
    marker: '［……］',
    note: '此回答的部分内容因无法核实已被删除。',
    doubt: '未经核实：',
  },
}

export type WordingSettings = Pick<PolicySettings, 'fallback'> &
  Partial<Pick<PolicySettings, 'mode' | 'cuts' | 'marker' | 'note' | 'mark' | 'language'>>

function chooseLanguage({ language }: WordingSettings, answer: string, prompt: string): string {
  return language ?? guessLanguageCode(answer) ?? guessLanguageCode(prompt) ?? 'default'
}

/** `pt-BR` falls back on `pt`. */
function lookUp<Value>(table: Record<string, Value>, language: string): Value | undefined {
  return table[language] ?? table[language.split('-')[0]]
}

function translate(field: keyof Wording, own: Translated | undefined, language: string): string {
  if (typeof own === 'string') return own
  const builtIn = lookUp(BUILT_IN, language)?.[field]
  if (!own) return builtIn ?? BUILT_IN.en[field]
  return lookUp(own, language) ?? own.default ?? builtIn ?? own.en ?? BUILT_IN.en[field]
}

/** Under version 1 of the rules, the default fallback is English unless `language` is set. */
export function chooseFallback(
  settings: WordingSettings,
  version: number,
  answer = '',
  prompt = '',
): string {
  const { fallback, language } = settings
  const isUnset = fallback === DEFAULT_FALLBACK && (version > 1 || language !== undefined)
  const own = isUnset ? undefined : fallback
  return typeof own === 'string'
    ? own
    : translate('fallback', own, chooseLanguage(settings, answer, prompt))
}

function chooseSigns(settings: WordingSettings, answer: string, prompt: string): Signs {
  const language = chooseLanguage(settings, answer, prompt)
  const { open, close } = BRACKETS_OF_MARK
  return {
    marker: translate('marker', settings.marker, language),
    note: translate('note', settings.note, language),
    mark: settings.mark ?? { open: open + translate('doubt', undefined, language), close },
  }
}

/** How a policy writes the answer to `prompt`. */
export function planWriting(
  settings: WordingSettings,
  version: RulesVersion,
  prompt = '',
): WriteOptions {
  return {
    version,
    cuts: settings.mode === 'flag' ? 'flagged' : settings.cuts,
    reserved: settings.mark,
    chooseSigns: (opening) => chooseSigns(settings, opening, prompt),
  }
}
