import { closeSync, fstatSync, fsyncSync, ftruncateSync, openSync, writeFileSync } from 'node:fs'
import { mkdir, realpath, rename, rm } from 'node:fs/promises'
import { dirname } from 'node:path'
import { gzipSync } from 'node:zlib'
import type { PolicySettings } from '../core/policy.ts'
import { ConflictError, InputError, type SpellOption } from '../errors.ts'
import type { Layout } from '../formats/answers/open.ts'
import { writeHeader } from '../formats/answers/rows.ts'
import { isSpecialFile } from '../formats/atomic.ts'
import { explainFileError } from '../formats/file.ts'
import { endRedline, REDLINE_START, writeHeading } from '../formats/html/redline-page.ts'
import type { Checkpoint, RunState } from './checkpoint.ts'
import type { BatchPlace, BatchResult } from './job.ts'
import { draftPath, type FilePlan } from './plan.ts'
import { addTally, emptyTally, findBreach, summariseTally } from './tally.ts'

export interface Output {
  write(content: string | Uint8Array): Promise<void>
  /** Gets what was written onto the disk, and says how many bytes that is. */
  sync(): number
  /** Puts the file in place. */
  finish(): Promise<void>
  /** Leaves the target as it was. The draft stays only if a later run can use it. */
  abandon(keepsDraft: boolean): Promise<void>
}

/** Writes beside the target until it is whole. The first `kept` bytes of an earlier draft stay. */
export async function openOutput(target: string, kept: number): Promise<Output> {
  const explained = async <Result>(task: () => Result): Promise<Awaited<Result>> => {
    try {
      return await task()
    } catch (error) {
      throw explainFileError(error, target)
    }
  }
  // A device or a pipe, such as /dev/null, must be written to and never replaced.
  const isDirect = await isSpecialFile(target)
  const draft = isDirect ? target : draftPath(target)
  const file = await explained(async () => {
    await mkdir(dirname(target), { recursive: true })
    const opened = openSync(draft, 'a')
    if (!isDirect) ftruncateSync(opened, kept)
    return opened
  })
  let bytes = kept
  return {
    write: (content) =>
      explained(() => {
        // A gzip file may be many pieces in a row, so it resumes like any other.
        const isPacked = /\.gz$/i.test(target) && (content.length > 0 || bytes === 0)
        const piece = isPacked ? gzipSync(content) : content
        writeFileSync(file, piece)
        bytes += Buffer.byteLength(piece)
      }),
    sync() {
      if (!isDirect) fsyncSync(file)
      return bytes
    },
    async finish() {
      if (isDirect) return closeSync(file)
      fsyncSync(file)
      const { size } = fstatSync(file)
      closeSync(file)
      if (size !== bytes) {
        throw new ConflictError(
          (option) =>
            `${target}: another run is writing it too. Stop one, and pass ${option('restart')}.`,
        )
      }
      await explained(async () => rename(draft, await realpath(target).catch(() => target)))
    },
    async abandon(keepsDraft) {
      closeSync(file)
      if (!isDirect && !keepsDraft) await rm(draft, { force: true })
    },
  }
}

const SAVE_EVERY_MS = 1000
const LINE_FEED = 10

interface CollectorOptions {
  maxRemoved?: number
  settings: PolicySettings
  spell: SpellOption
  writeOutput: Output['write']
}

function wrapStream(write: Output['write']): Output {
  return { write, sync: () => 0, finish: async () => undefined, abandon: async () => undefined }
}

/** Takes results in order, writes them where they belong, and notes how far it has come. */
export class Collector {
  readonly state: RunState
  private output: Output | undefined
  private endsLine = true
  private saveAt = 0
  private hasSavedDraft = false

  constructor(
    private readonly plan: FilePlan,
    private readonly checkpoint: Checkpoint,
    private readonly options: CollectorOptions,
  ) {
    this.state = checkpoint.state
  }

  async add(result: BatchResult): Promise<void> {
    const { state } = this
    const { path, target } = this.plan.inputs[result.input]
    const { writeOutput } = this.options
    this.output ??= target ? await openOutput(target, state.bytes) : wrapStream(writeOutput)
    if (result.offset === 0) await this.output.write(this.opening(result))
    await this.output.write(result.output)
    if (result.verdicts) await writeOutput(result.verdicts)
    if (result.failure) throw new InputError(result.failure, { file: path })
    if (result.output.length > 0) this.endsLine = result.output.at(-1) === LINE_FEED
    addTally(state.tally, result.tally)
    addTally(state.inputTally, result.tally)
    state.offset = result.offset + result.count
    if (result.isLast) await this.endInput(result, this.output)
    if (Date.now() >= this.saveAt && state.input < this.plan.inputs.length) await this.save()
  }

  async abandon(isResumable: boolean): Promise<void> {
    const keeps = isResumable && this.checkpoint.save !== undefined
    await this.output?.abandon(keeps)
    if (!keeps) await this.checkpoint.clear()
  }

  /** Whether the inputs at these two places are written to one output. */
  private share(first: number, second: number): boolean {
    const [one, other] = [this.plan.inputs[first], this.plan.inputs[second]]
    return one !== undefined && other !== undefined && one.target === other.target
  }

  /** Files that share an output must make one file together, with one header. */
  private opening({ input, layout, product }: BatchPlace): string {
    if (product === 'verdicts') return ''
    const { state } = this
    const shape = product === 'redline' ? product : shapeOf(layout)
    const follows = this.share(input - 1, input)
    if (follows && (shape !== state.shape || /^(json|html|docx)$/.test(shape))) {
      throw new InputError(
        (option) =>
          `${layout.name}: cannot be joined to the file before it. Name a folder with ${option('out')}, or pass ${option('json')}.`,
        { file: this.plan.inputs[input].path },
      )
    }
    state.shape = shape
    if (product === 'redline') return (follows ? '' : REDLINE_START) + writeHeading(layout.name)
    return follows ? '' : openingOf(layout)
  }

  private closing({ input, layout, product }: BatchPlace): string {
    const goesOn = this.share(input, input + 1)
    if (product === 'redline') {
      if (goesOn) return ''
      const tally = this.share(input - 1, input) ? this.state.tally : this.state.inputTally
      const isOneReport = tally.reports === 1 && tally.answers === 0
      const { settings, spell } = this.options
      return endRedline(isOneReport ? undefined : summariseTally(tally, settings.mode, spell))
    }
    if (product === 'filtered' && layout.format === 'json') return '\n]\n'
    return goesOn && !this.endsLine ? '\n' : ''
  }

  private async endInput(place: BatchPlace, output: Output): Promise<void> {
    const { state } = this
    const { maxRemoved, spell } = this.options
    await output.write(this.closing(place))
    this.endsLine = true
    const { name } = place.layout
    const breach =
      maxRemoved === undefined ? undefined : findBreach(name, state.inputTally, maxRemoved, spell)
    if (breach) state.breaches.push(breach)
    Object.assign(state, { input: place.input + 1, offset: 0, inputTally: emptyTally() })
    if (this.share(place.input, place.input + 1)) return
    this.output = undefined
    state.bytes = 0
    await output.finish()
    // The last checkpoint may speak of the draft that has just been renamed.
    if (this.hasSavedDraft) this.saveAt = 0
  }

  private async save(): Promise<void> {
    if (!this.checkpoint.save) return
    this.state.bytes = this.output?.sync() ?? 0
    this.hasSavedDraft = this.state.bytes > 0
    await this.checkpoint.save(this.state)
    this.saveAt = Date.now() + SAVE_EVERY_MS
  }
}

function openingOf({ format, table, isMarked }: Layout): string {
  if (table) return (isMarked ? '\ufeff' : '') + writeHeader(table)
  return format === 'json' ? '[\n' : ''
}

function shapeOf({ format, table }: Layout): string {
  if (table) return writeHeader(table)
  return format === 'text' ? 'markdown' : format
}
