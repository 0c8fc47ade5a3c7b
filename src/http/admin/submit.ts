import { z } from 'zod'
import { parseInput } from '../../errors.ts'
import {
  createJob,
  getJob,
  isLive,
  type Job,
  type JobKind,
  type JobRequest,
} from '../../store/jobs.ts'
import type { Call } from './route.ts'

const LONGEST_WAIT_SECONDS = 600
const FIRST_LOOK_MS = 25
const LOOK_MS = 250

export const waitQuerySchema = z.object({
  wait: z.coerce
    .number()
    .min(0)
    .max(LONGEST_WAIT_SECONDS)
    .optional()
    .describe('How many seconds to wait for the job to end'),
})

const idempotencyKeySchema = z.string().max(255).optional()

/** Who asks for a job, and under which idempotency key. */
export function originOf({ caller, request }: Call): Omit<JobRequest, 'kind' | 'input'> {
  const header = request.header('idempotency-key') || undefined
  const idempotencyKey = parseInput(idempotencyKeySchema, header, 'Idempotency-Key')
  return { owner: caller.id, by: caller.name, idempotencyKey }
}

export async function submit(call: Call, kind: JobKind, input: object): Promise<Job> {
  const job = await createJob(call.store, { ...originOf(call), kind, input })
  call.onEnqueue?.()
  return job
}

/** The job once it has ended, or as it stands when the time is up or the caller has left. */
export async function waitFor(call: Call, first: Job, seconds = 0): Promise<Job> {
  const deadline = Date.now() + seconds * 1000
  let job = first
  let pause = FIRST_LOOK_MS
  while (isLive(job) && Date.now() < deadline && !call.request.raw.signal.aborted) {
    await new Promise((resolve) => setTimeout(resolve, pause))
    pause = Math.min(2 * pause, LOOK_MS)
    job = await getJob(call.store, job.id)
  }
  // Whoever hears that a fit is done may rely at once on what it activated.
  if (job.kind === 'fit' && job.status === 'completed') await call.onChange()
  return job
}

export function accepted(job: Job, location = `/admin/jobs/${job.id}`): Response {
  return Response.json(job, { status: isLive(job) ? 202 : 200, headers: { location } })
}
