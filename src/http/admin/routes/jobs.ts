import * as z from 'zod'
import { jobRequestSchema } from '../../../service/jobs/requests.ts'
import { submitSetJob, waitForJob } from '../../../service/use-cases.ts'
import {
  cancelJob,
  getJob,
  jobQuerySchema,
  jobSchema,
  listJobs,
  retryJob,
} from '../../../store/jobs.ts'
import { pageSchemaOf } from '../../../store/page.ts'
import { accepted, route, waitQuerySchema } from '../route.ts'

/** A job's options may stand beside its other fields, or under `options`. */
export const withOptionsSchema = z
  .looseObject({ options: z.looseObject({}).optional() })
  .transform(({ options, ...rest }): Record<string, unknown> => ({ ...options, ...rest }))

export const jobRoutes = [
  route({
    method: 'get',
    path: '/admin/jobs',
    summary: 'List jobs and batches, newest first',
    query: jobQuerySchema,
    response: pageSchemaOf(jobSchema),
    handle: ({ store, query }) => listJobs(store, query),
  }),
  route({
    method: 'post',
    path: '/admin/jobs',
    summary: 'Fit, evaluate, score or label a set',
    query: waitQuerySchema,
    body: withOptionsSchema.pipe(jobRequestSchema),
    accepts: jobRequestSchema,
    response: jobSchema,
    status: 202,
    handle: async (call) =>
      accepted(await waitForJob(call, await submitSetJob(call, call.body), call.query.wait)),
  }),
  route({
    method: 'get',
    path: '/admin/jobs/:id',
    summary: "Read a job's progress or result",
    query: waitQuerySchema,
    response: jobSchema,
    handle: async (call) =>
      waitForJob(call, await getJob(call.store, call.params.id), call.query.wait),
  }),
  route({
    method: 'post',
    path: '/admin/jobs/:id/cancel',
    summary: 'Cancel a job',
    response: jobSchema,
    handle: ({ store, params }) => cancelJob(store, params.id),
  }),
  route({
    method: 'post',
    path: '/admin/jobs/:id/retry',
    summary: 'Try a failed job again',
    response: jobSchema,
    status: 202,
    async handle({ store, params, onEnqueue }) {
      const job = await retryJob(store, params.id)
      onEnqueue?.()
      return accepted(job)
    },
  }),
]
