import * as z from 'zod'
import {
  type Example,
  exampleFieldsSchema,
  exampleSchema,
  spanSchema,
} from '../../../core/example.ts'
import { InputError, parseInput } from '../../../errors.ts'
import { EXPORT_TYPES, writeExamples } from '../../../formats/export.ts'
import { readOptionsSchema } from '../../../formats/options.ts'
import { readExampleStream } from '../../../formats/stream.ts'
import { PermissionError } from '../../../service/reach.ts'
import {
  currentVersions,
  deleteExample,
  deleteSet,
  getExample,
  listExamples,
  reviseExample,
  streamVersions,
} from '../../../store/examples.ts'
import { importExamples, importResultSchema } from '../../../store/import.ts'
import { isAuditSet, listPolicySets } from '../../../store/monitoring/audits.ts'
import { pageQuerySchema, pageSchemaOf } from '../../../store/page.ts'
import { getSet, listSets, noSuchSet, setSchema } from '../../../store/sets.ts'
import type { Store } from '../../../store/store.ts'
import type { StoredExample } from '../../../store/versions.ts'
import { download } from '../download.ts'
import { type Call, deletedSchema, route } from '../route.ts'
import { type Upload, withUpload } from '../upload.ts'

const MOST_NOTICES = 20

const uploadQuerySchema = readOptionsSchema.extend({
  update: z.stringbool().optional().describe('Replace stored examples that have the same id'),
})

const uploadedSchema = importResultSchema.extend({
  name: z.string(),
  notices: z.array(z.string()).describe('Guesses that were made, and parts that were left out.'),
})

/** A body such as `{"name": "support"}` asks for a set with nothing in it. */
function holdsNoExamples({ isEmpty, document, fields }: Upload): boolean {
  if (Array.isArray(document)) return document.length === 0
  const isBare = ([field, value]: [string, unknown]): boolean =>
    ['name', 'set', 'description'].includes(field) ||
    (field === 'examples' && Array.isArray(value) && value.length === 0)
  return isEmpty || (document instanceof Object && Object.entries(fields).every(isBare))
}

async function importUpload(
  { store, caller, query, settings }: Call<z.output<typeof uploadQuerySchema>>,
  name: string,
  upload: Upload,
): Promise<z.output<typeof uploadedSchema>> {
  const { update, ...options } = query
  const unpackedLimit = settings.uploadBytes
  const notices: string[] = []
  const onNotice = (notice: string): unknown =>
    notices.length < MOST_NOTICES && notices.push(notice)
  const examples = holdsNoExamples(upload)
    ? []
    : readExampleStream(upload.bytes, 'The upload', { ...options, onNotice, unpackedLimit })
  const result = await importExamples(store, name, examples, { update, by: caller.name })
  return { name, ...result, notices }
}

/** Undefined for a key that may see every set. */
async function listOwnSets({ store, caller }: Call): Promise<string[] | undefined> {
  return caller.policies && listPolicySets(store, caller.policies)
}

/** The set in the path. One beyond a confined key's reach looks like one that does not exist. */
async function ownSet(call: Call): Promise<string> {
  const { name } = call.params
  if ((await listOwnSets(call))?.includes(name) === false) throw noSuchSet(name)
  return name
}

export const setRoutes = [
  route({
    method: 'get',
    path: '/admin/sets',
    summary: 'List the sets',
    roles: ['annotator'],
    query: pageQuerySchema,
    response: pageSchemaOf(setSchema),
    handle: async (call) => listSets(call.store, call.query, await listOwnSets(call)),
  }),
  route({
    method: 'post',
    path: '/admin/sets',
    summary: 'Create a set, with examples or without',
    query: uploadQuerySchema.extend({ name: z.string().optional() }),
    accepts: z.object({ name: z.string().optional(), examples: z.array(exampleSchema).optional() }),
    response: uploadedSchema,
    status: 201,
    handle: (call) =>
      withUpload(call, (upload) => {
        const name = call.query.name ?? upload.fields.name ?? upload.fields.set
        if (name === undefined) {
          throw new InputError('Name the set: send {"name": "NAME"}, or add ?name=NAME to the URL.')
        }
        return importUpload(call, parseInput(z.string(), name, "The set's name"), upload)
      }),
  }),
  route({
    method: 'get',
    path: '/admin/sets/:name',
    summary: 'Count what a set holds',
    roles: ['annotator'],
    response: setSchema,
    handle: async (call) => getSet(call.store, await ownSet(call)),
  }),
  route({
    method: 'delete',
    path: '/admin/sets/:name',
    summary: 'Delete a set, with all its text',
    response: deletedSchema,
    handle: ({ store, params }) => deleteSet(store, params.name).then(() => ({ deleted: true })),
  }),
  route({
    method: 'post',
    path: '/admin/sets/:name/examples',
    summary: 'Add examples in any format that `claimgate import` reads, all or none',
    query: uploadQuerySchema,
    accepts: z.array(exampleSchema),
    response: uploadedSchema,
    status: 201,
    handle: (call) => withUpload(call, (upload) => importUpload(call, call.params.name, upload)),
  }),
]

const labelSchema = z.object({
  claim: z.int(),
  kind: z.enum(['reference', 'judge']),
  value: z.boolean(),
  givenBy: z.string().nullable(),
})

const storedExampleSchema = exampleFieldsSchema.extend({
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
    async handle(call) {
      const { data, next } = await listExamples(call.store, await ownSet(call), call.query)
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
    handle: async (call) => shown(await getExample(call.store, await ownSet(call), call.params.id)),
  }),
  route({
    method: 'put',
    path: '/admin/sets/:name/examples/:id/labels',
    summary: "Give an example's reference labels",
    roles: ['annotator'],
    body: labellingSchema,
    response: storedExampleSchema,
    async handle(call) {
      const {
        store,
        params: { id },
        body,
        caller,
      } = call
      const name = await ownSet(call)
      if (caller.role !== 'admin' && (await isAuditSet(store, name))) {
        throw new PermissionError(
          "This set is a copy of a policy's audits. Label them with PUT /admin/audits/ID/labels.",
        )
      }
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
