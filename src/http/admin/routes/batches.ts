import * as z from 'zod'
import { exampleSchema } from '../../../core/example.ts'
import { InputError, parseInput } from '../../../errors.ts'
import { EXPORT_TYPES } from '../../../formats/export.ts'
import { splitRecords } from '../../../formats/json/records.ts'
import { readOptionsSchema } from '../../../formats/options.ts'
import { openText } from '../../../formats/sniff.ts'
import { choosePolicy } from '../../../service/reach.ts'
import { identifyRequest, waitForJob } from '../../../service/use-cases.ts'
import {
  type BatchInput,
  type BatchResult,
  batchResultSchema,
  createBatch,
  listResults,
} from '../../../store/batches.ts'
import {
  cancelJob,
  deleteJob,
  getJob,
  type Job,
  jobSchema,
  NO_OWNER,
  noSuchJob,
} from '../../../store/jobs.ts'
import { everyItem, pageQuerySchema, pageSchemaOf } from '../../../store/page.ts'
import { getPolicy } from '../../../store/policies.ts'
import type { Caller } from '../../access/keyring.ts'
import { prepare } from '../../policies/served.ts'
import { download } from '../download.ts'
import { accepted, type Call, deletedSchema, route, waitQuerySchema } from '../route.ts'
import { type Upload, withUpload } from '../upload.ts'

const LIST_FIELDS = ['examples', 'items', 'data', 'records', 'rows', 'inputs', 'answers']
const NAME = 'The batch'

/** The text of each item. It is not checked here, so that a bad one fails alone, on a worker. */
export async function* itemsOf(upload: Upload, encoding?: string): AsyncGenerator<string> {
  const { bytes, document, fields, isEmpty } = upload
  const list = [document, ...LIST_FIELDS.map((field) => fields[field])].find(Array.isArray)
  if (list) {
    for (const item of list) yield textOf(item)
    return
  }
  if (isEmpty) return
  const { format, text } = await openText(bytes, NAME, { encoding })
  // A first line that is not JSON looks like a table's header, and is one bad item.
  let isTable = format === 'csv'
  for await (const record of splitRecords(format === 'json' ? 'json' : 'jsonl', text, NAME)) {
    isTable &&= !record.text.trimStart().startsWith('{')
    yield record.text
  }
  if (isTable) {
    throw new InputError(
      `${NAME} is a table. Send JSON Lines or a JSON list, or use "claimgate filter" on the file.`,
    )
  }
}

function textOf(item: unknown): string {
  try {
    return JSON.stringify(item)
  } catch {
    throw new InputError(`${NAME}: an item is nested too deep. Flatten it.`)
  }
}

/** The caller on a gateway that asks for no key. Only the random id guards such a batch. */
export const ANYONE: Caller = { id: NO_OWNER, name: 'anyone', role: 'client' }

const PATH = '/v1/filter/batches'

const resultsQuerySchema = z.object({
  limit: pageQuerySchema.shape.limit.unwrap().optional().describe('Without it, all are streamed'),
  cursor: pageQuerySchema.shape.cursor,
  format: z.enum(['json', 'jsonl']).optional(),
})

async function inputOf(call: Call<{ policy?: string }>, { fields }: Upload): Promise<BatchInput> {
  const { store, resources, request, query } = call
  const named = request.header('x-claimgate-policy') || query.policy || fields.policy
  const name = choosePolicy(
    call.caller,
    parseInput(z.string().nullish(), named, 'policy') ?? undefined,
  )
  const { gate, refusal, settings } = prepare(await getPolicy(store, name), resources)
  if (!gate) throw refusal
  return { policy: name, calibration: gate.calibration.id, settings }
}

/** Another key's batch looks like one that does not exist. */
async function ownBatch({ store, params, caller }: Call): Promise<Job> {
  const job = await getJob(store, params.id)
  const isOwn = caller.role === 'admin' || [caller.id, ANYONE.id].includes(job.owner)
  if (job.kind !== 'batch' || !isOwn) throw noSuchJob()
  return job
}

async function* asLines(results: AsyncIterable<BatchResult>): AsyncGenerator<string> {
  for await (const result of results) yield `${JSON.stringify(result)}\n`
}

async function* asOnePage(results: AsyncIterable<BatchResult>): AsyncGenerator<string> {
  yield '{"data":['
  for await (const result of results)
    yield `${result.index > 0 ? ',' : ''}${JSON.stringify(result)}`
  yield '],"next":null}'
}

export const batchRoutes = [
  route({
    method: 'post',
    path: PATH,
    summary: 'Filter many answers, sent as JSON Lines or as a JSON list',
    roles: ['client'],
    query: waitQuerySchema.extend({
      policy: z.string().optional(),
      encoding: readOptionsSchema.shape.encoding,
    }),
    accepts: z.object({ policy: z.string().optional(), examples: z.array(exampleSchema) }),
    response: jobSchema,
    status: 202,
    async handle(call) {
      const job = await withUpload(call, async (upload) => {
        const request = { ...identifyRequest(call), input: await inputOf(call, upload) }
        return createBatch(call.store, request, itemsOf(upload, call.query.encoding))
      })
      call.onEnqueue?.()
      return accepted(await waitForJob(call, job, call.query.wait), `${PATH}/${job.id}`)
    },
  }),
  route({
    method: 'get',
    path: `${PATH}/:id`,
    summary: "Read a batch's progress",
    roles: ['client'],
    query: waitQuerySchema,
    response: jobSchema,
    handle: async (call) => waitForJob(call, await ownBatch(call), call.query.wait),
  }),
  route({
    method: 'get',
    path: `${PATH}/:id/results`,
    summary: "Read a batch's results, in order",
    roles: ['client'],
    query: resultsQuerySchema,
    response: pageSchemaOf(batchResultSchema),
    async handle(call) {
      const { store, request, query } = call
      const batch = await ownBatch(call)
      if (query.limit || query.cursor) return listResults(store, batch, query)
      const results = everyItem((page) => listResults(store, batch, page))
      const wantsLines = /ndjson|jsonl/.test(query.format ?? request.header('accept') ?? '')
      if (wantsLines) return download(asLines(results), EXPORT_TYPES.jsonl)
      return download(asOnePage(results), 'application/json')
    },
  }),
  route({
    method: 'post',
    path: `${PATH}/:id/cancel`,
    summary: 'Cancel a batch, and keep the results that it has',
    roles: ['client'],
    response: jobSchema,
    handle: async (call) => cancelJob(call.store, (await ownBatch(call)).id),
  }),
  route({
    method: 'delete',
    path: `${PATH}/:id`,
    summary: 'Delete a batch, with all its text',
    roles: ['client'],
    response: deletedSchema,
    async handle(call) {
      await deleteJob(call.store, (await ownBatch(call)).id)
      return { deleted: true }
    },
  }),
]
