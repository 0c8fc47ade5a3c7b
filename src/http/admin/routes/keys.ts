import {
  createKey,
  keyRequestSchema,
  keySchema,
  listKeys,
  newKeySchema,
  revokeKey,
} from '../../../store/keys.ts'
import { pageQuerySchema, pageSchemaOf } from '../../../store/page.ts'
import { route } from '../route.ts'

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
    handle: ({ store, body, caller }) => createKey(store, body, caller.name),
  }),
  route({
    method: 'delete',
    path: '/admin/keys/:id',
    summary: 'Revoke a key',
    response: keySchema,
    async handle({ store, keyring, params }) {
      const key = await revokeKey(store, params.id)
      await keyring.refresh()
      return key
    },
  }),
]
