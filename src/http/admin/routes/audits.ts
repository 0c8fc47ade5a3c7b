import * as z from 'zod'
import { exampleFieldsSchema, exampleSchema } from '../../../core/example.ts'
import { alarmSchema, monitorSchema } from '../../../monitoring/report.ts'
import { choosePolicy, DEFAULT_POLICY } from '../../../service/reach.ts'
import { flagAnswer, getAudit, labelAudit, unlabelAudit } from '../../../service/use-cases.ts'
import { dismissAlarm } from '../../../store/monitoring/alarms.ts'
import { deleteCapture } from '../../../store/monitoring/audits.ts'
import {
  type Capture,
  captureQuerySchema,
  listCaptures,
  takeNext,
} from '../../../store/monitoring/captures.ts'
import { readMonitor } from '../../../store/monitoring/monitor.ts'
import { pageSchemaOf } from '../../../store/page.ts'
import { getPolicySummary } from '../../../store/policies.ts'
import { CAPTURE_KINDS } from '../../../store/schema/monitoring.ts'
import { type Call, deletedSchema, route } from '../route.ts'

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
  expiresAt: z.string().nullable().describe('Null for a labelled answer that is kept.'),
})

const policy = z
  .string()
  .optional()
  .meta({ default: DEFAULT_POLICY, description: 'For a confined key, the default is its first.' })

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
  return auditSchema.parse({
    ...capture,
    expiresAt: capture.isKept ? null : capture.expiresAt,
    example: { ...example, claims },
  })
}

/** An admin may replace or undo labels that someone else gave. */
const mayOverrule = ({ caller }: Call): boolean => caller.role === 'admin'

const monitorQuerySchema = z.object({
  days: z.coerce.number().positive().max(3650).default(30).describe('How far back to look'),
})

export const auditRoutes = [
  route({
    method: 'get',
    path: '/admin/policies/:name/monitor',
    summary: 'Read audited failures against the promise, retention and alarms',
    query: monitorQuerySchema,
    response: monitorSchema,
    handle: ({ store, params, query }) => readMonitor(store, params.name, query.days),
  }),
  route({
    method: 'post',
    path: '/admin/policies/:name/alarms/:id/dismiss',
    summary: 'Dismiss an alarm, and start its test afresh',
    response: alarmSchema,
    handle: ({ store, params, caller }) => dismissAlarm(store, params.name, params.id, caller.name),
  }),
  route({
    method: 'get',
    path: '/admin/audits',
    summary: 'List captured answers, newest first',
    roles: ['annotator'],
    query: captureQuerySchema,
    response: pageSchemaOf(auditSchema),
    async handle({ store, query, caller }) {
      choosePolicy(caller, query.policy)
      const { data, next } = await listCaptures(store, query, caller.policies)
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
    handle: async (call) => shown(await flagAnswer(call, call.body)),
  }),
  route({
    method: 'post',
    path: '/admin/audits/next',
    summary: 'Reserve an unlabelled answer for 15 minutes. `audit` is null if none is free',
    roles: ['annotator'],
    body: nextSchema,
    response: z.object({ audit: auditSchema.nullable() }),
    async handle({ store, caller, body: { seat, kind, policy: named } }) {
      const queue = { kind, policy: choosePolicy(caller, named) }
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
    handle: async (call) => shown(await getAudit(call, call.params.id)),
  }),
  route({
    method: 'put',
    path: '/admin/audits/:id/labels',
    summary: 'Label a captured answer, or correct its labels',
    roles: ['annotator'],
    body: labellingSchema,
    response: auditSchema,
    async handle(call) {
      const labelling = { ...call.body, overrule: mayOverrule(call) }
      return shown(await labelAudit(call, call.params.id, labelling))
    },
  }),
  route({
    method: 'delete',
    path: '/admin/audits/:id/labels',
    summary: "Undo an answer's labels",
    roles: ['annotator'],
    response: auditSchema,
    handle: async (call) =>
      shown(await unlabelAudit(call, call.params.id, { overrule: mayOverrule(call) })),
  }),
  route({
    method: 'delete',
    path: '/admin/audits/:id',
    summary: 'Delete a captured answer, with all its text',
    response: deletedSchema,
    handle: ({ store, params }) => deleteCapture(store, params.id).then(() => ({ deleted: true })),
  }),
]
