// The roles of a whole answer's claims, whichever splitter found them.
import type { Claim, Span } from '../claim.ts'
import { Reader, type ReaderOptions } from './reader.ts'
import type { Role } from './ties.ts'

/** A stretch of the answer, and the claims that were drawn from it. Atomic claims share theirs. */
interface Stretch extends Claim {
  span: Span
  members: number[]
}

/** Undefined unless the claims follow each other through the text. */
function findStretches(response: string, claims: readonly Claim[]): Stretch[] | undefined {
  const stretches: Stretch[] = []
  for (const [index, { span }] of claims.entries()) {
    const last = stretches.at(-1)
    if (!span || span[1] > response.length) return undefined
    if (last?.span[0] === span[0] && last.span[1] === span[1]) last.members.push(index)
    else if (span[0] < (last?.span[1] ?? 0)) return undefined
    else stretches.push({ text: response.slice(...span), span, members: [index] })
  }
  return stretches
}

function readInOrder(response: string, claims: readonly Claim[], options: ReaderOptions): Role[] {
  const reader = new Reader(options)
  reader.push(response, claims)
  return reader.end()
}

/** A claim with no place in the text has no neighbours, and is read as a sentence by itself. */
function readAlone(text: string, options: ReaderOptions): Role {
  const [role] = readInOrder(text, [{ text, span: [0, text.length] }], options)
  return { ...role, isFrame: false }
}

export function readRoles(
  response: string,
  claims: readonly Claim[],
  options: ReaderOptions,
): Role[] {
  const stretches = findStretches(response, claims)
  if (!stretches) return claims.map(({ text }) => readAlone(text, options))
  const roles = readInOrder(response, stretches, options)
  if (stretches.every(({ text }, index) => text === claims[index].text)) {
    if (stretches.length === claims.length) return roles
  }
  const listMembers = (stretch: number): number[] => stretches[stretch].members
  return stretches.flatMap(({ text, members }, at) => {
    const { needs, needsOne, ...own } = roles[at]
    // Part of a sentence is enough to point back at, but a caveat must stay whole.
    const ties = {
      needs: needs.filter((other) => other > at).flatMap(listMembers),
      needsOne: [
        ...needs.filter((other) => other < at).map(listMembers),
        ...needsOne.map((group) => group.flatMap(listMembers)),
      ],
    }
    return members.map((index): Role => {
      const saysMore =
        own.isPlain &&
        claims[index].text !== text &&
        !readAlone(claims[index].text, options).isPlain
      return {
        ...own,
        ...(saysMore && { isPlain: false, isSubstance: true, isFrame: false }),
        ...ties,
      }
    })
  })
}

/** An answer with its claims, as an example or a verdict holds them. */
interface SplitAnswer {
  prompt?: string
  context?: string
  response?: string
  claims: readonly Claim[]
}

/**
 * For each claim, whether it asserts nothing, as a greeting or a plain heading does. A fit counts
 * such a claim as true unless it is labelled false, so a labelling tool need not ask about it.
 */
export function findPlainClaims(answer: SplitAnswer): boolean[] {
  const { prompt = '', context = '', response = '', claims } = answer
  const roles = readRoles(response, claims, { prompt, context, streaming: false })
  return roles.map(({ isPlain }) => isPlain)
}
