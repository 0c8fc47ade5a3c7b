import * as z from 'zod'
import { calibrationSchema } from '../../../core/calibration.ts'
import { evaluationOptionsSchema } from '../../../fitting/evaluation/evaluate.ts'
import { parseCalibration } from '../../../library.ts'
import { fitJobSchema, fitRequestSchema } from '../../../service/jobs/requests.ts'
import {
  submitEvaluation,
  submitSetJob,
  uploadCalibration,
  waitForJob,
} from '../../../service/use-cases.ts'
import {
  type CalibrationRecord,
  calibrationRecordSchema,
  fittedVersions,
  getCalibration,
  listCalibrations,
} from '../../../store/calibrations.ts'
import { isLive, type JobError, jobSchema } from '../../../store/jobs.ts'
import { pageQuerySchema, pageSchemaOf } from '../../../store/page.ts'
import { HttpError } from '../../errors.ts'
import { accepted, type Call, parseRequest, route, waitQuerySchema } from '../route.ts'
import { withOptionsSchema } from './jobs.ts'
import { exportQuerySchema, exportVersions } from './sets.ts'

type Creation = Call<z.output<typeof waitQuerySchema>, Record<string, unknown>>

/** Under the idle timeout of common proxies. */
const FIT_WAIT_SECONDS = 55

/** A failed fit is answered as if its error had been thrown here. */
const STATUSES: Record<string, number> = {
  invalid_input: 400,
  not_found: 404,
  conflict: 409,
  cancelled: 409,
  limit_exceeded: 413,
  too_few_examples: 422,
  scorer_failed: 502,
}

const CANCELLED: JobError = { code: 'cancelled', message: 'The fit was cancelled.' }

const uploadSchema = z.object({ calibration: calibrationSchema, activate: z.boolean().optional() })
const starterSchema = uploadSchema.extend({ calibration: z.string().describe("A starter's name") })

async function fitOnSet(call: Creation): Promise<object> {
  const { store, params, query, body, enqueueOnly } = call
  const request = parseRequest(fitJobSchema, { ...body, kind: 'fit', policy: params.name })
  const seconds = query.wait ?? (enqueueOnly ? 0 : FIT_WAIT_SECONDS)
  const job = await waitForJob(call, await submitSetJob(call, request), seconds)
  if (isLive(job)) return accepted(job)
  if (job.result) return getCalibration(store, params.name, `${job.result.calibration}`)
  const { code, message, option } = (job.status === 'failed' && job.error) || CANCELLED
  throw Object.assign(new HttpError(STATUSES[code] ?? 500, code, message), { option })
}

async function storeSent(call: Creation): Promise<CalibrationRecord> {
  const { params, body } = call
  const calibration = parseCalibration(body.calibration ?? body, 'The calibration')
  const { activate } = parseRequest(uploadSchema.pick({ activate: true }), body)
  return uploadCalibration(call, params.name, calibration, activate)
}

function named({ store, params }: Call): Promise<CalibrationRecord> {
  return getCalibration(store, params.name, params.id)
}

export const calibrationRoutes = [
  route({
    method: 'get',
    path: '/admin/policies/:name/calibrations',
    summary: "List a policy's calibrations, newest first",
    query: pageQuerySchema,
    response: pageSchemaOf(calibrationRecordSchema),
    handle: ({ store, params, query }) => listCalibrations(store, params.name, query),
  }),
  route({
    method: 'post',
    path: '/admin/policies/:name/calibrations',
    summary:
      'Fit a calibration on a set, or store one. A fit that outlasts `wait` gives 202 and its job',
    query: waitQuerySchema,
    body: withOptionsSchema,
    accepts: z.union([fitRequestSchema, uploadSchema, starterSchema]),
    response: calibrationRecordSchema,
    status: 201,
    handle: (call) =>
      call.body.calibration || call.body.formatVersion ? storeSent(call) : fitOnSet(call),
  }),
  route({
    method: 'get',
    path: '/admin/policies/:name/calibrations/:id',
    summary: 'Read a calibration, by its id or version number, with its evaluation',
    response: calibrationRecordSchema,
    handle: named,
  }),
  route({
    method: 'get',
    path: '/admin/policies/:name/calibrations/:id/examples',
    summary: 'Download the examples and labels that were fitted, as they were then',
    query: exportQuerySchema,
    response: z.string(),
    async handle(call) {
      const versions = await fittedVersions(call.store, await named(call))
      return exportVersions(call.store, versions, call.query.format)
    },
  }),
  route({
    method: 'post',
    path: '/admin/policies/:name/calibrations/:id/evaluation',
    summary: 'Evaluate a calibration on random splits of its own examples',
    query: waitQuerySchema,
    body: evaluationOptionsSchema.strict(),
    response: jobSchema,
    status: 202,
    async handle(call) {
      const job = await submitEvaluation(call, await named(call), call.body)
      return accepted(await waitForJob(call, job, call.query.wait))
    },
  }),
]
