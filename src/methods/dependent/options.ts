import { z } from 'zod'
import { names } from '../../core/options.ts'

const MOST_TURNS = 10_000

export const dependentOptions = {
  clusters: names
    .optional()
    .describe('Count as one the examples that share these: auto, conversation, user, context'),
  turns: z
    .int()
    .positive()
    .max(MOST_TURNS)
    .optional()
    .describe("How many turns of a conversation to cover (default: the longest example's)"),
  maxBadTurns: z
    .int()
    .nonnegative()
    .optional()
    .describe('Turns of a conversation that may break the promise (default: 0)'),
  lateTurns: z
    .enum(['withhold', 'filter'])
    .optional()
    .describe('Turns past those covered: filter promises nothing for them (default: withhold)'),
  scale: z
    .enum(['flat', 'turn', 'answer'])
    .optional()
    .describe('janet: what the threshold follows (default: flat, which is one for all turns)'),
  budget: z
    .enum(['even', 'shrinking'])
    .optional()
    .describe('turn-budget: how the risk is shared among the turns (default: even)'),
  poolTurns: z
    .boolean()
    .optional()
    .describe('turn-budget: assume that all turns are alike, so that any example serves for any'),
  sites: z.string().min(1).optional().describe("federated: the field that names an example's site"),
  near: z
    .enum(['features', 'words', 'embeddings'])
    .optional()
    .describe('local, attention: what makes two answers similar (default: features)'),
  neighbours: z
    .int()
    .positive()
    .optional()
    .describe('local: how many of the nearest examples to follow (default: 30)'),
}
