import atomic from '../../../prompts/atomic.v1.md'
import entailment from '../../../prompts/entailment.v1.md'
import frame from '../../../prompts/frame.v1.md'
import frequency from '../../../prompts/frequency.v1.md'
import label from '../../../prompts/label.v2.md'
import retry from '../../../prompts/retry.v1.md'
import selfEvaluation from '../../../prompts/self-evaluation.v1.md'
import tokenProbability from '../../../prompts/token-probability.v1.md'
import type { Resources } from '../../core/resources.ts'
import { InputError } from '../../errors.ts'

/** A released file never changes: new wording is a new file, and a new version of its scorer. */
const BUNDLED = {
  'atomic.v1': atomic,
  'entailment.v1': entailment,
  'frame.v1': frame,
  'frequency.v1': frequency,
  'label.v2': label,
  'retry.v1': retry,
  'self-evaluation.v1': selfEvaluation,
  'token-probability.v1': tokenProbability,
}

export type PromptFile = keyof typeof BUNDLED

export const withoutVersion = (file: string): string => file.replace(/\.v\d+$/, '')

const PROMPT_NAMES = [...new Set(Object.keys(BUNDLED).map(withoutVersion))]

/** A misspelt name would leave the bundled prompt in use, unnoticed. */
export function checkPrompts(prompts: Record<string, string>, where: string): void {
  for (const [name, text] of Object.entries(prompts)) {
    if (!PROMPT_NAMES.includes(name)) {
      const known = PROMPT_NAMES.join(', ')
      throw new InputError(`${where}: there is no prompt "${name}". Choose from: ${known}.`)
    }
    if (text.trim() === '') {
      throw new InputError(`${where}: the prompt "${name}" is empty. Write it, or remove it.`)
    }
  }
}

/** Line endings are evened out, so that a checkout on Windows has the same fingerprints. */
export function promptText(file: PromptFile, { prompts = {} }: Resources): string {
  checkPrompts(prompts, 'prompts')
  return (prompts[withoutVersion(file)] ?? BUNDLED[file]).replace(/\r\n?/g, '\n').trim()
}
