import type { Example } from '../../src/core/example.ts'
import { hashText } from '../../src/stats/random.ts'
import { publicSet } from '../../test/support/data.ts'

/** Halves RAGTruth by source, so that no context that is served was calibrated on. */
export function halves(): { calibrating: Example[]; served: Example[] } {
  const examples = publicSet('ragtruth')
  const isServed = ({ context = '' }: Example): boolean => hashText(context, 0) % 2 === 0
  return {
    calibrating: examples.filter((example) => !isServed(example)),
    served: examples.filter(isServed),
  }
}

/** `seed` tells the upstream which answer to replay. */
export function requestBody(example: Example, seed: number, fields = {}): string {
  const messages = [
    { role: 'system', content: example.context },
    { role: 'user', content: example.prompt },
  ]
  const claimgate = { group: example.group }
  return JSON.stringify({ seed, model: example.model, messages, claimgate, ...fields })
}

/** Answers cut to the given lengths. Long ones are joined from several, as are their contexts. */
export function sized(examples: Example[], typicalTimes: number, count: number): Example[] {
  const [answerLength, contextLength] = [800, 2400]
  const pool = examples.filter(
    ({ response = '', context = '' }) =>
      response.length >= answerLength && context.length >= contextLength,
  )
  const ofOwnSource = [...new Map(pool.map((example) => [example.context, example])).values()]
  return Array.from({ length: count }, (_, index): Example => {
    const parts = Array.from(
      { length: typicalTimes },
      (_, part) => ofOwnSource[(index * typicalTimes + part) % ofOwnSource.length],
    )
    const join = (field: 'response' | 'context', length: number): string =>
      parts.map((part) => `${part[field]?.slice(0, length - 2)}\n\n`).join('')
    return {
      prompt: parts[0].prompt,
      group: parts[0].group,
      response: join('response', answerLength),
      context: join('context', contextLength),
    }
  })
}
