import { type Rated, rate } from '../../../src/core/answer.ts'
import { hashText } from '../../../src/stats/random.ts'

/** An answer as a method meets it. Its claims are true unless `fields` gives others. */
export function answerWith(fields: Partial<Rated> = {}, scores = [0.2, 0.6], seed = 0): Rated {
  const claims = scores.map((_, index) => ({ text: `Claim ${index}.`, label: true }))
  const text = { prompt: '', context: '', response: '' }
  const hash = hashText(scores.join(), 0)
  return rate({ ...text, claims, signals: {}, hash, ...fields }, scores, seed)
}

export function answersWith(count: number, fields: Partial<Rated> = {}): Rated[] {
  return Array.from({ length: count }, () => answerWith(fields))
}
