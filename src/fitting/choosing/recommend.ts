import { percent } from '../../core/guarantee.ts'
import type { SpellOption } from '../../errors.ts'
import { usualSampleSize } from '../short-labelling.ts'

interface Findings {
  /** The first method that can make the guarantee, which is the one that a fit would choose. */
  method?: { method: string; needs?: number; retention?: number }
  /** What `needs` counts. */
  unit: string
  /** Whether that method can use the console's short way of labelling. */
  isShort: boolean
  alpha: number
  labelled?: number
}

/** With fewer examples, learning a score costs the threshold more than it gains. */
const FEWEST_TO_LEARN = 200
/** Under this share of claims kept, few people would send what is left. */
export const POOR_RETENTION = 0.5

/** The one next step. It never picks a method by its results, so following it leaves every example free to calibrate. */
export function recommend(
  { method, unit, isShort, alpha, labelled = 0 }: Findings,
  spell: SpellOption,
): string {
  if (!method)
    return 'Ask for a weaker guarantee, or label more examples: no method can make this one.'
  const { needs = 0, retention } = method
  const size = Math.max(needs, usualSampleSize(alpha))
  if (labelled === 0 || labelled < needs) {
    return isShort
      ? `Label ${size} answers, drawn at random from your traffic. The console's Start page asks only for the claims that matter.`
      : `Label at least ${needs} ${unit.replace('labelled ', '')}, drawn at random from your traffic, and fit with these options.`
  }
  if (retention !== undefined && retention < POOR_RETENTION) {
    return `Use a better scorer or a larger ${spell('alpha')} first: this guarantee would keep about ${percent(Math.round(100 * retention) / 100)} of an answer's claims. Then fit with ${spell('afterPlan')}.`
  }
  const few =
    isShort && labelled < FEWEST_TO_LEARN
      ? ` If your answers have sources, add ${spell('scoreFrom', 'starter')}.`
      : ''
  return `Fit with these options, which choose the method "${method.method}".${few}`
}
