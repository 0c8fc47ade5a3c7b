import { integer, serial, text } from 'drizzle-orm/pg-core'
import { ROLES } from '../tokens.ts'
import { claimgate, exactJson, exactText, moment, NOW } from './columns.ts'

export const keys = claimgate.table('keys', {
  position: serial('position').notNull(),
  /** The start of the token. It is no secret. */
  id: exactText('id').primaryKey(),
  /** SHA-256 of the whole token, which is random and so needs no slow hash. */
  hash: text('hash').notNull(),
  name: exactText('name').notNull(),
  role: text('role', { enum: ROLES }).notNull(),
  /** Requests a minute at each gateway. Null for no limit. */
  rateLimit: integer('rate_limit'),
  /** The policies that it may use, its default first. Null for all. */
  policies: exactJson('policies').$type<string[]>(),
  expiresAt: moment('expires_at'),
  /** Rises when its policies or its expiry change, so that a gateway can poll cheaply. */
  revision: integer('revision').notNull().default(1),
  createdBy: exactText('created_by'),
  createdAt: moment('created_at').notNull().default(NOW),
  revokedAt: moment('revoked_at'),
})
