import * as z from 'zod'
import { parseInput } from '../errors.ts'

/** A claim, as a plug-in sees it. */
export interface PluginClaim {
  text: string
  /** Where it stands in the response, in UTF-16 units. */
  span?: readonly [start: number, end: number]
}

/** An answer, as a plug-in sees it. Absent text is the empty string. */
export interface PluginAnswer {
  prompt: string
  context: string
  response: string
  /** Aborted when the caller no longer wants the scores. */
  signal?: AbortSignal
}

type Scores = readonly (number | readonly number[])[]

/** A scorer of your own. */
export interface Plugin {
  /** How `scorers` and calibrations name it: letters, digits, `-`, `_` and `.`. */
  name: string
  /** Raise it whenever the scores change, so that an older calibration is refused. */
  version: number
  /**
   * One number for each claim, higher meaning more likely true. Or one row of numbers for each, all
   * of one length: the first is the score, and a fit learns what the others are worth. The same
   * answer must always get the same scores.
   */
  score(claims: readonly PluginClaim[], answer: PluginAnswer): Scores | Promise<Scores>
  /** Loads what it needs, such as a model. It is awaited before the first `score`. */
  ready?(): void | Promise<void>
  /** Frees what `ready` loaded, once no fit or gate uses it. `ready` may be called again later. */
  close?(): void | Promise<void>
}

const method = z.custom((value) => typeof value === 'function', 'expected a function')
const pluginSchema = z.object(
  {
    name: z.string().regex(/^[\w.-]+$/, 'expected letters, digits, "-", "_" or "."'),
    version: z.int().positive(),
    score: method,
    ready: method.optional(),
    close: method.optional(),
  },
  'expected a scorer: { name, version, score }',
)

/** Takes one plug-in or a list of them. `where` opens any error's message. */
export function parsePlugins(value: unknown, where: string): Plugin[] {
  const plugins = [value].flat()
  for (const plugin of plugins) parseInput(pluginSchema, plugin, where)
  return plugins as Plugin[]
}

/**
 * Makes a scorer of your own, which works wherever a built-in name does.
 *
 * @example
 * const brevity = defineScorer({
 *   name: 'brevity',
 *   version: 1,
 *   score: (claims) => claims.map((claim) => 1 / claim.text.length),
 * })
 * const calibration = await fit(examples, { scorers: ['grounding', brevity] })
 * const gate = createGate({ calibration, plugins: [brevity] })
 */
export function defineScorer(plugin: Plugin): Plugin {
  return parsePlugins(plugin, 'defineScorer')[0]
}
