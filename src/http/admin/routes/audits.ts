import { z } from 'zod'
import { exampleFieldsSchema, exampleSchema } from '../../../core/example.ts'
import { ConflictError, InputError } from '../../../errors.ts'
import { unlabelled } from '../../../monitoring/capture.ts'
import { deleteCapture, labelCapture, unlabelCapture } from '../../../store/monitoring/audits.ts'
import {
  addCapture,
  type Capture,
  captureQuerySchema,
  findCapture,
  listCaptures,
  takeNext,
} from '../../../store/monitoring/captures.ts'
import { pageSchemaOf } from '../../../store/page.ts'
import { getPolicySummary } from '../../../store/policies.ts'
import { CAPTURE_KINDS } from '../../../store/schema/monitoring.ts'
import { DEFAULT_POLICY } from '../../policies/source.ts'
import { type Call, route, type Services } from '../route.ts'
import { served } from './policies.ts'
import { deletedSchema } from './sets.ts'

/** It has no score and no verdict, which would sway whoever labels it. */
const auditSchema = z.object({
  id: z.int(),
  policy: z.string(),
  kind: z.enum(CAPTURE_KINDS),
  requestId: z.string().nullable(),
  calibration: z.string().nullable(),
  note: z.string().nullable(),
  example: exampleFieldsSchema,
  labels: z.array(z.boolean()).nullable(),
  labelledBy: z.string().nullable(),
  labelledAt: z.string().nullable(),
  capturedAt: z.string(),
  expiresAt: z.string(),
})

const policy = z.string().default(DEFAULT_POLICY)

const flagSchema = z.strictObject({
  policy,
  example: exampleSchema,
  note: z.string().max(2000).optional(),
})

const nextSchema = z.strictObject({
  policy,
  kind: z.enum(CAPTURE_KINDS).default('random'),
  seat: z.string().max(100).default('').describe('Tells apart people who share a key.'),
})

const labellingSchema = z.strictObject({
  labels: z.array(z.boolean()).describe('One for each claim: true if it is correct'),
  labelledBy: z.string().max(200).optional().describe('"model" or "model:NAME" if a model did'),
})

function shown({ example, ...capture }: Capture): z.output<typeof auditSchema> {
  const claims = example.claims?.map(({ text, span }) => ({ text, span }))
  return auditSchema.parse({ ...capture, example: { ...example, claims } })
}

export function labellerOf({ caller }: Pick<Call, 'caller'>): { by: string; overrule: boolean } {
  return { by: caller.name, overrule: caller.role === 'admin' }
}

export async function flag(
  { store, resources }: Services,
  { policy, example: answer, note }: z.output<typeof flagSchema>,
): Promise<Capture> {
  const { capture } = (await getPolicySummary(store, policy)).settings
  if (!capture) {
    throw new ConflictError(
      'The policy stores no text. Turn capture on first: {"capture": {"rate": 0}} stores flagged answers alone.',
    )
  }
  const example = unlabelled(answer, resources)
  if (!example.claims?.length) throw new InputError('The answer has no claim to label.')
  return addCapture(store, { policy, kind: 'flagged', example, note, days: capture.days })
}

export const auditRoutes = [
  route({
    method: 'get',
    path: '/admin/audits',
    summary: 'List captured answers, newest first',
    roles: ['annotator'],
    query: captureQuerySchema,
    response: pageSchemaOf(auditSchema),
    async handle({ store, query }) {
      const { data, next } = await listCaptures(store, query)
      return { data: data.map(shown), next }
    },
  }),
  route({
    method: 'post',
    path: '/admin/audits',
    summary: 'Flag an answer for review. It never calibrates, monitors or steers',
    roles: ['annotator'],
    body: flagSchema,
    response: auditSchema,
    status: 201,
    handle: async (call) => shown(await flag(call, call.body)),
  }),
  route({
    method: 'post',
    path: '/admin/audits/next',
    summary: 'Reserve an unlabelled answer for 15 minutes. `audit` is null if none is free',
    roles: ['annotator'],
    body: nextSchema,
    response: z.object({ audit: auditSchema.nullable() }),
    async handle({ store, caller, body: { seat, ...queue } }) {
      await getPolicySummary(store, queue.policy)
      const taken = await takeNext(store, queue, `${caller.id} ${seat}`)
      return { audit: taken ? shown(taken) : null }
    },
  }),
  route({
    method: 'get',
    path: '/admin/audits/:id',
    summary: 'Read a captured answer',
    roles: ['annotator'],
    response: auditSchema,
    handle: async ({ store, params }) => shown(await store.run((db) => findCapture(db, params.id))),
  }),
  route({
    method: 'put',
    path: '/admin/audits/:id/labels',
    summary: 'Label a captured answer, or correct its labels',
    roles: ['annotator'],
    body: labellingSchema,
    response: auditSchema,
    async handle(call) {
      const labelling = { ...call.body, ...labellerOf(call) }
      return shown(await served(call, labelCapture(call.store, call.params.id, labelling)))
    },
  }),
  route({
    method: 'delete',
    path: '/admin/audits/:id/labels',
    summary: "Undo an answer's labels",
    roles: ['annotator'],
    response: auditSchema,
    handle: async (call) =>
      shown(await served(call, unlabelCapture(call.store, call.params.id, labellerOf(call)))),
  }),
  route({
    method: 'delete',
    path: '/admin/audits/:id',
    summary: 'Delete a captured answer, with all its text',
    response: deletedSchema,
    handle: ({ store, params }) => deleteCapture(store, params.id).then(() => ({ deleted: true })),
  }),
]
