// The model of a Node gateway, for a host that cannot run one, such as Workers.

import * as z from 'zod'
import type { RemoteService } from '../../core/resources.ts'
import { ScorerError } from '../../errors.ts'
import { connectService } from '../remote.ts'
import { identitySchema, type Model, type ModelIdentity, readingSchema } from './model.ts'

export const readingReplySchema = z.object({ identity: identitySchema, reading: readingSchema })

/** Every reply names its model, so a gateway that changes its own is found out at once. */
export function openRemoteModel(service: RemoteService, identity: ModelIdentity): Model {
  const { ask } = connectService(service)
  return {
    identity,
    async read(pair, run) {
      const reply = readingReplySchema.safeParse(await ask({ pair }, run)).data
      if (!reply) {
        throw new ScorerError(
          'The scoring service sent no reading. Set CLAIMGATE_REMOTE_URL to /v1/score of a Claimgate gateway.',
        )
      }
      const parts = ['weights', 'files', 'precision'] as const
      if (parts.every((part) => reply.identity[part] === identity[part])) return reply.reading
      throw new ScorerError(
        'The scoring service runs another model than the calibration was fitted with. Serve the same calibration there.',
      )
    },
    close: async () => undefined,
  }
}
