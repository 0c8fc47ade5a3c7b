import { catalog } from '../../catalog.ts'
import type { Resources } from '../../core/resources.ts'
import { createLabelling } from '../../fitting/judging/labelling.ts'
import { type Pass, runPass } from '../../fitting/judging/pass.ts'
import { createScoring } from '../../fitting/judging/scoring.ts'
import { storedCache } from '../../store/cache.ts'
import { currentVersions, streamVersions } from '../../store/examples.ts'
import { changeJob, completeJob } from '../../store/job-states.ts'
import { reviseExample } from '../../store/revise.ts'
import type { InputOf } from './requests.ts'
import { progressOf, type Work } from './work.ts'

/** Each example is saved as it is done, so a second try takes up where the first one stopped. */
async function workPass(
  work: Work<{ set: string }>,
  createPass: (resources: Resources) => Pass,
): Promise<void> {
  const { store, resources, job, input, signal } = work
  const pass = createPass({ ...resources, cache: storedCache(store) })
  const versions = await currentVersions(store, input.set)
  const onProgress = progressOf(work)
  const report = await runPass(pass, streamVersions(store, versions), {
    save: ({ key }, change) => reviseExample(store, input.set, key, change, pass.by),
    onProgress: (done) => onProgress({ done, total: versions.length }),
    signal,
  })
  await completeJob(store, job.id, async (tx) => {
    const { examples, failed } = report
    await changeJob(tx, job.id, { done: examples, total: examples, failed })
    return report
  })
}

export function workScoring(work: Work<InputOf<'score'>>): Promise<void> {
  const { set: _set, ...options } = work.input
  return workPass(work, (resources) => createScoring(catalog, options, resources))
}

export function workLabelling(work: Work<InputOf<'label'>>): Promise<void> {
  const { set: _set, ...options } = work.input
  return workPass(work, (resources) => createLabelling(catalog, options, resources))
}
