import { readRoles } from '../../../src/claims/reading/roles.ts'
import { splitSentences } from '../../../src/claims/sentences.ts'

export const CONTEXT =
  'Bicycles can be hired for 12 euros a day. A helmet is included. The shop on Mill Lane opens at nine.'

export function read(response: string, { prompt = '', context = CONTEXT, streaming = false } = {}) {
  const { claims } = splitSentences(response)
  return { claims, roles: readRoles(response, claims, { prompt, context, streaming }) }
}
