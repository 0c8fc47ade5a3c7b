import { z } from 'zod'
import { count } from '../../core/guarantee.ts'
import { lossOf } from '../../core/loss.ts'
import type { Method } from '../../core/method.ts'
import { type FitOptions, flagOf } from '../../core/options.ts'
import { InputError, parseInput } from '../../errors.ts'
import { methodNamed, methodNameOf, methods, optionsIgnoredBy } from '../../methods/index.ts'
import { conformalRank, firstTrue } from '../../stats/conformal.ts'
import { binomialCdf } from '../../stats/distributions.ts'
import { assess } from '../evaluation/assess.ts'
import { pauseFor } from '../evaluation/evaluate.ts'
import { type Prepared, prepare } from '../prepare.ts'
import { type Examples, isForPlanning, type Selection, selectExamples } from '../select.ts'
import { criterionOf, type FitSettings, parseSettings, type Request } from '../settings.ts'

const planOptionsSchema = z.object({ splits: z.int().positive().default(20) })

export type PlanSettings = FitSettings & z.input<typeof planOptionsSchema>

export interface Prospect {
  method: string
  summary: string
  /** The fewest labelled examples that it can be fitted on. */
  needs?: number
  /** Why it cannot make this promise, or could not be tried on this set. */
  obstacle?: string
  /** What it really promised, covered and kept on the examples for planning. */
  level?: number
  coverage?: number
  retention?: number
  emptyRate?: number
}

export interface Plan {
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

const STEADY = { excess: 1.5, confidence: 0.95, most: 10_000_000 }

const SPENDS =
  'Choosing a method by its results on the examples that then calibrate it spends the guarantee. ' +
  'These figures come from a third of the examples, so they are rough and on the low side. Fit with ' +
  '--after-plan, which uses only the rest.'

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
async function orObstacle(find: () => Promise<Partial<Prospect>>): Promise<Partial<Prospect>> {
  try {
    return await find()
  } catch (error) {
    if (error instanceof InputError) return { obstacle: error.message }
    throw error
  }
}

/** Methods for a special kind of data are tried only when an option calls for them. */
function methodsFor(options: FitOptions): string[] {
  const isGeneral = ({ isSpecialised, needsOf }: Method): boolean => !isSpecialised && !needsOf
  const isSpecial = !isGeneral(methods[methodNameOf(options)])
  return Object.keys(methods).filter((name) =>
    isSpecial ? optionsIgnoredBy(methods[name], options).length === 0 : isGeneral(methods[name]),
  )
}

async function requirementOf(method: string, options: FitOptions): Promise<Prospect> {
  const { needs, unit, summary: about } = methodNamed(method)
  const summary = unit ? `${about}. It counts ${unit}` : about
  const ignored = optionsIgnoredBy(methodNamed(method), options).map(flagOf)
  if (ignored.length > 0)
    return { method, summary, obstacle: `It takes no ${ignored.join(' or ')}.` }
  return {
    method,
    summary,
    ...(await orObstacle(async () => ({ needs: needs({ ...options, method }) }))),
  }
}

async function tryAll(
  prospects: readonly Prospect[],
  prepared: Prepared,
  request: Request,
  splits: number,
): Promise<Prospect[]> {
  const open = prospects.filter(({ obstacle }) => obstacle === undefined)
  const plan = { splits, fields: [], pause: pauseFor(request, open.length * splits) }
  const tried: Prospect[] = []
  for (const prospect of prospects) {
    const own = { ...request, options: { ...request.options, method: prospect.method } }
    const figures = async (): Promise<Partial<Prospect>> => {
      const { level, coverage, retention, emptyRate } = await assess(prepared, own, plan)
      return { level, coverage, retention, emptyRate }
    }
    tried.push({ ...prospect, ...(open.includes(prospect) && (await orObstacle(figures))) })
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
  basis: Plan,
  request: Request,
  splits: number,
): Promise<Plan> {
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
      'fit on the rest. Choose by the promise alone, and fit on them all.'
    return {
      ...basis,
      examples: { ...sizes, planning: 0, heldBack: all },
      methods: basis.methods.map(withRoomFor(all)),
      notes: [...selection.notes, note],
    }
  }
  const heldBack = all - labelled.length
  const prepared = await prepare({ labelled, judged, notes: selection.notes }, request)
  return {
    ...basis,
    examples: { ...sizes, planning: labelled.length, heldBack },
    methods: await tryAll(basis.methods.map(withRoomFor(heldBack)), prepared, request, splits),
    notes: [...prepared.notes, SPENDS],
  }
}

/** How many labels a promise needs and, given examples, what each method would keep. */
export async function plan(examples?: Examples, settings: PlanSettings = {}): Promise<Plan> {
  const { splits: _splits, ...fitSettings } = settings
  const { splits } = parseInput(planOptionsSchema, settings, 'Options')
  const request = parseSettings({ ...fitSettings, afterPlan: false })
  const { options } = request
  const names = options.method?.split(',').map((name) => name.trim()) ?? methodsFor(options)
  const prospects = await Promise.all(names.map((name) => requirementOf(name, options)))
  const first = prospects.find(({ needs }) => needs !== undefined)
  const needed = first?.needs
  const method = first && methodNamed(first.method)
  const extent = method?.options.includes('turns') ? ', throughout a conversation' : ''
  const basis: Plan = {
    promise: `${lossOf(options, criterionOf(request)).promise(options.alpha)}${extent}.`,
    needed,
    unit: method?.unit ?? 'labelled examples',
    // A learned score takes half of them.
    recommended: Math.max(
      steadySize(options.alpha) * (options.combine === 'mean' ? 1 : 2),
      2 * (needed ?? 0),
    ),
    methods: prospects,
    notes: [],
  }
  if (examples === undefined) return basis
  return planOn(await selectExamples(examples, options, true), basis, request, splits)
}
