// What programs can rely on, as flat lists of facts. A later release may add facts, and lose none.

import * as ai from '../../src/ai.ts'
import { createProgram } from '../../src/cli/program.ts'
import * as main from '../../src/index.ts'
import * as langchain from '../../src/langchain.ts'
import * as postgres from '../../src/postgres.ts'
import * as stats from '../../src/stats/index.ts'
import * as worker from '../../src/worker.ts'

const ENTRIES = {
  claimgate: main,
  'claimgate/stats': stats,
  'claimgate/postgres': postgres,
  'claimgate/ai': ai,
  'claimgate/langchain': langchain,
  'claimgate/worker': worker,
}

export function exportedNames() {
  return Object.entries(ENTRIES).flatMap(([entry, exports]) =>
    Object.entries(exports).map(([name, value]) => `${entry} exports ${name}: ${typeof value}`),
  )
}

export function commandsAndFlags(command = createProgram(), path = 'claimgate'): string[] {
  return [
    path,
    ...command.options.map(({ long, required }) => `${path} ${long}${required ? ' VALUE' : ''}`),
    ...command.commands.flatMap((each) => commandsAndFlags(each, `${path} ${each.name()}`)),
  ]
}

/** Each field of a JSON Schema with its types, choices and default. References are followed. */
function fieldsOf(schema, path: string, document, depth = 0): string[] {
  if (typeof schema !== 'object' || depth > 12) return []
  const within = (part, step = '') => fieldsOf(part, path + step, document, depth + 1)
  if (schema.$ref) return within(document.components.schemas[schema.$ref.split('/').at(-1)])
  return [
    ...[schema.type ?? []].flat().map((type) => `${path}: ${type}`),
    ...(schema.enum ?? []).map((choice) => `${path} may be ${choice}`),
    ...('default' in schema ? [`${path} defaults to ${JSON.stringify(schema.default)}`] : []),
    ...(schema.required ?? []).map((name) => `${path} requires ${name}`),
    ...[...(schema.anyOf ?? []), ...(schema.oneOf ?? [])].flatMap((part) => within(part)),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, part]) => within(part, `.${name}`)),
    ...within(schema.items, '[]'),
    ...within(schema.additionalProperties, '.*'),
  ]
}

/** `offered` may only grow. `demanded`, the fields that a request must have, may only shrink. */
export function factsOfOpenApi(document) {
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => [`${method} ${path}`, operation]),
  )
  const bodyOf = (part, path: string) =>
    fieldsOf(part?.content?.['application/json']?.schema, path, document)
  const facts = operations.flatMap(([route, { parameters, requestBody, responses }]) => [
    route,
    ...parameters.flatMap(({ name, schema }) => fieldsOf(schema, `${route} ?${name}`, document)),
    ...bodyOf(requestBody, `${route} takes body`),
    ...Object.entries(responses).flatMap(([status, part]) => bodyOf(part, `${route} ${status}`)),
  ])
  const isDemand = (fact: string) => / takes body\S* requires /.test(fact)
  return { offered: facts.filter((fact) => !isDemand(fact)), demanded: facts.filter(isDemand) }
}
