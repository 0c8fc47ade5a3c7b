import * as z from 'zod'
import manifest from '../../../package.json' with { type: 'json' }
import { annotatedVerdictSchema } from '../../catalog.ts'
import { circumstancesSchema, exampleSchema } from '../../core/example.ts'
import { calibrationRecordSchema } from '../../store/calibrations.ts'
import { jobSchema } from '../../store/jobs.ts'
import { scoreReplySchema, scoreRequestSchema } from '../score.ts'
import type { Operation } from './route.ts'
import { ROUTES } from './routes/index.ts'

type Names = z.core.$ZodRegistry<{ id: string }>

const errorSchema = z.object({
  error: z.object({
    message: z.string(),
    type: z.string(),
    param: z.string().nullable(),
    code: z.string(),
  }),
})

const proxied = (summary: string): Pick<Operation, 'summary' | 'roles' | 'response'> => ({
  summary: `${summary}, in OpenAI's format`,
  roles: ['client'],
  response: z.looseObject({}),
})

const proxyBody = z.looseObject({ claimgate: circumstancesSchema.optional() })
const status = z.object({ status: z.string() })

/** The routes of the gateway itself, which are written by hand for speed. */
const GATEWAY: Operation[] = [
  { method: 'post', path: '/v1/chat/completions', body: proxyBody, ...proxied('A filtered chat') },
  { method: 'post', path: '/v1/responses', body: proxyBody, ...proxied('A filtered response') },
  {
    method: 'post',
    path: '/v1/messages',
    body: proxyBody,
    ...proxied(''),
    summary: "A filtered message, in Anthropic's format",
  },
  { method: 'post', path: '/v1/embeddings', body: z.looseObject({}), ...proxied('Embeddings') },
  { method: 'get', path: '/v1/models', ...proxied("The upstream's models") },
  {
    method: 'post',
    path: '/v1/filter',
    summary: 'Filter one answer',
    roles: ['client'],
    body: exampleSchema,
    response: annotatedVerdictSchema,
  },
  {
    method: 'post',
    path: '/v1/score',
    summary: "Score claims with the policy's `meaning` model",
    roles: ['client'],
    body: scoreRequestSchema,
    response: scoreReplySchema,
  },
  { method: 'get', path: '/health', summary: 'Whether the process is up', response: status },
  { method: 'get', path: '/ready', summary: 'Whether it can serve', response: status },
  { method: 'get', path: '/metrics', summary: 'Metrics for Prometheus', response: z.string() },
]

const uri = (id: string): string => `#/components/schemas/${id}`

function namesOf(schemas: Record<string, z.ZodType>): Names {
  const names = z.registry<{ id: string }>()
  for (const [id, schema] of Object.entries(schemas)) names.add(schema, { id })
  return names
}

function content(names: Names, schema: z.ZodType, id: string): object {
  if (schema instanceof z.ZodString) return { 'text/plain': { schema: { type: 'string' } } }
  if (!names.has(schema)) names.add(schema, { id })
  return { 'application/json': { schema: { $ref: uri(names.get(schema)?.id ?? id) } } }
}

function parametersOf({ path, query }: Operation): object[] {
  const inPath = [...path.matchAll(/:(\w+)/g)].map(([, name]) => {
    return { name, in: 'path', required: true, schema: { type: 'string' } }
  })
  const fields = query && z.toJSONSchema(query, { io: 'input', unrepresentable: 'any' }).properties
  const inQuery = Object.entries(fields ?? {}).map(([name, schema]) => ({
    name,
    in: 'query',
    schema,
  }))
  return [...inPath, ...inQuery]
}

function accessOf({ path, roles = [] }: Operation): object {
  if (!/^\/(admin|v1)\//.test(path)) return { security: [] }
  const open = roles.includes('client') ? [{}] : []
  return {
    description: `Roles: ${['admin', ...roles].join(', ')}.`,
    security: [{ key: [] }, ...open],
  }
}

function describe(operation: Operation, requests: Names, responses: Names): object {
  const { method, path, summary, body, accepts = body, response, status = 200 } = operation
  const words =
    path
      .replace(/^\/(admin|v1)/, '')
      .replaceAll(':', 'by/')
      .match(/\w+/g) ?? []
  const id = method + words.map((word) => word[0].toUpperCase() + word.slice(1)).join('')
  return {
    operationId: id,
    summary,
    ...accessOf(operation),
    parameters: parametersOf(operation),
    ...(accepts && { requestBody: { content: content(requests, accepts, `${id}Request`) } }),
    responses: {
      [status]: { description: summary, content: content(responses, response, `${id}Response`) },
      default: { description: 'An error', content: content(responses, errorSchema, 'Error') },
    },
  }
}

function schemasOf(names: Names, io: 'input' | 'output'): [string, object][] {
  const { schemas } = z.toJSONSchema(names, { io, uri, unrepresentable: 'any' })
  return Object.entries(schemas).map(([id, { $id, $schema, ...schema }]) => [id, schema])
}

/** An OpenAPI 3.1 document, made from the schemas that the routes parse with. */
export function openApiDocument(): object {
  const requests = namesOf({ Example: exampleSchema })
  const responses = namesOf({
    Verdict: annotatedVerdictSchema,
    Calibration: calibrationRecordSchema,
    Job: jobSchema,
  })
  const paths: Record<string, object> = {}
  for (const operation of [...GATEWAY, ...ROUTES]) {
    const path = operation.path.replace(/:(\w+)/g, '{$1}')
    paths[path] = { ...paths[path], [operation.method]: describe(operation, requests, responses) }
  }
  const schemas = [...schemasOf(requests, 'input'), ...schemasOf(responses, 'output')]
  return {
    openapi: '3.1.0',
    info: { title: 'Claimgate', version: manifest.version, description: manifest.description },
    paths,
    components: {
      schemas: Object.fromEntries(schemas),
      securitySchemes: { key: { type: 'http', scheme: 'bearer' } },
    },
  }
}
