import type { z } from 'zod'
import { FingerprintError, InputError, ScorerError } from '../errors.ts'
import type { Annotator } from './annotator.ts'
import type { FindEvidence } from './evidence.ts'
import type { Method } from './method.ts'
import type { BaseOptions } from './options.ts'
import { type Plugin, type PluginClaim, parsePlugins } from './plugin.ts'
import type { Resources } from './resources.ts'
import type { Combiner } from './score/combiner.ts'
import type {
  AnswerText,
  Definition,
  Embedder,
  Fingerprint,
  Run,
  Scorer,
  Splitter,
  Traits,
} from './scorer.ts'

/** All the parts that the core may use. It is handed this, and knows none of them by name. */
export interface Catalog {
  splitters: readonly Definition<Splitter>[]
  scorers: readonly Definition<Scorer>[]
  /** When a fit names none, the first that reads every option given is used. */
  methods: readonly Method[]
  combiners: readonly Combiner[]
  annotators: readonly Annotator[]
  /** Ready-made calibrations that guarantee nothing, by the name that stands for each. */
  starters: Readonly<Record<string, unknown>>
  /** The common options, merged with those of every method and annotator. */
  options: z.ZodType<BaseOptions>
  findEvidence: FindEvidence
  createEmbedder(resources: Resources): Embedder
  /** Draws other answers to a request, where no proxy can. Undefined if nothing can draw them. */
  createResampler(
    answer: AnswerText,
    count: number,
    resources: Resources,
    run: Run,
  ): Run['resample']
}

/** A splitter or scorer by name. Without `version`, the newest. */
export type Wanted = Pick<Fingerprint, 'name'> & { version?: number }

function findDefinition<Part>(
  kind: 'splitter' | 'scorer',
  table: readonly Definition<Part>[],
  { name, version }: Wanted,
): Definition<Part> {
  const family = name.replace(/:.+/s, ':NAME')
  const rows = table.filter((row) => row.name === family).sort((a, b) => a.version - b.version)
  if (rows.length === 0) {
    const choices = [...new Set(table.map((row) => row.name))].join(', ')
    throw new InputError((option) => {
      const own = kind === 'scorer' ? ` If it is a plug-in, load it with ${option('plugins')}.` : ''
      return version === undefined
        ? `There is no ${kind} "${name}". Choose from: ${choices}.${own}`
        : `The calibration needs the ${kind} "${name}", which is not here.${own} If it came with a later release, upgrade Claimgate.`
    })
  }
  const found = rows.findLast((row) => version === undefined || row.version === version)
  if (found) return found
  throw new FingerprintError(
    `The calibration needs version ${version} of the ${kind} "${name}", and there is only version ` +
      `${rows.map((row) => row.version).join(' and ')}. Upgrade Claimgate or restore the plug-in, or fit again.`,
  )
}

export function findSplitter(catalog: Catalog, wanted: Wanted): Definition<Splitter> {
  return findDefinition('splitter', catalog.splitters, wanted)
}

export function findScorer(
  catalog: Catalog,
  wanted: Wanted,
  { plugins }: Resources,
): Definition<Scorer> {
  return findDefinition('scorer', withPlugins(catalog.scorers, plugins), wanted)
}

function build<Part extends object>(
  { create, uses, cost }: Definition<Part>,
  wanted: Wanted,
  resources: Resources,
): Part & Traits {
  const { name, version } = wanted
  const stored = version === undefined ? undefined : { ...wanted, version }
  return Object.assign(create(resources, name.replace(/^[^:]*:?/, ''), stored), { uses, cost })
}

export function createSplitter(
  catalog: Catalog,
  wanted: Wanted,
  resources: Resources,
): Splitter & Traits {
  return build(findSplitter(catalog, wanted), wanted, resources)
}

export function createScorer(
  catalog: Catalog,
  wanted: Wanted,
  resources: Resources,
): Scorer & Traits {
  return build(findScorer(catalog, wanted, resources), wanted, resources)
}

export function findMethod({ methods }: Catalog, name: string): Method {
  const found = methods.find((method) => method.name === name)
  if (found) return found
  const choices = methods.map((method) => method.name).join(', ')
  throw new InputError(`There is no method "${name}". Choose from: ${choices}.`, {
    option: 'method',
  })
}

export function findAnnotator({ annotators }: Catalog, name: string): Annotator {
  const found = annotators.find((annotator) => annotator.name === name)
  if (found) return found
  throw new InputError(
    `The calibration adds "${name}" to its verdicts, which this release cannot. Upgrade Claimgate, or fit again.`,
  )
}

/** One plug-in may serve several gates, so it is loaded for the first and closed with the last. */
const loads = new WeakMap<Plugin, { users: number; loading: Promise<void> }>()

async function acquire(plugin: Plugin): Promise<void> {
  const load = loads.get(plugin) ?? { users: 0, loading: (async () => plugin.ready?.())() }
  loads.set(plugin, load)
  try {
    await load.loading
    load.users++
  } catch (cause) {
    loads.delete(plugin)
    throw new ScorerError(`The plug-in "${plugin.name}" did not load: ${cause}`, { cause })
  }
}

async function release(plugin: Plugin): Promise<void> {
  const load = loads.get(plugin)
  if (!load || --load.users > 0) return
  loads.delete(plugin)
  await plugin.close?.()
}

function createPluginScorer(plugin: Plugin): Scorer {
  const { name, version } = plugin
  return {
    fingerprint: { name, version },
    signals: [],
    fallible: true,
    async score(claims, { prompt, context, response }, { signal }) {
      try {
        const copies = claims.map(
          ({ text, span }): PluginClaim => ({ text, span: span && [...span] }),
        )
        const scores = await plugin.score(copies, { prompt, context, response, signal })
        return Array.from(scores ?? [], (row) =>
          typeof row === 'object' ? Array.from(row) : [row],
        )
      } catch (cause) {
        // Its own message may quote the answer.
        const kind = cause instanceof Error ? cause.name : 'error'
        throw new ScorerError(`The plug-in "${name}" threw (${kind}).`, { cause })
      }
    },
    ready: () => acquire(plugin),
    close: () => release(plugin),
  }
}

/** The built-in scorers and the plug-ins, as one table. */
export function withPlugins(
  builtIn: readonly Definition<Scorer>[],
  plugins: readonly Plugin[] = [],
): Definition<Scorer>[] {
  const table = [...builtIn]
  for (const plugin of new Set(parsePlugins(plugins, 'plugins'))) {
    const { name, version } = plugin
    const isTaken = table.some(
      (other) => other.name === name && (other.version === version || builtIn.includes(other)),
    )
    if (isTaken) throw new InputError(`Two scorers are named "${name}". Rename the plug-in.`)
    table.push({ name, version, uses: {}, cost: 'cpu', create: () => createPluginScorer(plugin) })
  }
  return table
}
