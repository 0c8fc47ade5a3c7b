import * as z from 'zod'
import { type Catalog, findMethod } from '../../core/catalog.ts'
import { count, wordAmongShown, wordBound } from '../../core/guarantee.ts'
import { lossOf } from '../../core/loss.ts'
import type { Method } from '../../core/method.ts'
import { InputError, parseOptions, type SpellOption, spellInCode } from '../../errors.ts'
import { conformalRank, firstTrue } from '../../stats/conformal.ts'
import { binomialCdf } from '../../stats/distributions.ts'
import { assess } from '../evaluation/assess.ts'
import { pauseFor } from '../evaluation/evaluate.ts'
import { notesOnRisks } from '../notes.ts'
import { type Prepared, prepare } from '../prepare.ts'
import { explainOutOfReach } from '../reach.ts'
import { type Examples, isForPlanning, type Selection, selectExamples } from '../select.ts'
import {
  chooseMethod,
  criterionOf,
  type FitRequest,
  optionsIgnoredBy,
  parseSettings,
  type RawSettings,
} from '../settings.ts'
import { recommend } from './recommend.ts'

const planOptionsSchema = z.object({ splits: z.int().positive().default(20) })

export type PlanOptions = z.input<typeof planOptionsSchema>

/** `spell` says how the plan's advice names an option. */
type PlanRequest = FitRequest & { spell: SpellOption }

export interface Prospect {
  method: string
  summary: string
  /** The fewest labelled examples that it can be fitted on. */
  needs?: number
  /** Why it cannot make this guarantee, or could not be tried on this set. */
  obstacle?: string
  /** What it really guaranteed, covered and kept on the examples for planning. */
  level?: number
  coverage?: number
  /** Coverage among the answers that were not withheld. Null if all were. */
  shownCoverage?: number | null
  retention?: number
  emptyRate?: number
}

export interface Plan {
  /** The one thing to do next. */
  recommendation: string
  promise: string
  /** The fewest labelled examples with which the first method that applies can be fitted. */
  needed?: number
  /** What `needed` and `recommended` count. */
  unit: string
  /** With this many, 19 calibrations in 20 have a risk under one and a half times alpha. */
  recommended: number
  /** Present when a set was given. */
  examples?: { labelled: number; judged: number; planning: number; heldBack: number }
  methods: Prospect[]
  notes: string[]
}

type Findings = Omit<Plan, 'recommendation'>

const STEADY = { excess: 1.5, confidence: 0.95, most: 10_000_000 }

const SHOWN_ONLY =
  'Only examples that would be shown count, so if half of your answers are withheld, label twice as many.'

const spends = (option: SpellOption): string =>
  'Choosing a method by its results on the examples that then calibrate it spends the guarantee. ' +
  'These figures come from a third of the examples, so they are rough and on the low side. Fit with ' +
  `${option('afterPlan')}, which uses only the rest.`

/** For those who have chosen no scorer, or `grounding` alone. */
function recommendMeaning({ options: { scorers = [] }, spell }: PlanRequest): string[] {
  if (scorers.some((name) => name !== 'grounding')) return []
  return [
    `For English answers with a source, we recommend ${spell('scorers', 'grounding,meaning')}. ` +
      '"grounding" alone compares words: it removes true paraphrases, and can keep a false claim ' +
      'that is made of the source\'s words. "meaning" reads each claim with a local model. It needs ' +
      'the package onnxruntime-node, a download of 380 MB, about 1 GB of memory, and 0.1 s or more of one core for each claim.',
  ]
}

/** A calibration's own risk is over p when at most n − rank examples lie in the top p. */
function steadySize(alpha: number): number {
  const tolerated = Math.min(STEADY.excess * alpha, (1 + alpha) / 2)
  // Rounding the rank makes small sets steady by luck, so judge by the least lucky rank.
  const isSteady = (n: number): boolean =>
    conformalRank(n, alpha) <= n &&
    binomialCdf(Math.ceil(alpha * (n + 1)) - 1, n, tolerated) <= 1 - STEADY.confidence
  return firstTrue(1, STEADY.most, isSteady)
}

/** The reason in an `InputError` is a finding here, and no failure. */
async function orObstacle(
  spell: SpellOption,
  find: () => Promise<Partial<Prospect>>,
): Promise<Partial<Prospect>> {
  try {
    return await find()
  } catch (error) {
    if (error instanceof InputError) return { obstacle: error.describe(spell) }
    throw error
  }
}

/** Methods for a special kind of data are tried only when an option calls for them. */
function methodsFor(request: FitRequest): Method[] {
  const { catalog, options } = request
  if (options.method)
    return options.method.split(',').map((name) => findMethod(catalog, name.trim()))
  const isGeneral = ({ isSpecialised, needsOf }: Method): boolean => !isSpecialised && !needsOf
  if (isGeneral(chooseMethod(request))) return catalog.methods.filter(isGeneral)
  return catalog.methods.filter((method) => optionsIgnoredBy(method, request).length === 0)
}

async function requirementOf(method: Method, request: PlanRequest): Promise<Prospect> {
  const { options, spell } = request
  const unit = method.data?.(options).unit
  const ignored = optionsIgnoredBy(method, request).map((option) => spell(option))
  const found =
    ignored.length > 0
      ? { obstacle: `It takes no ${ignored.join(' or ')}.` }
      : await orObstacle(spell, async () => ({
          needs: method.needs({ ...options, method: method.name }),
        }))
  return {
    method: method.name,
    summary: `${method.summary}${unit ? `. It counts ${unit}` : ''}`,
    ...found,
  }
}

async function tryAll(
  prospects: readonly Prospect[],
  prepared: Prepared,
  request: PlanRequest,
  splits: number,
): Promise<Prospect[]> {
  const open = prospects.filter(({ obstacle }) => obstacle === undefined)
  const plan = { splits, fields: [], pause: pauseFor(request, open.length * splits) }
  const tried: Prospect[] = []
  for (const prospect of prospects) {
    const own = { ...request, options: { ...request.options, method: prospect.method } }
    const figures = async (): Promise<Partial<Prospect>> => {
      const { level, coverage, shownCoverage, retention, emptyRate, measures } = await assess(
        prepared,
        own,
        plan,
      )
      if (measures.refusedFits === 1) {
        const hope = 'A fit has twice as many examples, and may do better.'
        return { obstacle: `${explainOutOfReach(prepared, own)(request.spell)} ${hope}` }
      }
      return { level, coverage, shownCoverage, retention, emptyRate }
    }
    tried.push({
      ...prospect,
      ...(open.includes(prospect) && (await orObstacle(request.spell, figures))),
    })
  }
  return tried
}

function withRoomFor(heldBack: number): (prospect: Prospect) => Prospect {
  return (prospect) => {
    const { needs = 0 } = prospect
    if (needs <= heldBack) return prospect
    return {
      ...prospect,
      obstacle: `It needs ${needs} labelled examples, and ${heldBack} are left to fit on.`,
    }
  }
}

async function planOn(
  selection: Selection,
  basis: Findings,
  request: PlanRequest,
  splits: number,
): Promise<Findings> {
  const [labelled, judged] = [selection.labelled, selection.judged].map((each) =>
    each.filter(isForPlanning),
  )
  const all = selection.labelled.length
  const sizes = { labelled: all, judged: selection.judged.length }
  const fewest = Math.min(...basis.methods.map(({ needs = Infinity }) => needs))
  // An evaluation needs room to test, too.
  if (labelled.length < 2 * Math.max(fewest, basis.needed ?? 0)) {
    const note =
      `With ${count(all, 'labelled example')}, there are too few to try the methods on some and ` +
      'fit on the rest. Choose by the guarantee alone, and fit on them all.'
    return {
      ...basis,
      examples: { ...sizes, planning: 0, heldBack: all },
      methods: basis.methods.map(withRoomFor(all)),
      notes: [...basis.notes, ...selection.notes, note],
    }
  }
  const heldBack = all - labelled.length
  const prepared = await prepare(
    { labelled, judged, notes: selection.notes },
    request,
    methodsFor(request),
  )
  return {
    ...basis,
    examples: { ...sizes, planning: labelled.length, heldBack },
    methods: await tryAll(basis.methods.map(withRoomFor(heldBack)), prepared, request, splits),
    notes: [...basis.notes, ...prepared.notes, spends(request.spell)],
  }
}

/** How many labels a guarantee needs and, given examples, what each method would keep. */
export async function plan(
  catalog: Catalog,
  examples?: Examples,
  settings: RawSettings & PlanOptions = {},
  spell = spellInCode,
): Promise<Plan> {
  const { splits: _splits, ...fitSettings } = settings
  const { splits } = parseOptions(planOptionsSchema, settings)
  const request = { ...parseSettings(catalog, { ...fitSettings, afterPlan: false }), spell }
  const { options } = request
  const prospects = await Promise.all(
    methodsFor(request).map((method) => requirementOf(method, request)),
  )
  const first = prospects.find(({ needs }) => needs !== undefined)
  const needed = first?.needs
  const method = first && findMethod(catalog, first.method)
  const extent = method && 'turns' in method.options ? ', throughout a conversation' : ''
  const word = options.among === 'shown' ? wordAmongShown : wordBound
  const basis: Findings = {
    promise: `${word(lossOf(options, criterionOf(request)).bound(options.alpha))}${extent}.`,
    needed,
    unit: method?.data?.(options).unit ?? 'labelled examples',
    // A learned score takes half of them.
    recommended: Math.max(
      steadySize(options.alpha) * (options.combine === 'mean' ? 1 : 2),
      2 * (needed ?? 0),
    ),
    methods: prospects,
    notes: [
      ...notesOnRisks(options),
      ...(options.among === 'shown' ? [SHOWN_ONLY] : []),
      ...recommendMeaning(request),
    ],
  }
  const found = examples
    ? await planOn(await selectExamples(examples, options, true), basis, request, splits)
    : basis
  const chosen = found.methods.find((each) => each.method === first?.method)
  const isShort =
    method?.data?.(options).shortLabels === true && options.delta === undefined && !options.among
  const situation = {
    method: chosen,
    unit: found.unit,
    isShort,
    alpha: options.alpha,
    labelled: found.examples?.labelled,
  }
  const isOutOfReach = chosen?.obstacle !== undefined && (situation.labelled ?? 0) >= (needed ?? 0)
  return {
    recommendation: recommend(
      isOutOfReach ? { ...situation, method: undefined } : situation,
      spell,
    ),
    ...found,
  }
}
