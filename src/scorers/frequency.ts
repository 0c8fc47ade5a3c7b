import * as z from 'zod'
import type { Resources } from '../core/resources.ts'
import type { AnswerText, Definition, Run, Scorer } from '../core/scorer.ts'
import { ScorerError } from '../errors.ts'
import { sideBySide } from './judge/pieces.ts'
import { offlineResampler } from './judge/samples.ts'
import { createExaminer, type Task } from './judge/task.ts'

const result = z.object({ id: z.int(), stance: z.enum(['agrees', 'disagrees', 'silent']) })

type Result = z.output<typeof result>
type Stance = Result['stance']

const task: Task<Result, Stance> = {
  name: 'frequency',
  version: 1,
  prompt: 'frequency.v1',
  list: 'claims',
  result,
  read: (results) => results.map(({ stance }) => stance),
  sketch: () => ({ result: { stance: 'agrees' }, value: 'silent' }),
}

/** Exactly `count`: a mean over fewer samples is spread differently from the one calibrated. */
async function samplesFor(
  answer: AnswerText,
  count: number,
  resources: Resources,
  run: Run,
): Promise<readonly string[]> {
  const samples = answer.samples?.length
    ? answer.samples
    : ((await (run.resample ?? offlineResampler(answer, count, resources, run))?.()) ?? [])
  if (samples.length >= count) return samples.slice(0, count)
  const remedy =
    samples.length === 0
      ? 'Give the answer "samples", or a "prompt" to ask again.'
      : `Give it more, or fit with CLAIMGATE_JUDGE_SAMPLES=${samples.length}.`
  throw new ScorerError(
    `The frequency scorer needs ${count} other answers, and has ${samples.length}. ${remedy}`,
  )
}

function signalsOf(stances: Stance[]): number[] {
  const count = (wanted: Stance): number => stances.filter((stance) => stance === wanted).length
  const disagreeing = count('disagrees')
  return [(count('agrees') - disagreeing) / stances.length, disagreeing / stances.length]
}

/**
 * The share of other answers that agree with a claim, less the share that disagree
 * (Mohri and Hashimoto, 2024). The judge reads each of them against all the claims.
 */
export function createFrequency(resources: Resources): Scorer {
  const { fingerprint, judge, examine } = createExaminer(task, resources)
  const count = judge.settings.samples
  return {
    fingerprint: { ...fingerprint, samples: count },
    signals: ['frequency', 'disagreement'],
    fallible: true,
    samples: count,
    async score(claims, answer, run) {
      if (claims.length === 0) return []
      const texts = claims.map(({ text }) => text)
      const samples = await samplesFor(answer, count, resources, run)
      const bySample = await sideBySide(samples, run, (other, shared) =>
        examine({ source: answer, fields: { prompt: answer.prompt, other }, texts }, shared),
      )
      return texts.map((_, index) => signalsOf(bySample.map((stances) => stances[index])))
    },
  }
}

export const frequency: Definition<Scorer, 'frequency'> = {
  name: 'frequency',
  version: 1,
  uses: { samples: true },
  cost: 'network',
  create: createFrequency,
}
