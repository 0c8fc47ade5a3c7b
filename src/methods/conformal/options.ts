import { z } from 'zod'
import { names, probability } from '../../core/options.ts'

const SHARE = 'expected a share above 0 and at most 1, such as 0.7'
const LEVEL = 'expected a chance of success from 0.5 to under 1, such as 0.99'

export const conformalOptions = {
  groups: names.optional().describe('Fields whose every group gets the guarantee: group, model'),
  features: names
    .optional()
    .describe("Numbers that the threshold may follow: the input's own, claimCount, meanScore^2"),
  smallGroups: z
    .enum(['withhold', 'pool'])
    .optional()
    .describe('For a group with too few examples, or none (default: withhold)'),
  nonRandomised: z
    .boolean()
    .optional()
    .describe('Give like answers the same threshold, at the cost of removing a little more'),
  retain: z
    .number(SHARE)
    .gt(0, SHARE)
    .lte(1, SHARE)
    .optional()
    .describe("Lower an answer's level as far as it takes to keep this share of its claims"),
  maxAlpha: probability
    .optional()
    .describe('With --retain, the most risk accepted for any answer (default: 0.5)'),
  levels: z
    .record(z.string(), z.number(LEVEL).gte(0.5, LEVEL).lt(1, LEVEL))
    .optional()
    .describe('A level for each group, such as medical=0.99. Other groups get 1 - alpha'),
}
