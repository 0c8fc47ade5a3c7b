import * as z from 'zod'
import { InputError, NotFoundError } from '../../../errors.ts'
import { isObject } from '../../../formats/json/records.ts'
import { storedSettingsSchema } from '../../../monitoring/settings.ts'
import {
  activateCalibration,
  changePolicy,
  removePolicy,
  undoActivation,
} from '../../../service/use-cases.ts'
import {
  calibrationRecordSchema,
  getCalibration,
  historyEntrySchema,
  listHistory,
} from '../../../store/calibrations.ts'
import { pageQuerySchema, pageSchemaOf } from '../../../store/page.ts'
import {
  flattenPolicy,
  getPolicySummary,
  listPolicies,
  policySummarySchema,
} from '../../../store/policies.ts'
import { upstreamVariable } from '../../settings.ts'
import { deletedSchema, route } from '../route.ts'

const policySchema = policySummarySchema.omit({ settings: true }).extend(storedSettingsSchema.shape)

const referenceSchema = z
  .union([z.string(), z.int()], 'send {"calibration": ID}, with an id or a version number')
  .describe("A calibration's id, or its version number")

/** The reference may come bare, under any likely name, or in a calibration that a GET gave. */
function referenceIn(body: unknown): unknown {
  if (!isObject(body)) return body
  return referenceIn(body.calibration ?? body.calibrationId ?? body.id ?? body.version)
}

/** What a GET gave may be sent back changed. The fields that are not settings are passed over. */
const changeSchema = z
  .looseObject({ settings: z.looseObject({}).optional() })
  .transform(({ settings, name: _name, revision: _revision, updatedAt: _at, active, ...rest }) => ({
    patch: { ...settings, ...rest },
    active,
  }))

export const policyRoutes = [
  route({
    method: 'get',
    path: '/admin/policies',
    summary: 'List the policies',
    query: pageQuerySchema,
    response: pageSchemaOf(policySchema),
    async handle({ store, query }) {
      const { data, next } = await listPolicies(store, query)
      return { data: data.map(flattenPolicy), next }
    },
  }),
  route({
    method: 'get',
    path: '/admin/policies/:name',
    summary: 'Read a policy',
    response: policySchema,
    handle: async ({ store, params }) => flattenPolicy(await getPolicySummary(store, params.name)),
  }),
  route({
    method: 'put',
    path: '/admin/policies/:name',
    summary: 'Create a policy, or change the settings that are sent',
    body: changeSchema,
    accepts: storedSettingsSchema,
    response: policySchema,
    async handle(call) {
      const { store, params, body } = call
      if (body.active && body.active !== (await getPolicySummary(store, params.name)).active) {
        throw new InputError('active: change it with PUT /admin/policies/NAME/active.')
      }
      const upstream = Reflect.get(body.patch, 'upstream')
      if (typeof upstream === 'string' && /^[\w-]+$/.test(upstream)) {
        const variable = upstreamVariable(upstream)
        if (!call.settings.upstreams.has(variable)) {
          throw new InputError(`upstream: this gateway has no ${variable}. Set that first.`)
        }
      }
      return flattenPolicy(await changePolicy(call, params.name, body.patch))
    },
  }),
  route({
    method: 'delete',
    path: '/admin/policies/:name',
    summary: 'Stop serving a policy. Its calibrations and its history are kept',
    response: deletedSchema,
    handle: (call) => removePolicy(call, call.params.name).then(() => ({ deleted: true })),
  }),
  route({
    method: 'get',
    path: '/admin/policies/:name/active',
    summary: 'Read the active calibration',
    response: calibrationRecordSchema,
    async handle({ store, params }) {
      const { active } = await getPolicySummary(store, params.name)
      if (!active) throw new NotFoundError('The policy has no active calibration. PUT one here.')
      return getCalibration(store, params.name, active)
    },
  }),
  route({
    method: 'put',
    path: '/admin/policies/:name/active',
    summary: "Activate one of the policy's calibrations",
    body: z.preprocess(referenceIn, referenceSchema),
    accepts: z.object({ calibration: referenceSchema }),
    response: calibrationRecordSchema,
    handle: (call) => activateCalibration(call, call.params.name, call.body),
  }),
  route({
    method: 'post',
    path: '/admin/policies/:name/rollback',
    summary: 'Undo the last activation',
    response: calibrationRecordSchema,
    handle: (call) => undoActivation(call, call.params.name),
  }),
  route({
    method: 'get',
    path: '/admin/policies/:name/history',
    summary: 'List who changed the policy, newest first',
    query: pageQuerySchema,
    response: pageSchemaOf(historyEntrySchema),
    handle: ({ store, params, query }) => listHistory(store, params.name, query),
  }),
]
