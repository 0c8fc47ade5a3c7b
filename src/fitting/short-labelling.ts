// With the score fixed, a threshold rests only on the few highest-scoring false claims. So claims are
// asked about from the top score down, and no further than can still move it. A claim that is never
// asked about counts as false in the fit, which then gives exactly the threshold of full labels.
import { conformalRank, fewestForQuantile } from '../stats/conformal.ts'
import { binomialUpperBound } from '../stats/distributions.ts'

export interface ScoredClaim {
  score: number
  /** Absent until someone has been asked. */
  label?: boolean
}

/** The guarantee that the labels are for. */
export interface Aim {
  alpha: number
  maxFalse?: number
  delta?: number
}

/** Some claims of one answer, to be labelled together. Both are indexes. */
export interface Question {
  answer: number
  claims: number[]
}

export interface Outlook {
  /** What to ask now, first things first. It is empty once the threshold is settled. */
  questions: Question[]
  /** The most claims that may still be asked about. Each false one that is found can cut it short. */
  left: number
}

/**
 * How many answers to start with. On RAGTruth, 60 keep about as much as 300 do. A stronger guarantee
 * rests on rarer mistakes, so it takes enough answers to allow two of them.
 */
export function usualSampleSize(alpha: number): number {
  return Math.max(60, 2 * fewestForQuantile(alpha) + 1)
}

type Answer = readonly ScoredClaim[]

/**
 * Going strictly by score would ask the fewest claims, and open an answer again for each. So claims
 * are taken in bands, as shares of them all, and an answer is opened once in a band. The first band is
 * wide, since a threshold that high would leave little to show.
 */
const BAND_ENDS = [0.35, 0.45, 0.55, 0.65, 0.75, 0.85]

const descending = (a: number, b: number): number => (a === b ? 0 : a < b ? 1 : -1)

/** The answer is known to fail at any threshold under this. */
function knownConformity(answer: Answer, maxFalse: number): number {
  const scores = answer.filter(({ label }) => label === false).map(({ score }) => score)
  return scores.sort(descending)[maxFalse] ?? -Infinity
}

function bandFloor(answers: readonly Answer[], highestOpen: number): number {
  const scores = answers.flatMap((answer) => answer.map(({ score }) => score)).sort(descending)
  const floors = BAND_ENDS.map((share) => scores[Math.floor(share * scores.length)])
  return floors.find((floor) => floor < highestOpen) ?? -Infinity
}

/** Says which labels can still move the threshold. It keeps no state, so work can stop and resume anywhere. */
export function planQuestions(answers: readonly Answer[], aim: Aim): Outlook {
  const { alpha, maxFalse = 0, delta } = aim
  const size = answers.filter(({ length }) => length > 0).length
  const wanted = Math.max(0, size + 1 - conformalRank(size, alpha, delta))
  const known = answers.map((answer) => knownConformity(answer, maxFalse))
  const lowestThreshold = wanted === 0 ? Infinity : known.toSorted(descending)[wanted - 1]
  const open = answers.map((answer, at) => {
    const floor = Math.max(lowestThreshold, known[at])
    return answer.map(({ score, label }) =>
      label === undefined && score > floor ? score : -Infinity,
    )
  })
  const highest = open.map((scores) => Math.max(...scores))
  const floor = bandFloor(answers, Math.max(...highest))
  const questions = open
    .map((scores, answer) => ({
      answer,
      claims: scores.flatMap((score, claim) => (score > floor ? claim : [])),
    }))
    .filter(({ claims }) => claims.length > 0)
    .sort((a, b) => descending(highest[a.answer], highest[b.answer]))
  return { questions, left: open.flat().filter((score) => score > -Infinity).length }
}

/**
 * Where the real rate of success falls for nine calibrations in ten, when each is fitted on `size`
 * answers. That rate is Beta(r, size + 1 − r) for the rank r (Vovk 2012).
 */
export function likelyCoverage(size: number, { alpha, delta }: Aim): [number, number] {
  const allowed = size - conformalRank(size, alpha, delta)
  if (allowed < 0) return [1, 1]
  return [1 - binomialUpperBound(allowed, size, 0.05), 1 - binomialUpperBound(allowed, size, 0.95)]
}
