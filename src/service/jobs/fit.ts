import { NotFoundError } from '../../errors.ts'
import type { FitSettings } from '../../library.ts'
import { type EvaluationSettings, evaluate, fit } from '../../library.ts'
import { storedCache } from '../../store/cache.ts'
import { addCalibration, saveEvaluation } from '../../store/calibrations.ts'
import { readSet, readSnapshot } from '../../store/examples.ts'
import { completeJob } from '../../store/job-states.ts'
import { addJob } from '../../store/jobs.ts'
import { fittedVersions, getCalibration } from '../../store/records.ts'
import type { CalibrationEvaluation, InputOf } from './requests.ts'
import { progressOf, type Work } from './work.ts'

/** For the evaluation that follows a fit unasked. */
const SPLITS_AFTER_A_FIT = 20

function surroundings(work: Work<unknown>): FitSettings {
  const { resources, store, signal } = work
  return { ...resources, cache: storedCache(store), signal, onProgress: progressOf(work) }
}

export async function workFit(work: Work<InputOf<'fit'>>): Promise<void> {
  const { store, job } = work
  const { policy, set, activate, evaluate: wantsEvaluation, alphas, ...options } = work.input
  const { examples, versions } = await readSet(store, set)
  const calibration = await fit(examples, { ...options, ...surroundings(work), set })
  const by = job.createdBy ?? undefined
  await completeJob(store, job.id, async (tx) => {
    const saved = await addCalibration(tx, policy, calibration, { set, versions, activate, by })
    const result = { policy, calibration: saved.id, version: saved.version }
    if (!wantsEvaluation || saved.evaluation) return result
    const input = { policy, calibration: saved.id, splits: SPLITS_AFTER_A_FIT, alphas }
    const next = await addJob(tx, { kind: 'evaluate', input, owner: job.owner, by })
    return { ...result, evaluationJob: next.id }
  })
}

async function evaluateCalibration(work: Work<CalibrationEvaluation>): Promise<void> {
  const { store, job } = work
  const { policy, calibration, ...options } = work.input
  const record = await getCalibration(store, policy, calibration)
  const versions = await fittedVersions(store, record)
  const { examples } = await readSnapshot(store, versions)
  if (examples.length < versions.length) {
    throw new NotFoundError(
      `${versions.length - examples.length} of the calibration's examples have been deleted. Fit again.`,
    )
  }
  const fitted = record.provenance.options as EvaluationSettings
  const report = await evaluate(examples, { ...fitted, ...options, ...surroundings(work) })
  await completeJob(store, job.id, async (tx) => {
    await saveEvaluation(tx, record, report)
    return report
  })
}

export async function workEvaluation(
  work: Work<InputOf<'evaluate'> | CalibrationEvaluation>,
): Promise<void> {
  const { store, job, input } = work
  if ('calibration' in input) return evaluateCalibration({ ...work, input })
  const { set, ...options } = input
  const { examples } = await readSet(store, set)
  const report = await evaluate(examples, { ...options, ...surroundings(work) })
  await completeJob(store, job.id, async () => report)
}
