import { readFile, rm, stat } from 'node:fs/promises'
import manifest from '../../package.json' with { type: 'json' }
import { contentHash } from '../core/content-hash.ts'
import { isSpecialFile, writeAtomically } from '../formats/atomic.ts'
import type { Job } from './batch.ts'
import { draftOf } from './output.ts'
import type { Plan } from './plan.ts'
import type { Position } from './read.ts'
import { emptyTally, type Tally } from './tally.ts'

/** How far a run has come. It holds none of the answers' text. */
export interface Standing extends Position {
  /** How much of the open output belongs to the items before this position. */
  bytes: number
  /** The format or the header row of what the open output holds. */
  shape?: string
  /** Of the whole run, and of the input at this position. */
  tally: Tally
  inputTally: Tally
  /** Why files have failed --max-removed. */
  breaches: string[]
}

export interface Checkpoint {
  standing: Standing
  /** Absent if the run cannot be resumed. */
  save?(standing: Standing): Promise<void>
  clear(): Promise<void>
}

function beginning(): Standing {
  return {
    input: 0,
    offset: 0,
    bytes: 0,
    tally: emptyTally(),
    inputTally: emptyTally(),
    breaches: [],
  }
}

async function sizeOf(path: string): Promise<number | undefined> {
  return (await stat(path).catch(() => undefined))?.size
}

/** Whether the outputs that a checkpoint speaks of are still there. */
async function isBacked({ input, bytes }: Standing, { inputs }: Plan): Promise<boolean> {
  const open = inputs[input]?.target ?? ''
  for (const { target = '' } of inputs.slice(0, input)) {
    if (target !== open && (await sizeOf(target)) === undefined) return false
  }
  return ((await sizeOf(draftOf(open))) ?? 0) >= bytes
}

async function load(path: string, key: string, plan: Plan): Promise<Standing | undefined> {
  const text = await readFile(path, 'utf8').catch(() => undefined)
  if (text === undefined) return undefined
  // The hash covers the standing too, so a checkpoint that was damaged is never believed.
  const [hash, body = ''] = text.split('\n')
  const standing: Standing | undefined =
    hash === contentHash([key, body]) ? JSON.parse(body) : undefined
  if (standing && (await isBacked(standing, plan))) return standing
  console.error('The files or the flags have changed since a run was cut short. Starting again.')
  return undefined
}

/** A run resumes only with the same release, files and job, and whatever `more` holds. */
export async function openCheckpoint(
  plan: Plan,
  job: Job,
  { restart, more }: { restart?: boolean; more: unknown },
): Promise<Checkpoint> {
  const { checkpoint: path, inputs } = plan
  const canResume = inputs.every(({ version }) => version) && !plan.printsVerdicts
  if (!path || !canResume || (await isSpecialFile(inputs[0].target ?? ''))) {
    return { standing: beginning(), clear: async () => undefined }
  }
  const key = contentHash([manifest.version, inputs, job, more])
  return {
    standing: (restart ? undefined : await load(path, key, plan)) ?? beginning(),
    save(standing) {
      const body = JSON.stringify(standing)
      return writeAtomically(path, `${contentHash([key, body])}\n${body}\n`)
    },
    clear: () => rm(path, { force: true }),
  }
}
