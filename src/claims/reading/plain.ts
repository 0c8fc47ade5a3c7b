// Tells text that asserts nothing from text that must be checked. In doubt, it is checked.
import type { Sentence } from './sentence.ts'
import { isPlainTalk } from './talk.ts'
import { isPageFurniture, isPlainTitle } from './titles.ts'
import { type Sources, trimEdges, Wording } from './wording.ts'

/** Longer text always has something to check. */
const LONGEST = 280

/** Which kind of text that asserts nothing a claim is, if any. */
export function findPlainKind(
  sentence: Sentence,
  sources: Sources,
): 'furniture' | 'title' | 'talk' | undefined {
  const { original, form, grammar } = sentence
  if (original.length > LONGEST) return undefined
  const wording = new Wording(sentence, sources)
  if (isPageFurniture(wording)) return 'furniture'
  if (form === 'sentence' && !grammar.cue.test(trimEdges(sentence.text))) return undefined
  const text = sentence.text.replace(grammar.references, '')
  if (form !== 'sentence' && form !== 'question' && isPlainTitle(text, wording)) return 'title'
  return isPlainTalk(text, wording) ? 'talk' : undefined
}
