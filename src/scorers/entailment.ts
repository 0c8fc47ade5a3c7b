import * as z from 'zod'
import type { Resources } from '../core/resources.ts'
import type { Definition, Scorer } from '../core/scorer.ts'
import { ScorerError } from '../errors.ts'
import { createExaminer, type Task } from './judge/task.ts'

const result = z.object({
  id: z.int(),
  verdict: z.enum(['supported', 'contradicted', 'absent']),
  confidence: z.number().min(0).max(1),
})

type Result = z.output<typeof result>

/** Supported claims score above a half and the others below, further out the surer the judge. */
function signalsOf({ verdict, confidence }: Result): number[] {
  const support = verdict === 'supported' ? confidence : -confidence
  return [(1 + support) / 2, verdict === 'contradicted' ? confidence : 0]
}

const task: Task<Result, number[]> = {
  name: 'entailment',
  version: 1,
  prompt: 'entailment.v1',
  list: 'claims',
  result,
  read: (results) => results.map(signalsOf),
  sketch: () => ({ result: { verdict: 'supported', confidence: 0.75 }, value: [0, 0] }),
}

/** Whether the prompt and context bear a claim out, in the judge's view. */
export function createEntailment(resources: Resources): Scorer {
  const { fingerprint, examine } = createExaminer(task, resources)
  return {
    fingerprint,
    signals: ['entailment', 'contradicted'],
    fallible: true,
    async score(claims, { prompt, context }, run) {
      if (prompt.trim() === '' && context.trim() === '') {
        throw new ScorerError(
          'The entailment scorer has no prompt or context to check against. ' +
            'Give the answer a "context", or use self-evaluation.',
        )
      }
      const source = { prompt, context }
      return examine({ source, fields: source, texts: claims.map(({ text }) => text) }, run)
    },
  }
}

export const entailment: Definition<Scorer, 'entailment'> = {
  name: 'entailment',
  version: 1,
  uses: { sources: true },
  cost: 'network',
  create: createEntailment,
}
