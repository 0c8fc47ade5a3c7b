import type { Example } from '../../src/core/example.ts'
import { seededRandom } from '../../src/stats/random.ts'

interface World {
  claims?: number
  /** A claim with score s, uniform on (0, 1), is false with probability `errorRate * (1 - s)`. */
  errorRate?: number
  /** Rounds the scores that are reported to this many values, to make ties. */
  levels?: number
  /** Gives each claim a judge's label, which is wrong for these shares of false and true claims. */
  judge?: { misses: number; falseAlarms: number }
  /** Fields to put on every example. */
  fields?: Partial<Example>
}

/** Examples with one given score, `s`, from a world whose truth is known. */
export function simulatedExamples(count: number, seed: number, world: World = {}): Example[] {
  const { claims = 4, errorRate = 0.4, levels, judge, fields } = world
  const random = seededRandom(seed, 'world')
  return Array.from({ length: count }, (_, index) => ({
    id: `${seed}-${index}`,
    prompt: `Question ${seed}-${index}`,
    claims: Array.from({ length: claims }, (_claim, position) => {
      const score = random()
      const label = random() >= errorRate * (1 - score)
      return {
        text: `Claim ${position + 1}.`,
        label,
        ...(judge && { judge: label ? random() >= judge.falseAlarms : random() < judge.misses }),
        scores: { s: levels ? Math.floor(score * levels) / levels : score },
      }
    }),
    ...fields,
  }))
}

/** The true chance that one claim of that world, with untied scores, is both false and kept. */
export function falseAndKept(threshold: number, { errorRate = 0.4 }: World = {}) {
  return (errorRate * (1 - Math.min(1, Math.max(0, threshold))) ** 2) / 2
}

/** The true chance that an answer of that world keeps no false claim. */
export function trueCoverage(threshold: number, world: World = {}) {
  return (1 - falseAndKept(threshold, world)) ** (world.claims ?? 4)
}

/** The examples as if people had never seen them. */
export function judgedOnly(examples: Example[]): Example[] {
  return examples.map((example) => ({
    ...example,
    claims: example.claims?.map(({ label: _label, ...claim }) => claim),
  }))
}
