import * as z from 'zod'

/** What a method guarantees, before anything is said of the labels. */
export const termsSchema = z.object({
  /** The method that set the threshold. */
  method: z.string(),
  /** The level that really holds: the chance of success, or one less the bound on a mean loss. */
  level: z.number(),
  /** How many false claims an answer may keep and still count as a success. */
  maxFalse: z.int().nonnegative(),
  /** What the guarantee is averaged over: all traffic, each group, a conversation, and so on. */
  scope: z.enum(['marginal', 'group', 'cluster', 'conversation', 'long-run']),
  /** Present when `level` is a share of the answers that are shown. Otherwise withheld ones count. */
  among: z.literal('shown').optional(),
  /** An answer that keeps less than this share of its claims is withheld, whatever the policy says. */
  minKept: z.number().optional(),
  /** For a conversation: how many turns the guarantee reaches. */
  turns: z.int().optional(),
  /** How many of those turns may break the guarantee. */
  maxBadTurns: z.int().optional(),
  /** Present when the guarantee holds for this very calibration, with this confidence. Without it,
   * the guarantee holds in expectation over the sets that could have been drawn to calibrate. */
  confidence: z.number().optional(),
  /** Present when the guarantee bounds the mean of this loss by `1 - level`. */
  loss: z.string().optional(),
  /** How far `level` lies under the level that was aimed at. */
  slack: z.number().optional(),
  /** False when no finite-sample theorem backs the guarantee. */
  proven: z.boolean(),
  /** What must hold besides traffic being like the examples. One sentence each. */
  assumptions: z.array(z.string()).optional(),
  /** The guarantee in plain words. */
  statement: z.string(),
})

export const guaranteeSchema = termsSchema.extend({
  /** Who decided which of the examples' claims were false. */
  labelledBy: z.enum(['people', 'model', 'mixed']),
  /** Present when doubtful claims were marked and not removed. Nothing is guaranteed of those. */
  about: z.literal('unmarked').optional(),
})

export type Terms = z.output<typeof termsSchema>
/** What is guaranteed of a filtered answer. */
export type Guarantee = z.output<typeof guaranteeSchema>
export type LabelSource = Guarantee['labelledBy']

export function labelSourceAmong(answers: number, byModel: number): LabelSource {
  if (byModel === 0) return 'people'
  return byModel === answers ? 'model' : 'mixed'
}

const LABEL_CAVEATS: Record<LabelSource, string[]> = {
  people: [],
  model: ['A model gave the labels, so "false" means what that model would call false.'],
  mixed: ['A model gave some of the labels, so "false" partly means what it would call false.'],
}

const WITHHELD_COUNT = 'Withheld answers count as successes, so those shown may fail more often.'
const WITHHELD_LEFT_OUT = 'Withheld answers are not counted.'
const OF_SHOWN = 'of the answers that are shown'
const LUCK = 'Luck in which examples were labelled can put the real rate above or below it.'
const WEAK = 'This is a weak guarantee: most answers may fail.'

/** What one verdict may have to add to its calibration's statement. */
export const CAVEATS = {
  oldRewrites: "This assumes that the judge's rewrites say just what their sentences do.",
  oldCount: 'A sentence counts as one claim, however many errors it holds.',
  oldConfidence: 'This assumes that no two examples shared a question, a source or a user.',
  passed: 'Answers that could not be checked are shown too, and are not counted.',
  unchecked: 'Parts listed as unchecked, such as code, are not covered.',
  json: 'In this JSON, only some strings were checked. The rest, such as names and numbers, is as the model gave it, and may be false.',
  unusual:
    'This answer is unlike the examples, as its warnings say, so the guarantee may not hold.',
  earlier:
    'Earlier checked answers served as sources, so an error that remained in one may be repeated here.',
}

const wordConfidence = (confidence: string): string =>
  `It holds with ${confidence} confidence, which allows for luck in which examples were labelled.`

/** What should hold of an answer: with the chance `level`, or else on average. */
export interface Bound {
  /** Such as "no false claim remains". */
  outcome: string
  level?: number
}

/** What a guarantee is averaged over. */
export type Extent =
  | { over: 'answers' }
  | { over: 'shown' }
  | { over: 'groups'; fields: readonly string[]; features: readonly string[] }
  | { over: 'clusters'; sharing: readonly string[] }
  | { over: 'turns'; late: 'withhold' | 'filter' }
  /** The answers that are given this one level; or, with `strongest`, those of each level. */
  | { over: 'level'; strongest?: number }
  /** Random audits, of which `allowance` more may have failed. Without it, the rate is only an aim. */
  | { over: 'audits'; allowance?: number }

/** A method's terms before they are put into words. */
export interface DraftTerms extends Omit<Terms, 'statement'> {
  bound: Bound
  extent: Extent
  /** Further sentences on what the guarantee does or does not cover. */
  remarks?: readonly string[]
}

export function quoted(names: readonly string[]): string {
  const all = names.map((name) => `"${name}"`)
  return all.length < 2 ? all.join('') : `${all.slice(0, -1).join(', ')} and ${all.at(-1)}`
}

/** "With probability 90%, no false claim remains", without a full stop. */
export function wordBound({ outcome, level }: Bound): string {
  return `${level === undefined ? 'On average' : `With probability ${percent(level)}`}, ${outcome}`
}

export function wordAmongShown({ outcome, level = 0 }: Bound): string {
  return `In at least ${percent(level)} ${OF_SHOWN}, ${outcome}`
}

function wordLongRun({ outcome, level }: Bound, allowance: number | undefined): string {
  const aim =
    level === undefined
      ? `${outcome}, on average over randomly audited answers`
      : `${outcome} in at least ${percent(level)} of randomly audited answers`
  const extent = 'This is an average over time, and says nothing of any one answer or group.'
  if (allowance === undefined) return `The aim is that in the long run, ${aim}. ${extent}`
  return (
    `In the long run, ${aim}, however the traffic changes. ${extent} So far, up to ${allowance} ` +
    "more audits may have failed, plus as many as ever awaited labels, or a gateway's next " +
    'refresh, at once. Without audits, nothing is guaranteed.'
  )
}

function wordExtent({ bound, extent, confidence, turns, maxBadTurns }: DraftTerms): string {
  const opening = wordBound(bound)
  const luck = confidence === undefined ? LUCK : wordConfidence(percent(confidence))
  const like = `like the calibration's examples. ${luck}`
  switch (extent.over) {
    case 'answers':
      return `${opening}. This is an average over answers ${like}`
    case 'shown':
      return `${wordAmongShown(bound)}. This is an average over answers ${like}`
    case 'groups': {
      const { fields, features } = extent
      const apart = fields.length > 1 ? ', taking one field at a time' : ''
      const average =
        fields.length > 0
          ? `This holds within each group by ${quoted(fields)}${apart}, as an average over the group's`
          : 'This is an average over'
      const reweighted = ` It still holds if traffic is reweighted linearly in ${quoted(features)}, but is not guaranteed at each single value.`
      return `${opening}. ${average} answers ${like}${features.length > 0 ? reweighted : ''}`
    }
    case 'clusters':
      return (
        `${opening}. Answers with the same ${extent.sharing.join(' or ')} are one cluster. ` +
        `This is an average over the answers of a new cluster ${like}`
      )
    case 'turns': {
      const covered = turns === 1 ? 'the first turn' : `every one of the first ${turns} turns`
      const spared = maxBadTurns ? ` except at most ${maxBadTurns}` : ''
      const late = extent.late === 'withhold' ? 'are withheld' : 'are filtered with no guarantee'
      return (
        `${opening}, in ${covered} of this conversation${spared}. Later turns ${late}. ` +
        `This is an average over conversations ${like}`
      )
    }
    case 'level': {
      const { strongest } = extent
      const among = `among answers ${like}`
      if (strongest === undefined) {
        return `${opening}. This is an average over the answers that are given this level, ${among}`
      }
      const range = ` That is the weakest level: each verdict states its answer's own, up to ${percent(strongest)}.`
      return `${opening}.${strongest === bound.level ? '' : range} A level is an average over the answers that are given it, ${among}`
    }
    case 'audits':
      return wordLongRun(bound, extent.allowance)
  }
}

/** The one place where a guarantee is put into words. */
export function wordPromise(draft: DraftTerms): string {
  const { among, bound, remarks = [] } = draft
  const weak = (bound.level ?? 1) < 0.5 ? [WEAK] : []
  const withheld = among ? WITHHELD_LEFT_OUT : WITHHELD_COUNT
  return [wordExtent(draft), withheld, ...weak, ...remarks].join(' ')
}

/** How release 0.1.0 ended the sentence on what a guarantee is averaged over. */
const RELEASED_ENDING =
  /, and (?:over the draw of those examples|holds for this very calibration with (\S+) confidence)(?: and the seed)?\./

/** A stored guarantee in today's words, with the conditions that its release left unsaid. */
export function reword<Stated extends Pick<Terms, 'statement'>>(terms: Stated): Stated {
  const statement = terms.statement.replace(
    RELEASED_ENDING,
    (_, confidence?: string) =>
      `. ${confidence === undefined ? LUCK : wordConfidence(confidence)} ${WITHHELD_COUNT}`,
  )
  return statement === terms.statement ? terms : { ...terms, statement }
}

/**
 * For a policy that shows other answers than the fit counted on. What is proved of those shown
 * still holds of all answers, if the withheld ones count as successes.
 */
export function countWithheld(guarantee: Guarantee): Guarantee {
  if (!guarantee.among) return guarantee
  const { among: _among, statement, ...rest } = guarantee
  return {
    ...rest,
    statement: statement
      .replace(OF_SHOWN, 'of all answers')
      .replace(WITHHELD_LEFT_OUT, WITHHELD_COUNT),
  }
}

/** Makes each variation of a guarantee once, so that an answer costs no more than a look-up. */
function remember<Key>(
  vary: (guarantee: Guarantee, key: Key) => Guarantee,
): (guarantee: Guarantee, key: Key) => Guarantee {
  const made = new WeakMap<Guarantee, Map<Key, Guarantee>>()
  return (guarantee, key) => {
    const variations = made.get(guarantee) ?? new Map<Key, Guarantee>()
    const known = variations.get(key)
    if (known) return known
    const variation = vary(guarantee, key)
    made.set(guarantee, variations.set(key, variation))
    return variation
  }
}

/** A guarantee whose statement also holds this fixed sentence. */
export const addCaveat = remember((guarantee, caveat: string) =>
  guarantee.statement.includes(caveat)
    ? guarantee
    : { ...guarantee, statement: `${guarantee.statement} ${caveat}` },
)

/** Ends a statement with all that it rests on, so that the statement alone tells the whole guarantee. */
function withConditions(guarantee: Guarantee): Guarantee {
  const { statement, proven, assumptions = [], labelledBy } = guarantee
  const caveat = proven ? [] : ['No theorem backs this at a finite number of examples.']
  const sentences = [statement, ...caveat, ...assumptions, ...LABEL_CAVEATS[labelledBy]]
  return { ...guarantee, statement: sentences.join(' ') }
}

export function stateGuarantee(
  draft: DraftTerms,
  labelledBy: LabelSource,
  moreAssumptions: readonly string[] = [],
): Guarantee {
  const { bound: _bound, extent: _extent, remarks: _remarks, ...terms } = draft
  const assumptions = [...new Set([...(terms.assumptions ?? []), ...moreAssumptions])]
  const statement = wordPromise(draft)
  return withConditions({
    ...terms,
    statement,
    ...(assumptions.length > 0 && { assumptions }),
    labelledBy,
  })
}

/**
 * One answer's own terms still rest on everything that the calibration assumes. A method makes its
 * few kinds of terms when it loads, and not for each answer.
 */
export const amendGuarantee = remember((guarantee, own: Partial<Terms>) => {
  const amended = { ...guarantee, ...own }
  return own.statement === undefined ? amended : withConditions(reword(amended))
})

/** A guarantee that is already stated, with one more thing that it rests on. */
export const assuming = remember((guarantee, assumption: string) => ({
  ...guarantee,
  assumptions: [...(guarantee.assumptions ?? []), assumption],
  statement: `${guarantee.statement} ${assumption}`,
}))

/** Rounds down, so that the words never guarantee more than the number. */
export function percent(level: number): string {
  return `${Math.floor(level * 10_000 + 1e-6) / 100}%`
}

/** The terms of a proven guarantee over all traffic. */
export function marginalTerms(
  method: string,
  bound: Bound,
  { level, maxFalse, delta }: { level: number; maxFalse: number; delta?: number },
): DraftTerms {
  const confidence = delta !== undefined && { confidence: 1 - delta }
  return {
    method,
    level,
    maxFalse,
    scope: 'marginal',
    ...confidence,
    proven: true,
    bound,
    extent: { over: 'answers' },
  }
}

export function boundFalseClaims(level: number, maxFalse: number): Bound {
  if (maxFalse === 0) return { level, outcome: 'no false claim remains' }
  const remain = maxFalse === 1 ? 'claim remains' : 'claims remain'
  return { level, outcome: `at most ${maxFalse} false ${remain}` }
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`
}

export const ABOUT_UNMARKED =
  'Doubtful claims are marked, not removed, and this guarantee is about the unmarked text only.'

export function limitToUnmarked(guarantee: Guarantee): Guarantee {
  return { ...guarantee, about: 'unmarked', statement: `${ABOUT_UNMARKED} ${guarantee.statement}` }
}
