import * as z from 'zod'
import { type Claim, NEWEST_RULES, RULES_VERSIONS, type Split } from '../claims/claim.ts'
import { checkClaimCount, splitWithinLimits } from '../core/limits.ts'
import type { Resources } from '../core/resources.ts'
import type { AnswerText, Definition, Run, Splitter } from '../core/scorer.ts'
import { createExaminer, type Task } from './judge/task.ts'

const result = z.object({ id: z.int(), claims: z.array(z.string()) })

/** Each on one line, since a kept claim may be shown in its sentence's place. */
function tidy(claims: string[]): string[] {
  const lines = claims.map((claim) => claim.replace(/\s+/g, ' ').trim())
  return [...new Set(lines)].filter((line) => line !== '')
}

const task: Task<z.output<typeof result>, string[]> = {
  name: 'atomic',
  version: 1,
  prompt: 'atomic.v1',
  list: 'sentences',
  result,
  read: (results) => results.map(({ claims }) => tidy(claims)),
  whenAbsent: [],
  sketch: (text) => ({ result: { claims: [text, text] }, value: [text, text] }),
}

/** The judge rewrites each sentence as self-contained claims, which share the sentence's span. */
export function createAtomicSplitter(resources: Resources, version = NEWEST_RULES): Splitter {
  const { fingerprint, examine } = createExaminer(task, resources)
  return {
    fingerprint: { ...fingerprint, version },
    rules: version,
    async split(answer: AnswerText, run: Run): Promise<Split> {
      const { claims: sentences, unchecked } = splitWithinLimits(
        answer.response,
        resources,
        version,
      )
      const texts = sentences.map(({ text }) => text)
      const parts = await examine({ source: answer, fields: { prompt: answer.prompt }, texts }, run)
      // A sentence that yields nothing stays a claim, so that no prose goes unchecked.
      const claims = sentences.flatMap((sentence, index): Claim[] =>
        parts[index].length > 0 ? parts[index].map((text) => ({ ...sentence, text })) : [sentence],
      )
      checkClaimCount(claims.length, resources.limits)
      return { claims, unchecked }
    },
  }
}

export const atomicSplitters = RULES_VERSIONS.map(
  (version): Definition<Splitter, 'atomic'> => ({
    name: 'atomic',
    version,
    uses: { rewrites: true },
    cost: 'network',
    create: (resources) => createAtomicSplitter(resources, version),
  }),
)
