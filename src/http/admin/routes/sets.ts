import { z } from 'zod'
import { exampleSchema } from '../../../core/example.ts'
import { InputError, parseInput } from '../../../errors.ts'
import { readOptionsSchema } from '../../../formats/options.ts'
import { readExampleStream } from '../../../formats/stream.ts'
import { importExamples, importResultSchema } from '../../../store/import.ts'
import { pageQuerySchema, pageSchemaOf } from '../../../store/page.ts'
import { deleteSet } from '../../../store/remove.ts'
import { getSet, listSets, setSchema } from '../../../store/sets.ts'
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
  { store, caller, query }: Call<z.output<typeof uploadQuerySchema>>,
  name: string,
  upload: Upload,
): Promise<z.output<typeof uploadedSchema>> {
  const { update, ...options } = query
  const notices: string[] = []
  const onNotice = (notice: string): unknown =>
    notices.length < MOST_NOTICES && notices.push(notice)
  const examples = holdsNoExamples(upload)
    ? []
    : readExampleStream(upload.bytes, 'The upload', { ...options, onNotice })
  const result = await importExamples(store, name, examples, { update, by: caller.name })
  return { name, ...result, notices }
}

export const setRoutes = [
  route({
    method: 'get',
    path: '/admin/sets',
    summary: 'List the sets',
    roles: ['annotator'],
    query: pageQuerySchema,
    response: pageSchemaOf(setSchema),
    handle: ({ store, query }) => listSets(store, query),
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
    handle: ({ store, params }) => getSet(store, params.name),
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
