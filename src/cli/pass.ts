import { catalog } from '../catalog.ts'
import { InputError } from '../errors.ts'
import { createLabelling } from '../fitting/judging/labelling.ts'
import type { PassReport } from '../fitting/judging/pass.ts'
import { createScoring } from '../fitting/judging/scoring.ts'
import type { LabelFlags } from './label.ts'
import type { ScoreFlags } from './score.ts'
import type { PassFlags } from './judging/pass-flags.ts'
import { summarise } from './judging/summary.ts'
import { passOverFile, passOverSet, type Work } from './judging/targets.ts'

interface Job extends Work {
  verb: string
  /** The flags of a fit that uses what was added. */
  fitFlags: string
}

function passOver(file: string | undefined, flags: PassFlags, job: Job): Promise<PassReport> {
  const { set, out } = flags
  if (file !== undefined && set === undefined) return passOverFile(file, flags, job)
  if (file !== undefined || set === undefined) {
    throw new InputError(`Name one thing to ${job.verb}: a file, or a stored set with --set NAME.`)
  }
  if (out !== undefined) throw new InputError('A set is changed in place, so leave out --out.')
  return passOverSet(set, flags, job)
}

async function run(file: string | undefined, flags: PassFlags, job: Job): Promise<void> {
  const { set, out, json, dryRun = false } = flags
  const report = await passOver(file, flags, job)
  // When the examples go to standard output, nothing else may.
  const print = dryRun || set !== undefined || out !== undefined ? console.log : console.error
  print(json ? JSON.stringify({ ...report, dryRun }) : summarise(report, job.verb, dryRun))
  if (dryRun) return
  if (report.failed > 0) process.exitCode = 1
  else if (!json) {
    const source = set === undefined ? (out ?? 'FILE') : `--set ${set}`
    console.error(`Next: claimgate fit ${source} ${job.fitFlags}`)
  }
}

const splitterFlag = (splitter?: string): string => (splitter ? ` --splitter ${splitter}` : '')

export function runScore(file: string | undefined, flags: ScoreFlags): Promise<void> {
  const { scorers, splitter, force } = flags
  return run(file, flags, {
    verb: 'score',
    stage: 'Scoring',
    fitFlags: `--scorers ${scorers}${splitterFlag(splitter)}`,
    createPass: (resources) => createScoring(catalog, { scorers, splitter, force }, resources),
  })
}

export function runLabel(file: string | undefined, flags: LabelFlags): Promise<void> {
  const { against, splitter, force } = flags
  return run(file, flags, {
    verb: 'label',
    stage: 'Labelling',
    fitFlags: `--labels judge${splitterFlag(splitter)}`,
    createPass: (resources) => createLabelling(catalog, { against, splitter, force }, resources),
  })
}
