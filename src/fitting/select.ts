import type { Slot } from '../core/answer.ts'
import { contentHash } from '../core/content-hash.ts'
import { type Example, exampleSchema } from '../core/example.ts'
import { count } from '../core/guarantee.ts'
import { InputError, parseInput } from '../errors.ts'
import type { FitOptions } from '../fitting/settings.ts'
import { hashText } from '../stats/random.ts'
import { hasLabels, isPartlyLabelled } from './labels.ts'

export type Examples = Iterable<Example> | AsyncIterable<Example>

/** A set's examples, by what they can be used for. */
export interface Selection {
  labelled: Example[]
  /** Those with judge labels alone, if the method can use them. */
  judged: Example[]
  /** A conversation that has labelled turns and unlabelled ones, if there is one. */
  partlyLabelled?: string
  /** How many were left out for having no labels. */
  leftOut?: number
  notes: string[]
}

const digests = new WeakMap<Example, string>()

/** Two 32-bit hashes, so that a million examples do not collide. A fit asks for each twice. */
function digestOf(example: Example): string {
  const known = digests.get(example)
  if (known !== undefined) return known
  const text = JSON.stringify(example)
  const digest = `${hashText(text, 1)}.${hashText(text, 2)}`
  digests.set(example, digest)
  return digest
}

/** A hash of some examples, whatever their order. */
export function hashExamples(examples: readonly Example[]): string {
  return contentHash(examples.map(digestOf).sort())
}

/**
 * Whether `plan` may look at an example. This depends on the example alone, so it stays the same as
 * a set grows. It does not go by the prompt, of which a set may have only a few: the fit would then
 * lack whole kinds of traffic.
 */
export function isForPlanning(example: Example): boolean {
  const { conversation, prompt, context, response, claims } = example
  const answer = response || (claims ?? []).map(({ text }) => text).join(' ')
  const key = conversation ?? JSON.stringify([prompt, context, answer])
  return hashText(key, hashText('plan', 0)) % 3 === 0
}

/** Counting an example twice would break the guarantee. Without ids, it may be a true repeat. */
async function readDistinct(examples: Examples): Promise<{ distinct: Example[]; notes: string[] }> {
  const distinct: Example[] = []
  const seen = new Set<string>()
  let [read, suspects] = [0, 0]
  for await (const value of examples) {
    const example = parseInput(exampleSchema, value, `Example ${++read}`)
    const digest = digestOf(example)
    if (seen.has(digest) && example.id === undefined) suspects++
    if (!seen.has(digest) || example.id === undefined) distinct.push(example)
    seen.add(digest)
  }
  const notes: string[] = []
  if (read > distinct.length) {
    notes.push(`Left out ${count(read - distinct.length, 'exact duplicate')} of other examples.`)
  }
  if (suspects > 0) {
    notes.push(
      `Found ${count(suspects, 'example')} identical to another. If they are copies, remove them: ` +
        'the guarantee counts each as a separate answer.',
    )
  }
  return { distinct, notes }
}

/** Such labels follow one score, so they would mislead any other, and any estimate of retention. */
function withoutShortLabels(examples: readonly Example[], notes: string[]): Example[] {
  const whole = examples.filter(({ labelledFor }) => labelledFor === undefined)
  const short = examples.length - whole.length
  if (short === 0) return whole
  if (whole.every(({ putOff }) => putOff)) {
    throw new InputError(
      (option) =>
        'These examples were labelled the short way, which can set one threshold and nothing else. ' +
        `Use "fit" with ${option('scoreFrom', 'starter')} and no other method, or label every claim.`,
    )
  }
  notes.push(`Left out ${count(short, 'example')} labelled the short way.`)
  return whole
}

/**
 * A review that only ticks what it can confirm leaves no mark on a wholly false answer. Such a review
 * calls nothing false, and leaves some answers partly labelled. This finds the answers that it may have seen.
 */
function findUnconfirmed(examples: readonly Example[], slot: Slot): Example[] {
  const labelled = examples.filter((example) => hasLabels(example, slot))
  const claims = labelled.flatMap((example) => example.claims ?? [])
  const marksErrors = slot === 'label' && labelled.some((each) => each.errors ?? each.labelledFor)
  if (marksErrors || claims.some((claim) => claim[slot] === false)) return []
  if (!labelled.some((example) => isPartlyLabelled(example, slot))) return []
  const listsEveryClaim = claims.some((claim) => claim[slot] === undefined)
  return examples.filter((each) => !hasLabels(each, slot) && (each.claims || !listsEveryClaim))
}

export async function selectExamples(
  examples: Examples,
  { labels, unlabelled, afterPlan }: FitOptions,
  usesJudged: boolean,
  takesShortLabels = false,
): Promise<Selection> {
  const { distinct: read, notes } = await readDistinct(examples)
  const all = takesShortLabels ? read : withoutShortLabels(read, notes)
  const distinct = afterPlan ? all.filter((example) => !isForPlanning(example)) : all
  if (afterPlan) {
    notes.push(`Left out ${count(all.length - distinct.length, 'example')} that "plan" looks at.`)
  }
  const slot = labels === 'judge' ? 'judge' : 'label'
  const unconfirmed = new Set(
    (unlabelled === 'false' ? findUnconfirmed(distinct, slot) : []).filter(
      (each) => !(usesJudged && hasLabels(each, 'judge')),
    ),
  )
  const putOff = distinct.filter((each) => each.putOff && !hasLabels(each, slot))
  const counts = (each: Example): boolean =>
    hasLabels(each, slot) || each.putOff || unconfirmed.has(each)
  const labelled = distinct.filter(counts)
  const onlyJudged = distinct.filter((each) => !counts(each) && hasLabels(each, 'judge'))
  if (labelled.length === 0 && onlyJudged.length > 0) {
    throw new InputError(
      (option) =>
        `No example has a reference "label", but ${onlyJudged.length} have judge labels. Label some ` +
        `examples yourself, or take the judge at its word with ${option('labels', 'judge')}.`,
    )
  }
  const judged = usesJudged ? onlyJudged : []
  const unused = distinct.length - labelled.length - judged.length
  if (unused > 0) notes.push(`Left out ${count(unused, 'example')} with no "${slot}" on any claim.`)
  if (unconfirmed.size > 0) {
    notes.push(
      'No claim is labelled false, so the review seems to tick only what it can confirm. The ' +
        `${count(unconfirmed.size, 'example')} with no tick count as wholly false. Remove any that nobody reviewed.`,
    )
  }
  if (putOff.length > 0) {
    notes.push(
      `A reviewer put off ${count(putOff.length, 'example')}. Hard answers are more often wrong, so ` +
        'they count as wholly false. Label them to keep more.',
    )
  }
  const begun = new Set<string | undefined>(
    labelled.flatMap(({ conversation }) => conversation ?? []),
  )
  const gap = distinct.find((each) => begun.has(each.conversation) && !counts(each))
  return { labelled, judged, partlyLabelled: gap?.conversation, leftOut: unused, notes }
}

/** Leaving out a conversation's last turns would pass for a shorter one, with fewer ways to fail. */
export function requireEveryTurn({ partlyLabelled }: Selection): void {
  if (partlyLabelled === undefined) return
  throw new InputError(
    (option) =>
      `The conversation "${partlyLabelled}" has turns with no labels, and this method needs them all. ` +
      `Label them, or use ${option('method', 'turn-budget')}, which takes single turns.`,
  )
}
