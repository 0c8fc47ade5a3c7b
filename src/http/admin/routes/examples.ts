import { z } from 'zod'
import {
  type Example,
  exampleFieldsSchema,
  exampleSchema,
  spanSchema,
} from '../../../core/example.ts'
import { InputError, parseInput } from '../../../errors.ts'
import { EXPORT_TYPES, writeExamples } from '../../../formats/export.ts'
import {
  currentVersions,
  getExample,
  listExamples,
  streamVersions,
} from '../../../store/examples.ts'
import { pageQuerySchema, pageSchemaOf } from '../../../store/page.ts'
import type { StoredExample } from '../../../store/read-versions.ts'
import { deleteExample } from '../../../store/remove.ts'
import { reviseExample } from '../../../store/revise.ts'
import type { Store } from '../../../store/store.ts'
import { download } from '../download.ts'
import { deletedSchema, route } from '../route.ts'

const labelSchema = z.object({
  claim: z.int(),
  kind: z.enum(['reference', 'judge']),
  value: z.boolean(),
  givenBy: z.string().nullable(),
})

export const storedExampleSchema = exampleFieldsSchema.extend({
  id: z.string().describe('A digest, if the example came without an id.'),
  version: z.int(),
  labels: z.array(labelSchema).describe('The labels in `claims`, with who gave each.'),
})

const labellingSchema = z
  .strictObject({
    labels: z.array(z.boolean().nullable()).describe('One for each claim; null for unknown'),
    errors: z.array(spanSchema).describe('All the false spans of the response'),
  })
  .partial()
  .refine(({ labels, errors }) => labels || errors, 'send "labels" or "errors"')

export const exportQuerySchema = z.object({ format: z.enum(['jsonl', 'csv']).default('jsonl') })

export function shown({ key, version, example, labels }: StoredExample): object {
  return { id: key, version, ...example, labels }
}

export function exportVersions(
  store: Store,
  versions: number[],
  format: 'jsonl' | 'csv',
): Response {
  async function* examples(): AsyncGenerator<Example> {
    for await (const { example } of streamVersions(store, versions)) yield example
  }
  return download(writeExamples(examples(), format), EXPORT_TYPES[format])
}

function relabel(example: Example, { labels, errors }: z.output<typeof labellingSchema>): Example {
  const count = example.claims?.length ?? 0
  if (labels && labels.length !== count) {
    throw new InputError(`labels: the example has ${count} claims, and ${labels.length} were sent.`)
  }
  const claims = example.claims?.map((claim, index) =>
    labels ? { ...claim, label: labels[index] } : claim,
  )
  const changed = { ...example, claims, errors: errors ?? example.errors }
  return parseInput(exampleSchema, changed, 'The request')
}

export const exampleRoutes = [
  route({
    method: 'get',
    path: '/admin/sets/:name/examples',
    summary: "List a set's examples, in the order of their import",
    roles: ['annotator'],
    query: pageQuerySchema,
    response: pageSchemaOf(storedExampleSchema),
    async handle({ store, params, query }) {
      const { data, next } = await listExamples(store, params.name, query)
      return { data: data.map(shown), next }
    },
  }),
  route({
    method: 'get',
    path: '/admin/sets/:name/export',
    summary: 'Download a set as JSON Lines or CSV',
    query: exportQuerySchema,
    response: z.string(),
    handle: async ({ store, params, query }) =>
      exportVersions(store, await currentVersions(store, params.name), query.format),
  }),
  route({
    method: 'get',
    path: '/admin/sets/:name/examples/:id',
    summary: 'Read an example',
    roles: ['annotator'],
    response: storedExampleSchema,
    handle: async ({ store, params }) => shown(await getExample(store, params.name, params.id)),
  }),
  route({
    method: 'put',
    path: '/admin/sets/:name/examples/:id/labels',
    summary: "Give an example's reference labels",
    roles: ['annotator'],
    body: labellingSchema,
    response: storedExampleSchema,
    async handle({ store, params: { name, id }, body, caller }) {
      await reviseExample(store, name, id, (example) => relabel(example, body), caller.name)
      return shown(await getExample(store, name, id))
    },
  }),
  route({
    method: 'delete',
    path: '/admin/sets/:name/examples/:id',
    summary: 'Delete an example, with all its text',
    response: deletedSchema,
    handle: ({ store, params }) =>
      deleteExample(store, params.name, params.id).then(() => ({ deleted: true })),
  }),
]
