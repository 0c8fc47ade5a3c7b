import {
  createKey,
  keyChangeSchema,
  keyRequestSchema,
  keySchema,
  listKeys,
  newKeySchema,
  revokeKey,
  updateKey,
} from '../../../store/keys.ts'
import { pageQuerySchema, pageSchemaOf } from '../../../store/page.ts'
import { type Call, route } from '../route.ts'

/** Ends once this gateway goes by the change. */
async function publish<Result>(
  { keyring, onKeyChange = keyring.refresh }: Call,
  change: Promise<Result>,
): Promise<Result> {
  const result = await change
  await onKeyChange()
  return result
}

export const keyRoutes = [
  route({
    method: 'get',
    path: '/admin/keys',
    summary: 'List the keys, without their tokens',
    query: pageQuerySchema,
    response: pageSchemaOf(keySchema),
    handle: ({ store, query }) => listKeys(store, query),
  }),
  route({
    method: 'post',
    path: '/admin/keys',
    summary: 'Make a key',
    body: keyRequestSchema,
    response: newKeySchema,
    status: 201,
    handle: (call) => publish(call, createKey(call.store, call.body, call.caller.name)),
  }),
  route({
    method: 'put',
    path: '/admin/keys/:id',
    summary: "Change a key's policies or its expiry",
    body: keyChangeSchema,
    response: keySchema,
    handle: (call) => publish(call, updateKey(call.store, call.params.id, call.body)),
  }),
  route({
    method: 'delete',
    path: '/admin/keys/:id',
    summary: 'Revoke a key',
    response: keySchema,
    handle: (call) => publish(call, revokeKey(call.store, call.params.id)),
  }),
]
