import * as z from 'zod'
import type { Edit, Rendering, Unchecked } from '../claims/claim.ts'
import { dropRemovedCode } from '../claims/write/introduced.ts'
import { listKept } from './answer.ts'
import type { Calibration } from './calibration.ts'
import type { Decision } from './decider.ts'
import { type Citation, citationSchema } from './evidence.ts'
import { spanSchema } from './example.ts'
import {
  addCaveat,
  CAVEATS,
  countWithheld,
  type Guarantee,
  guaranteeSchema,
  limitToUnmarked,
} from './guarantee.ts'
import { reasonFor } from './observer.ts'
import type { PolicySettings } from './policy.ts'
import { warningsFor } from './profile.ts'
import type { JudgeUsage } from './scorer.ts'
import { countFacts, keepsTooFew } from './showing.ts'
import { thresholdSchema, writeThreshold } from './threshold.ts'
import { chooseFallback } from './wording.ts'

export const verdictSchema = z.object({
  /** The answer's own `id`, if it had one. */
  id: z.string().optional(),
  /** `checked`: filtered, under `guarantee`. `screened`: filtered by a starter, with no guarantee. `withheld`: nothing could be kept. `unchecked`: sent as it came. */
  status: z.enum(['checked', 'screened', 'withheld', 'unchecked']),
  /** Why the answer was withheld or left unchecked. It never quotes the answer. */
  reason: z.string().optional(),
  /** What to show: the answer less its doubtful claims, or the fallback if it was withheld. */
  text: z.string(),
  /** The id of the calibration that decided. */
  calibration: z.string().optional(),
  /** A claim was kept if its score was above this. */
  threshold: thresholdSchema.optional(),
  /** How many claims remain. */
  kept: z.int(),
  /** How many claims were removed, or in flag mode marked. */
  removed: z.int(),
  /** What is guaranteed of `text`. Its `statement` says so in words. Absent when the answer is unchecked. */
  guarantee: guaranteeSchema.optional(),
  /** Every claim with its score, the removed ones too: do not show these to your users. */
  claims: z.array(
    z.object({
      text: z.string(),
      span: spanSchema.optional(),
      score: z.number(),
      kept: z.boolean(),
      /** Set on a greeting, a plain heading or the like, which needs no source. */
      assertsNothing: z.literal(true).optional(),
      /** On request, the source passage that is closest to a kept claim. */
      evidence: citationSchema.optional(),
    }),
  ),
  /** Parts that went out without a check, such as code blocks. */
  unchecked: z.array(z.object({ kind: z.string(), span: spanSchema.optional() })).optional(),
  /** Signs that this answer is unlike the calibration's examples. */
  warnings: z.array(z.string()).optional(),
  /** What the judge model spent on this answer, if it was called. */
  judge: z
    .object({
      calls: z.int(),
      promptTokens: z.int(),
      completionTokens: z.int(),
      milliseconds: z.number(),
    })
    .optional(),
})

/** What happened to one answer. */
export type Verdict = z.output<typeof verdictSchema>

/** A verdict that is safe to send beside the filtered answer: it holds no removed text. */
export type BriefVerdict = Omit<Verdict, 'text' | 'claims'> & {
  /** On request, each kept claim that has a source passage, with that passage. */
  evidence?: (Citation & { claim: string })[]
}

export function brief({ text: _text, claims, ...rest }: Verdict): BriefVerdict {
  const evidence = claims.flatMap((claim) =>
    claim.evidence ? [{ claim: claim.text, ...claim.evidence }] : [],
  )
  return evidence.length > 0 ? { ...rest, evidence } : rest
}

/** A verdict, with the edits that turn the answer into its text. */
export interface EditedVerdict {
  verdict: Verdict
  edits: readonly Edit[]
  /** Set when the answer could not be checked, so that another try may do better. */
  hasFailed?: true
}

/** What a verdict depends on besides the answer. */
export interface Rules extends Pick<PolicySettings, 'fallback' | 'onFailure' | 'language'> {
  mode?: PolicySettings['mode']
  onUnusual?: PolicySettings['onUnusual']
  calibration?: Calibration
  /** It gives the language of the fallback, if the answer is too short to. */
  prompt?: string
}

export type GateRules = Rules & PolicySettings & { calibration: Calibration }

/** An answer that has been decided on and rendered, whether whole or as it arrived. */
export interface Decided {
  response: string
  decision: Decision
  rendering: Rendering
  unchecked: Unchecked[]
  isSection?: boolean
}

const SHADOW = 'Shadow mode removed nothing. The counts say what would have been removed.'

const UNUSUAL = "This answer is unlike the calibration's examples, as its warnings say."

/** Lists parts that go out without a check, and has the verdict's statement exclude them. */
export function addUnchecked(verdict: Verdict, parts: readonly Unchecked[]): Verdict {
  if (parts.length === 0) return verdict
  verdict.unchecked = [...(verdict.unchecked ?? []), ...parts]
  verdict.guarantee &&= addCaveat(verdict.guarantee, CAVEATS.unchecked)
  if (parts.some(({ kind }) => kind === 'json')) {
    verdict.guarantee &&= addCaveat(verdict.guarantee, CAVEATS.json)
  }
  return verdict
}

export function passes({ answer, threshold }: Decision): boolean[] {
  return listKept(answer, threshold)
}

/** The answer goes out as it came, and nothing is guaranteed. */
export function leftUnchecked(
  response: string,
  reason: string,
  { calibration }: Rules,
): EditedVerdict {
  const verdict: Verdict = {
    status: 'unchecked',
    reason,
    text: response,
    ...(calibration && { calibration: calibration.id }),
    kept: 0,
    removed: 0,
    claims: [],
  }
  return { verdict, edits: [] }
}

/** The fallback takes the answer's place. */
export function withhold(response: string, verdict: Verdict, rules: Rules): EditedVerdict {
  const version = rules.calibration?.splitter.version ?? 1
  const fallback = chooseFallback(rules, version, response, rules.prompt)
  return {
    verdict: { ...verdict, status: 'withheld', text: fallback },
    edits: [{ span: [0, response.length], text: fallback }],
  }
}

/** The answer could not be checked, so the policy's `onFailure` decides. */
export function failed(response: string, error: unknown, rules: Rules): EditedVerdict {
  const outcome = leftUnchecked(response, reasonFor(error), rules)
  const isPassed = rules.onFailure === 'pass' || rules.mode === 'shadow'
  return { ...(isPassed ? outcome : withhold(response, outcome.verdict, rules)), hasFailed: true }
}

/** A policy that shows other answers than the fit counted on has no guarantee among those shown. */
export function adaptGuarantee(
  guarantee: Guarantee,
  { mode, minKept, onFailure }: Pick<PolicySettings, 'mode' | 'minKept' | 'onFailure'>,
): Guarantee {
  if (mode === 'flag') return limitToUnmarked(countWithheld(guarantee))
  if (minKept > (guarantee.minKept ?? 0)) return countWithheld(guarantee)
  return guarantee.among && onFailure === 'pass' ? addCaveat(guarantee, CAVEATS.passed) : guarantee
}

/** The share of its claims that an answer must keep. A calibration's own binds flag mode too. */
export function findMinKept({ mode, minKept, calibration }: GateRules): number {
  return Math.max(mode === 'flag' ? 0 : minKept, calibration.guarantee.minKept ?? 0)
}

function applyDecision(
  { response, decision, rendering, unchecked, isSection }: Decided,
  rules: GateRules,
): EditedVerdict {
  const { answer, threshold, reason } = decision
  const guarantee = adaptGuarantee(decision.guarantee, rules)
  if (answer.claims.length === 0 && unchecked.length > 0) {
    const outcome = leftUnchecked(response, 'The answer has no claim to check.', rules)
    outcome.verdict.unchecked = unchecked
    return outcome
  }
  const warnings = warningsFor(
    isSection ? { ...answer, turn: 0 } : answer,
    rules.calibration.profile,
  )
  for (const own of decision.warnings ?? []) if (!warnings.includes(own)) warnings.push(own)
  const isRefused = warnings.length > 0 && rules.onUnusual === 'withhold'
  const passed = isRefused ? answer.scores.map(() => false) : passes(decision)
  for (const index of rendering.orphans) passed[index] = false
  const kept = passed.filter(Boolean).length
  const verdict: Verdict = {
    status: 'checked',
    text: rendering.text,
    calibration: rules.calibration.id,
    threshold: writeThreshold(threshold),
    kept,
    removed: passed.length - kept,
    guarantee: warnings.length > 0 ? addCaveat(guarantee, CAVEATS.unusual) : guarantee,
    claims: answer.claims.map(({ text, span }, index) => {
      const score = answer.scores[index]
      return span
        ? { text, span, score, kept: passed[index] }
        : { text, score, kept: passed[index] }
    }),
  }
  for (const [index, { isPlain }] of answer.roles?.entries() ?? []) {
    if (isPlain) verdict.claims[index].assertsNothing = true
  }
  if (warnings.length > 0) verdict.warnings = warnings
  if (rules.mode === 'shadow') {
    const { guarantee: _void, ...found } = verdict
    return { verdict: { ...found, status: 'unchecked', reason: SHADOW, text: response }, edits: [] }
  }
  const [facts, minKept] = [countFacts(answer, passed), findMinKept(rules)]
  const hasTooFew = keepsTooFew(facts, minKept)
  if (rules.mode === 'flag' && !isRefused && !hasTooFew) {
    return { verdict: addUnchecked(verdict, unchecked), edits: rendering.edits }
  }
  if (kept > 0 && hasTooFew) {
    const claims = verdict.claims.map((claim) => ({ ...claim, kept: false }))
    const tooFew = `Only ${facts.kept} of ${facts.all} claims could be kept, and "minKept" is ${minKept}.`
    return withhold(
      response,
      { ...verdict, reason: tooFew, claims, kept: 0, removed: claims.length },
      rules,
    )
  }
  if (kept === 0 && passed.length > 0) {
    verdict.reason = isRefused ? UNUSUAL : (reason ?? 'No claim scored above the threshold.')
    return withhold(response, verdict, rules)
  }
  const { edits } = rendering
  return { verdict: addUnchecked(verdict, dropRemovedCode(unchecked, edits)), edits }
}

/** A starter guarantees nothing, so its verdicts have no guarantee to state or to warn about. */
function asScreened({ verdict, ...rest }: EditedVerdict): EditedVerdict {
  const { guarantee: _guarantee, warnings: _warnings, ...found } = verdict
  if (found.status === 'checked') found.status = 'screened'
  return { ...rest, verdict: found }
}

function annotate(verdict: Verdict, { decision, rendering }: Decided): void {
  if (!decision.annotators || verdict.claims.length === 0) return
  const kept = passes(decision)
  for (const index of rendering.orphans) kept[index] = false
  const shown = verdict.claims.map((claim) => claim.kept)
  for (const annotator of decision.annotators) {
    const added = annotator({ answer: decision.answer, kept }, shown)
    Object.assign(verdict, added.verdict)
    for (const [index, own] of added.claims?.entries() ?? [])
      Object.assign(verdict.claims[index], own)
  }
}

export function decided(answer: Decided, rules: GateRules): EditedVerdict {
  const outcome = applyDecision(answer, rules)
  annotate(outcome.verdict, answer)
  return rules.calibration.starter ? asScreened(outcome) : outcome
}

/** Adds the answer's id, and what the judge spent on it. */
export function withId(
  outcome: EditedVerdict,
  id: string | undefined,
  usage: JudgeUsage,
): EditedVerdict {
  if (id !== undefined) outcome.verdict = { id, ...outcome.verdict }
  if (usage.calls > 0) outcome.verdict.judge = usage
  return outcome
}
