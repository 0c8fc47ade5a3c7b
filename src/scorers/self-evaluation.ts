import * as z from 'zod'
import type { Resources } from '../core/resources.ts'
import type { Definition, Scorer } from '../core/scorer.ts'
import { createExaminer, type Task } from './judge/task.ts'

const result = z.object({ id: z.int(), probability: z.number().min(0).max(1) })

const task: Task<z.output<typeof result>, number[]> = {
  name: 'self-evaluation',
  version: 1,
  prompt: 'self-evaluation.v1',
  list: 'claims',
  result,
  read: (results) => results.map(({ probability }) => [probability]),
  sketch: () => ({ result: { probability: 0.75 }, value: [0] }),
}

/** The judge's stated probability that a claim is right (Mohri and Hashimoto, 2024). */
export function createSelfEvaluation(resources: Resources): Scorer {
  const { fingerprint, examine } = createExaminer(task, resources)
  return {
    fingerprint,
    signals: ['self-evaluation'],
    fallible: true,
    score(claims, { prompt, context }, run) {
      const source = { prompt, context }
      return examine({ source, fields: source, texts: claims.map(({ text }) => text) }, run)
    },
  }
}

export const selfEvaluation: Definition<Scorer, 'self-evaluation'> = {
  name: 'self-evaluation',
  version: 1,
  uses: {},
  cost: 'network',
  create: createSelfEvaluation,
}
