// TypeScript drops the comments on a zod schema's fields when it writes declarations. This build step
// puts them back, so that editors show them on the types that come from the schemas.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

const methodFiles = () =>
  readdirSync('src/methods', { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join('src/methods', name))

/** Where each schema's fields are written. */
const SOURCES = {
  fitOptionsSchema: () => ['src/core/options.ts', 'src/core/loss.ts', ...methodFiles()],
  policySettingsSchema: () => ['src/core/policy.ts'],
  verdictSchema: () => ['src/core/verdict.ts'],
  annotatedVerdictSchema: () => ['src/core/verdict.ts', ...methodFiles()],
  guaranteeSchema: () => ['src/core/guarantee.ts'],
  exampleSchema: () => ['src/core/example.ts'],
  calibrationSchema: () => ['src/core/calibration.ts'],
}

const COMMENTED_FIELD = /(\/\*\*(?:(?!\*\/).)*\*\/)\n +(\w+):/gs
const OPTIONS = /(?:const \w+Options = |options: )\{\n.*?\n {0,2}\},?\n/gs
const VERDICT =
  /const verdict(?:Schema = z\.object\(|Fields = )\{\n.*?\n\}|verdictFields: \{\n.*?\n {2}\}/gs
/** A method's file also holds the schema of its rule, whose fields may have the same names. */
const PARTS = { fitOptionsSchema: OPTIONS, annotatedVerdictSchema: VERDICT }
/** The bundler may number the name that zod is imported under, as in `z$1`. */
const DECLARATION = /^declare const (\w+): z(?:\$\d+)?\.ZodObject<\{$.*?^\}/gms

function readComments(schema) {
  const text = SOURCES[schema]()
    .map((file) => readFileSync(file, 'utf8').replaceAll('\r', ''))
    .join('\n')
  const fields = schema in PARTS ? text.match(PARTS[schema]).join('') : text
  const found = [...fields.matchAll(COMMENTED_FIELD)].map(([, comment, field]) => [field, comment])
  return new Map(found.reverse())
}

function restoreComments(declaration, schema) {
  if (!(schema in SOURCES)) return declaration
  const comments = readComments(schema)
  return declaration.replace(/^ {2}(\w+):/gm, (line, field) =>
    comments.has(field) ? `  ${comments.get(field)}\n${line}` : line,
  )
}

export const hoverText = {
  name: 'hover-text',
  generateBundle(_options, bundle) {
    for (const chunk of Object.values(bundle)) {
      if (chunk.fileName.endsWith('.d.ts'))
        chunk.code = chunk.code.replace(DECLARATION, restoreComments)
    }
  },
}
