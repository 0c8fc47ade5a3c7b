import { catalog } from '../../../src/catalog.ts'
import type { Rated } from '../../../src/core/answer.ts'
import { stateGuarantee } from '../../../src/core/guarantee.ts'
import type { Ruling } from '../../../src/core/method.ts'
import { chooseMethod, criterionOf, parseSettings } from '../../../src/fitting/settings.ts'
import type { FitSettings } from '../../../src/library.ts'
import { type Random, seededRandom } from '../../../src/stats/random.ts'

/** A claim with score s is false with probability `errorRate * (1 - s)`. Scores lie under `best`. */
export interface Kind extends Pick<Rated, 'group' | 'model' | 'features'> {
  errorRate: number
  best?: number
}

export type World = (random: Random) => Kind

export function drawAnswers(count: number, world: World, random: Random): (Rated & Kind)[] {
  return Array.from({ length: count }, () => {
    const { errorRate, best = 1, group, model, features } = world(random)
    const scores = [0, 1, 2, 3, 4].map(() => best * random())
    const claims = scores.map((score) => ({
      text: 'A claim.',
      label: random() >= errorRate * (1 - score),
    }))
    return {
      errorRate,
      group,
      model,
      features,
      scores,
      claims,
      draw: random(),
      prompt: '',
      context: '',
      response: '',
      signals: {},
      hash: 0,
    }
  })
}

/** The true chance, given its scores, that an answer keeps no false claim. */
export function chanceOfSuccess(
  { scores, errorRate }: Rated & Kind,
  { threshold }: Ruling,
): number {
  return scores
    .filter((score) => score > threshold)
    .reduce((chance, score) => chance * (1 - errorRate * (1 - score)), 1)
}

/** Fits a method alone, and loads its rule from JSON. */
export function calibrate(answers: Rated[], settings: FitSettings, training: Rated[] = []) {
  const request = parseSettings(catalog, settings)
  const { options } = request
  const method = chooseMethod(request)
  method.needs(options)
  const sets = { answers, training, judged: [], borrowed: [] }
  const task = { options, criterion: criterionOf(request), random: seededRandom(0), report() {} }
  const fitted = method.fit({ ...sets, ...task })
  const rule = method.rule.parse(JSON.parse(JSON.stringify(fitted.rule)))
  return { ...fitted, terms: stateGuarantee(fitted.terms, 'people'), decide: method.load(rule) }
}

/** Calibrates on a fresh draw each trial, and tests on 40 further answers. */
export function simulate(world: World, settings: FitSettings, count: number, trials: number) {
  const random = seededRandom(count, 'world')
  return Array.from({ length: trials }).flatMap(() => {
    const { decide, terms } = calibrate(drawAnswers(count, world, random), settings)
    return drawAnswers(40, world, random).map((answer) => {
      const ruling = decide(answer)
      const { level } = { ...terms, ...ruling.terms }
      return { answer, ruling, level, coverage: chanceOfSuccess(answer, ruling) }
    })
  })
}
