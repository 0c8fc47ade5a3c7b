import { offlineResources } from '../../batch/resources.ts'
import type { Example } from '../../core/example.ts'
import type { Resources } from '../../core/resources.ts'
import { InputError } from '../../errors.ts'
import {
  type Pass,
  type PassReport,
  type PassSettings,
  runPass,
} from '../../fitting/judging/pass.ts'
import { refuseOverwrite, writeAtomically } from '../../formats/atomic.ts'
import { readAllExamples } from '../../formats/examples.ts'
import { writeExamples } from '../../formats/export.ts'
import { nameOf } from '../../formats/file.ts'
import { readOptionsFrom } from '../file-flags.ts'
import { showProgress } from '../progress.ts'
import type { PassFlags } from './pass-flags.ts'

export interface Work {
  /** Names the work on the progress bar. */
  stage: string
  createPass(resources: Resources): Pass
}

async function withProgress<Item extends { example: Example }>(
  pass: Pass,
  items: Iterable<Item> | AsyncIterable<Item>,
  { stage, total, ...settings }: PassSettings<Item> & { stage: string; total: number },
): Promise<PassReport> {
  const progress = showProgress()
  const onProgress = (done: number): void => progress.update({ stage, done, total })
  return runPass(pass, items, { ...settings, onProgress }).finally(progress.clear)
}

/** The output is written whole at the end. Until then, the cache holds what was paid for. */
export async function passOverFile(
  file: string,
  flags: PassFlags,
  work: Work,
): Promise<PassReport> {
  const { out, dryRun: dry } = flags
  await refuseOverwrite(out, [file])
  const pass = work.createPass(await offlineResources())
  const examples = await readAllExamples(file, await readOptionsFrom(flags))
  if (examples.length === 0) throw new InputError(`${nameOf(file)}: there are no examples in it.`)
  const items = examples.map((example, index) => ({ example, index }))
  const report = await withProgress(pass, items, {
    stage: work.stage,
    total: items.length,
    dry,
    save: ({ example, index }, change) => {
      examples[index] = change(example)
    },
  })
  if (dry) return report
  const lines = writeExamples(examples, /\.csv$/i.test(out ?? '') ? 'csv' : 'jsonl')
  if (out !== undefined) await writeAtomically(out, lines)
  else for await (const line of lines) process.stdout.write(line)
  return report
}

/** Each example is saved as soon as it is done. */
export async function passOverSet(set: string, flags: PassFlags, work: Work): Promise<PassReport> {
  const [
    { withDatabase },
    { storedCache },
    { currentVersions, streamVersions },
    { reviseExample },
  ] = await Promise.all([
    import('../database.ts'),
    import('../../store/cache.ts'),
    import('../../store/examples.ts'),
    import('../../store/revise.ts'),
  ])
  return withDatabase(async (store) => {
    const pass = work.createPass(await offlineResources(storedCache(store)))
    const versions = await currentVersions(store, set)
    return withProgress(pass, streamVersions(store, versions), {
      stage: work.stage,
      total: versions.length,
      dry: flags.dryRun,
      save: ({ key }, change) => reviseExample(store, set, key, change, pass.by),
    })
  })
}
