import * as z from 'zod'
import type { Resources } from '../core/resources.ts'
import type { Definition, Scorer } from '../core/scorer.ts'
import { ScorerError } from '../errors.ts'
import type { Reply, Token } from './judge/backend.ts'
import { UnreadableReply } from './judge/reply.ts'
import { createExaminer, type Task } from './judge/task.ts'

const result = z.object({ id: z.int(), verdict: z.enum(['T', 'F']) })

type Result = z.output<typeof result>

/** A verdict's letter, in the token that holds it. Tokenizers often join it to a quote or colon. */
interface Letter {
  token: Token
  offset: number
}

const BEFORE_VERDICT = /"verdict"\s*:\s*"(?=[TF]")/g
const SMALLEST_PROBABILITY = 1e-9

function findLetters(tokens: readonly Token[]): Letter[] {
  const text = tokens.map(({ token }) => token).join('')
  let index = 0
  let start = 0
  return [...text.matchAll(BEFORE_VERDICT)].map((match) => {
    const position = match.index + match[0].length
    while (start + tokens[index].token.length <= position) start += tokens[index++].token.length
    return { token: tokens[index], offset: position - start }
  })
}

/** The probability of all listed tokens that would have put T there. An unlisted T counts as 0. */
function probabilityOfTrue({ token, offset }: Letter): number {
  const wanted = `${token.token.slice(0, offset)}T`
  const choices = new Map(
    [token, ...(token.top_logprobs ?? [])].map((it) => [it.token, it.logprob]),
  )
  const total = [...choices]
    .filter(([text]) => text.startsWith(wanted))
    .reduce((sum, [, logprob]) => sum + Math.exp(logprob), 0)
  return Math.min(total, 1)
}

/** Most probabilities crowd next to 0 and 1. Their log-odds spread them out for a learned score. */
function signalsOf(probability: number): number[] {
  const atLeastSmallest = (value: number): number => Math.max(value, SMALLEST_PROBABILITY)
  return [probability, Math.log(atLeastSmallest(probability) / atLeastSmallest(1 - probability))]
}

function read(results: Result[], { tokens }: Reply): number[][] {
  if (!tokens?.length) {
    throw new ScorerError(
      'The judge sent no logprobs, which token-probability needs. ' +
        'Use self-evaluation, or a model that gives them.',
    )
  }
  // A reasoning model may draft verdicts before it replies, so the last ones count.
  const found = findLetters(tokens)
  const letters = found.slice(Math.max(0, found.length - results.length))
  return results.map(({ verdict }, index) => {
    const letter = letters.at(index)
    if (letter?.token.token[letter.offset] !== verdict) {
      throw new UnreadableReply('its logprobs do not match its text')
    }
    return signalsOf(probabilityOfTrue(letter))
  })
}

const task: Task<Result, number[]> = {
  name: 'token-probability',
  version: 1,
  prompt: 'token-probability.v1',
  list: 'claims',
  result,
  logprobs: true,
  read,
  sketch: () => ({ result: { verdict: 'T' }, value: signalsOf(0) }),
}

/** The probability that the judge's one-letter verdict is T (Cherian, Gibbs and Candès, 2024). */
export function createTokenProbability(resources: Resources): Scorer {
  const { fingerprint, examine } = createExaminer(task, resources)
  return {
    fingerprint,
    signals: ['token-probability', 'log-odds'],
    fallible: true,
    score(claims, { prompt, context }, run) {
      const source = { prompt, context }
      return examine({ source, fields: source, texts: claims.map(({ text }) => text) }, run)
    },
  }
}

export const tokenProbability: Definition<Scorer, 'token-probability'> = {
  name: 'token-probability',
  version: 1,
  uses: { logprobs: true },
  cost: 'network',
  create: createTokenProbability,
}
