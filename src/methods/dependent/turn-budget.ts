import * as z from 'zod'
import { groupBy, type Placed } from '../../core/clusters.ts'
import type { Method } from '../../core/method.ts'
import type { Options } from '../../core/options.ts'
import { readThreshold, thresholdSchema, writeThreshold } from '../../core/threshold.ts'
import { InputError, type SpellOption, TooFewExamplesError } from '../../errors.ts'
import { conformalQuantile, fewestForQuantile } from '../../stats/conformal.ts'
import { hierarchicalQuantile } from '../../stats/hierarchical.ts'
import { stepBudgets } from '../../stats/sequences.ts'
import {
  conversationsOf,
  conversationTerms,
  reachOf,
  reachSchema,
  ruleByTurn,
  turnOptions,
} from './turns.ts'

const budgetOptions = {
  ...turnOptions,
  /** How `turn-budget` shares the risk among the turns. Default `even`. */
  budget: z
    .enum(['even', 'shrinking'])
    .optional()
    .describe('turn-budget: how the risk is shared among the turns (default: even)'),
  /** Assume that all turns are alike, so that any example serves for any turn. */
  poolTurns: z
    .boolean()
    .optional()
    .describe('turn-budget: assume that all turns are alike, so that any example serves for any'),
}
type BudgetOptions = Options<typeof budgetOptions>

const rule = reachSchema
  .extend({ thresholds: z.array(thresholdSchema) })
  .refine(({ turns, thresholds }) => thresholds.length === turns, 'expected one for each turn')

const ALIKE = 'It assumes that every turn is like the examples, whatever its number.'

function budgetsFor(turns: number, options: BudgetOptions): number[] {
  const { alpha, maxBadTurns = 0, budget } = options
  return stepBudgets(reachOf(turns, options).turns, maxBadTurns + 1, alpha, budget === 'shrinking')
}

/** A turn that may fail every time needs no example. */
function fewestFor(budget: number): number {
  return budget >= 1 ? 0 : fewestForQuantile(budget)
}

function turnsOf(answers: readonly Placed[], { turns, poolTurns }: BudgetOptions): number {
  const unnumbered = answers.filter(({ turn }) => turn === undefined).length
  if (unnumbered > 0 && !(poolTurns && turns)) {
    throw new InputError(
      (option) =>
        `${unnumbered} of the ${answers.length} examples have no "turn". Number each one's place in ` +
        `its conversation from 0, or assume that all turns are alike with ${option('poolTurns')} and ${option('turns')}.`,
    )
  }
  if (!poolTurns && !answers.some(({ turn }) => turn === 0)) {
    throw new InputError('No example has "turn": 0. Number the turns from 0, as the proxy does.')
  }
  return turns ?? answers.reduce((most, { turn = 0 }) => Math.max(most, turn + 1), 1)
}

/** What the turn that is worst off has and needs. */
function scarcest(
  foundAt: (turn: number) => number,
  turns: number,
  options: BudgetOptions,
): { turn: number; found: number; needed: number } {
  return budgetsFor(turns, options)
    .map((budget, turn) => ({ turn, found: foundAt(turn), needed: fewestFor(budget) }))
    .reduce((worst, each) => (each.needed * worst.found > worst.needed * each.found ? each : worst))
}

function needsOf(answers: readonly Placed[], options: BudgetOptions): number {
  const { alpha, poolTurns, maxBadTurns = 0 } = options
  const byTurn = groupBy(answers, ({ turn }) => turn)
  const pooled = conversationsOf(answers).length
  const foundAt = (turn: number): number => (poolTurns ? pooled : (byTurn.get(turn)?.length ?? 0))
  // No budget reaches past one turn for each example, and a stray number must not fill memory.
  const turns = Math.min(turnsOf(answers, options), options.turns ?? answers.length + 1)
  const { turn, found, needed } = scarcest(foundAt, turns, options)
  if (found >= needed) return Math.ceil((answers.length * needed) / found)

  const suffices = (fewer: number): boolean =>
    budgetsFor(fewer, options).every((budget, at) => foundAt(at) >= fewestFor(budget))
  let most = maxBadTurns
  while (suffices(most + 1)) most++
  const remedies = (option: SpellOption): string[] => [
    'Label more',
    ...(most > maxBadTurns ? [`cover fewer with ${option('turns', most)}`] : []),
    `guarantee less with a larger ${option('alpha')} or ${option('maxBadTurns')}`,
    `or use ${option('method', 'janet')} on whole conversations`,
  ]
  const unit = poolTurns ? 'examples from different conversations' : `examples of turn ${turn}`
  throw new TooFewExamplesError(
    (option) =>
      `Too few examples: sharing alpha ${alpha} among ${turns} turns takes ${needed} labelled ` +
      `${unit}, and there are ${found}. ${remedies(option).join(', ')}.`,
    needed,
    found,
  )
}

/**
 * A share of alpha for each turn (Stankevičiūtė, Alaa and van der Schaar 2021). The turns may depend
 * on each other in any way. Void if a turn is not exchangeable with the examples of its number.
 */
export const turnBudget: Method<'turn-budget', typeof budgetOptions, z.output<typeof rule>> = {
  name: 'turn-budget',
  summary: 'one guarantee for a whole conversation, from turns that were labelled one by one',
  options: budgetOptions,
  rule,

  needs(options) {
    const { turns, alpha, poolTurns } = options
    if (turns === undefined) return fewestForQuantile(alpha)
    const each = budgetsFor(turns, options).map(fewestFor)
    return each.reduce((all, fewest) => (poolTurns ? Math.max(all, fewest) : all + fewest))
  },
  needsOf,

  fit(task) {
    const { answers, training, criterion, options } = task
    const reach = reachOf(turnsOf([...training, ...answers], options), options)
    needsOf(answers, { ...options, turns: reach.turns })
    const byTurn = groupBy(answers, ({ turn }) => turn)
    const pooled = conversationsOf(answers).map((turns) => turns.map(criterion.conformity))
    const thresholds = budgetsFor(reach.turns, options).map((budget, turn) => {
      if (budget >= 1) return -Infinity
      if (options.poolTurns) return hierarchicalQuantile(pooled, budget)
      return conformalQuantile((byTurn.get(turn) ?? []).map(criterion.conformity), budget)
    })
    return {
      rule: { ...reach, thresholds: thresholds.map(writeThreshold) },
      terms: {
        ...conversationTerms('turn-budget', reach, task),
        ...(options.poolTurns && { assumptions: [ALIKE] }),
      },
    }
  },

  load(stored) {
    const thresholds = stored.thresholds.map(readThreshold)
    return ruleByTurn(stored, () => (turn) => thresholds[turn])
  },
}
