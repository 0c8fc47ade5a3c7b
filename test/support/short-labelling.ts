import { overlaps } from '../../src/claims/claim.ts'
import type { Example } from '../../src/core/example.ts'
import { type Aim, planQuestions } from '../../src/fitting/short-labelling.ts'
import { createGate } from '../../src/library.ts'

/** Each answer as the starter splits and scores it, with the truth of each claim. */
export async function scoreWithTruth(examples: Example[], calibration = 'starter') {
  const gate = createGate({ calibration })
  const scored = []
  for (const { id, prompt, context, response, claims = [], errors = [] } of examples) {
    const wrong = claims.flatMap(({ label, span }) => (label ? [] : [span ?? [0, Infinity]]))
    const verdict = await gate.filter({ prompt, context, response })
    const found = verdict.claims.map(({ text, span, score, kept }) => {
      const truth = ![...errors, ...wrong].some((error) => overlaps(error, span))
      return { text, span, score, kept, truth }
    })
    scored.push({ id, prompt, context, response, claims: found })
  }
  await gate.close()
  return scored
}

/** Answers every question truthfully. A screen takes one key if all is true, and else one a claim and one to save. */
export function answerQuestions(truths: { score: number; truth: boolean }[][], aim: Aim) {
  const answers = truths.map((claims) => claims.map(({ score }) => ({ score, label: undefined })))
  const effort = { asked: 0, screens: 0, keys: 0 }
  for (;;) {
    const [question] = planQuestions(answers, aim).questions
    if (!question)
      return { ...effort, labels: answers.map((each) => each.map(({ label }) => label)) }
    const { answer, claims } = question
    for (const claim of claims) answers[answer][claim].label = truths[answer][claim].truth
    effort.asked += claims.length
    effort.screens++
    effort.keys += claims.every((claim) => truths[answer][claim].truth) ? 1 : claims.length + 1
  }
}

/** The same answers as examples twice: with every label, and with those that were asked for. */
export function labelBothWays(scored: Awaited<ReturnType<typeof scoreWithTruth>>, aim: Aim) {
  const { labels, ...effort } = answerQuestions(
    scored.map(({ claims }) => claims),
    aim,
  )
  const relabel = (labelOf) =>
    scored.map((answer, at) => ({
      ...answer,
      claims: answer.claims.map(({ text, span, truth }, index) => ({
        text,
        span,
        label: labelOf(truth, at, index),
      })),
    }))
  const short = relabel((_, at, index) => labels[at][index])
  return {
    ...effort,
    full: relabel((truth) => truth),
    short: short.map((example) => ({ ...example, labelledFor: 'starter' })),
  }
}
