import { z } from 'zod'
import { InputError, NotFoundError } from '../../../errors.ts'
import { isObject } from '../../../formats/json/records.ts'
import { createGate } from '../../../library.ts'
import { storedSettingsSchema } from '../../../monitoring/settings.ts'
import {
  type ActivationOptions,
  activate,
  historyEntrySchema,
  listHistory,
  rollBack,
} from '../../../store/activations.ts'
import { pageQuerySchema, pageSchemaOf } from '../../../store/page.ts'
import {
  getPolicySummary,
  listPolicies,
  type PolicySummary,
  policySummarySchema,
  savePolicy,
} from '../../../store/policies.ts'
import { calibrationRecordSchema, getCalibration } from '../../../store/records.ts'
import { type Call, route } from '../route.ts'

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

function flat({ name, settings, ...rest }: PolicySummary): z.output<typeof policySchema> {
  return { name, ...settings, ...rest }
}

/** A calibration whose fingerprint this gateway cannot match is refused before it takes traffic. */
export function activationBy({ caller, resources }: Call): Required<ActivationOptions> {
  return { by: caller.name, check: (calibration) => void createGate({ calibration, ...resources }) }
}

/** Ends once this gateway serves the change. */
export async function served<Result>({ onChange }: Call, change: Promise<Result>): Promise<Result> {
  const result = await change
  await onChange()
  return result
}

export const policyRoutes = [
  route({
    method: 'get',
    path: '/admin/policies',
    summary: 'List the policies',
    query: pageQuerySchema,
    response: pageSchemaOf(policySchema),
    async handle({ store, query }) {
      const { data, next } = await listPolicies(store, query)
      return { data: data.map(flat), next }
    },
  }),
  route({
    method: 'get',
    path: '/admin/policies/:name',
    summary: 'Read a policy',
    response: policySchema,
    handle: async ({ store, params }) => flat(await getPolicySummary(store, params.name)),
  }),
  route({
    method: 'put',
    path: '/admin/policies/:name',
    summary: 'Create a policy, or change the settings that are sent',
    body: changeSchema,
    accepts: storedSettingsSchema,
    response: policySchema,
    async handle(call) {
      const { store, params, body, caller } = call
      if (body.active && body.active !== (await getPolicySummary(store, params.name)).active) {
        throw new InputError('active: change it with PUT /admin/policies/NAME/active.')
      }
      return flat(await served(call, savePolicy(store, params.name, body.patch, caller.name)))
    },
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
    handle: (call) =>
      served(call, activate(call.store, call.params.name, call.body, activationBy(call))),
  }),
  route({
    method: 'post',
    path: '/admin/policies/:name/rollback',
    summary: 'Undo the last activation',
    response: calibrationRecordSchema,
    handle: (call) => served(call, rollBack(call.store, call.params.name, activationBy(call))),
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
