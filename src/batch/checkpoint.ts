import { readFile, rm, stat } from 'node:fs/promises'
import manifest from '../../package.json' with { type: 'json' }
import { contentHash } from '../core/content-hash.ts'
import { isSpecialFile, writeAtomically } from '../formats/atomic.ts'
import type { FilterJob } from './job.ts'
import { draftPath, type FilePlan } from './plan.ts'
import type { Position } from './read.ts'
import { emptyTally, type Tally } from './tally.ts'

/** How far a run has come. It holds none of the answers' text. */
export interface RunState extends Position {
  /** How much of the open output belongs to the items before this position. */
  bytes: number
  /** The format or the header row of what the open output holds. */
  shape?: string
  /** Of the whole run, and of the input at this position. */
  tally: Tally
  inputTally: Tally
  /** Why files have failed `maxRemoved`. */
  breaches: string[]
}

export interface Checkpoint {
  state: RunState
  /** Absent if the run cannot be resumed. */
  save?(state: RunState): Promise<void>
  clear(): Promise<void>
}

function beginning(): RunState {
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
async function isBacked({ input, bytes }: RunState, { inputs }: FilePlan): Promise<boolean> {
  const open = inputs[input]?.target ?? ''
  for (const { target = '' } of inputs.slice(0, input)) {
    if (target !== open && (await sizeOf(target)) === undefined) return false
  }
  return ((await sizeOf(draftPath(open))) ?? 0) >= bytes
}

async function load(
  path: string,
  key: string,
  plan: FilePlan,
  onNotice: (message: string) => void,
): Promise<RunState | undefined> {
  const text = await readFile(path, 'utf8').catch(() => undefined)
  if (text === undefined) return undefined
  // The hash covers the state too, so a checkpoint that was damaged is never believed.
  const [hash, body = ''] = text.split('\n')
  const state: RunState | undefined =
    hash === contentHash([key, body]) ? JSON.parse(body) : undefined
  if (state && (await isBacked(state, plan))) return state
  onNotice('The files or the flags have changed since a run was cut short. Starting again.')
  return undefined
}

/** A run resumes only with the same release, files and job, and whatever `more` holds. */
export async function openCheckpoint(
  plan: FilePlan,
  job: FilterJob,
  {
    restart,
    more,
    onNotice,
  }: { restart?: boolean; more: unknown; onNotice(message: string): void },
): Promise<Checkpoint> {
  const { checkpoint: path, inputs } = plan
  const canResume = inputs.every(({ version }) => version) && !plan.printsVerdicts
  if (!path || !canResume || (await isSpecialFile(inputs[0].target ?? ''))) {
    return { state: beginning(), clear: async () => undefined }
  }
  const key = contentHash([manifest.version, inputs, job, more])
  return {
    state: (restart ? undefined : await load(path, key, plan, onNotice)) ?? beginning(),
    save(state) {
      const body = JSON.stringify(state)
      return writeAtomically(path, `${contentHash([key, body])}\n${body}\n`)
    },
    clear: () => rm(path, { force: true }),
  }
}
