import { HTTPException } from 'hono/http-exception'
import { expect, it } from 'vitest'
import * as errors from '../../src/errors.ts'
import { errorResponse, HttpError } from '../../src/http/errors.ts'

it.each([
  [new errors.InputError('why'), 400, 'invalid_input', 'invalid_request_error'],
  [new errors.LimitError('why'), 413, 'limit_exceeded', 'invalid_request_error'],
  [new errors.TooFewExamplesError('why', 9, 8), 422, 'too_few_examples', 'invalid_request_error'],
  [new errors.NotFoundError('why'), 404, 'not_found', 'invalid_request_error'],
  [new errors.FingerprintError('why'), 409, 'fingerprint_mismatch', 'invalid_request_error'],
  [new errors.UnavailableError('why'), 503, 'unavailable', 'server_error'],
  [new HttpError(401, 'invalid_api_key', 'why'), 401, 'invalid_api_key', 'authentication_error'],
  [new HTTPException(403, { message: 'why' }), 403, 'http_error', 'permission_error'],
])('gives %s the status %i in the shape of OpenAI', async (error, status, code, type) => {
  const response = errorResponse(error)
  expect(response.status).toBe(status)
  expect(await response.json()).toEqual({ error: { message: 'why', type, param: null, code } })
})

it('sends the headers of a refusal', () => {
  const refusal = new HttpError(429, 'rate_limit_exceeded', 'Slow down.', { 'retry-after': '2' })
  expect(errorResponse(refusal).headers.get('retry-after')).toBe('2')
})

it('keeps the message of an unexpected error to itself', async () => {
  const response = errorResponse(new Error('Failed query, params: my secret'))
  expect(response.status).toBe(500)
  expect(await response.text()).not.toContain('secret')
})
