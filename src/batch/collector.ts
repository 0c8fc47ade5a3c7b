import { InputError } from '../errors.ts'
import type { Layout } from '../formats/answers/open.ts'
import { writeHeader } from '../formats/answers/rows.ts'
import { REDLINE_START, redlineEnd, redlineHeading } from '../formats/html/redline.ts'
import type { Outcome, Place } from './batch.ts'
import type { Checkpoint, Standing } from './checkpoint.ts'
import { type Output, openOutput, standardOutput } from './output.ts'
import type { Plan } from './plan.ts'
import { breachOf, summaryOf } from './summary.ts'
import { addTally, emptyTally } from './tally.ts'

const SAVE_EVERY_MS = 1000
const LINE_FEED = 10

/** Takes outcomes in order, writes them where they belong, and notes how far it has come. */
export class Collector {
  readonly standing: Standing
  private output: Output | undefined
  private endsLine = true
  private saveAt = 0
  private hasSavedDraft = false

  constructor(
    private readonly plan: Plan,
    private readonly checkpoint: Checkpoint,
    private readonly maxRemoved: number | undefined,
  ) {
    this.standing = checkpoint.standing
  }

  async add(outcome: Outcome): Promise<void> {
    const { standing } = this
    const { target } = this.plan.inputs[outcome.input]
    this.output ??= target ? await openOutput(target, standing.bytes) : standardOutput
    if (outcome.offset === 0) await this.output.write(this.opening(outcome))
    await this.output.write(outcome.output)
    await standardOutput.write(outcome.verdicts)
    if (outcome.failure) throw new InputError(outcome.failure)
    if (outcome.output.length > 0) this.endsLine = outcome.output.at(-1) === LINE_FEED
    addTally(standing.tally, outcome.tally)
    addTally(standing.inputTally, outcome.tally)
    standing.offset = outcome.offset + outcome.items
    if (outcome.isLast) await this.endInput(outcome, this.output)
    if (Date.now() >= this.saveAt && standing.input < this.plan.inputs.length) await this.save()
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

  private opening({ input, layout }: Place): string {
    const { product } = this.plan
    if (product === 'verdicts') return ''
    if (product === 'filtered') return this.openingOfFile(input, layout)
    return (this.share(input - 1, input) ? '' : REDLINE_START) + redlineHeading(layout.name)
  }

  /** Files that share an output must make one file together, with one header. */
  private openingOfFile(input: number, layout: Layout): string {
    const { standing } = this
    const shape = shapeOf(layout)
    const follows = this.share(input - 1, input)
    if (follows && (shape !== standing.shape || /^(json|html)$/.test(shape))) {
      throw new InputError(
        `${layout.name}: cannot be joined to the file before it. Name a folder with --out, or pass --json.`,
      )
    }
    standing.shape = shape
    return follows ? '' : openingOf(layout)
  }

  private closing({ input, layout }: Place): string {
    const { tally, inputTally } = this.standing
    const goesOn = this.share(input, input + 1)
    if (this.plan.product === 'redline') {
      return goesOn ? '' : redlineEnd(summaryOf(this.share(input - 1, input) ? tally : inputTally))
    }
    if (this.plan.product === 'filtered' && layout.format === 'json') return '\n]\n'
    return goesOn && !this.endsLine ? '\n' : ''
  }

  private async endInput(place: Place, output: Output): Promise<void> {
    const { standing, maxRemoved } = this
    await output.write(this.closing(place))
    this.endsLine = true
    const { name } = place.layout
    const breach =
      maxRemoved === undefined ? undefined : breachOf(name, standing.inputTally, maxRemoved)
    if (breach) standing.breaches.push(breach)
    Object.assign(standing, { input: place.input + 1, offset: 0, inputTally: emptyTally() })
    if (this.share(place.input, place.input + 1)) return
    this.output = undefined
    standing.bytes = 0
    await output.finish()
    // The last checkpoint may speak of the draft that has just been renamed.
    if (this.hasSavedDraft) this.saveAt = 0
  }

  private async save(): Promise<void> {
    if (!this.checkpoint.save) return
    this.standing.bytes = this.output?.sync() ?? 0
    this.hasSavedDraft = this.standing.bytes > 0
    await this.checkpoint.save(this.standing)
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
