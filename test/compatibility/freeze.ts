// Keeps what this release writes and offers, for every later one to be tested against. Run it once
// for each release: TEST_DATABASE_URL=… npm run freeze
import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import manifest from '../../package.json' with { type: 'json' }
import { openApiDocument } from '../../src/http/admin/openapi.ts'
import { createGate } from '../../src/index.ts'
import { answers, fitEveryKind } from './freeze/calibrations.ts'
import { dumpUsedDatabase } from './freeze/database.ts'
import { commandsAndFlags, exportedNames } from './surface.ts'

const folder = join(import.meta.dirname, 'fixtures', manifest.version)
if (existsSync(folder))
  throw new Error(`${folder} exists. Raise the version in package.json first.`)

const { dump, ...database } = await dumpUsedDatabase()
const files = {
  'api.json': JSON.stringify([...exportedNames(), ...commandsAndFlags()], null, 1),
  'openapi.json': JSON.stringify(openApiDocument()),
  'answers.json': JSON.stringify(answers),
  'database.json': JSON.stringify(database),
  'database.sql': dump,
}
for (const [name, calibration] of await fitEveryKind()) {
  const gate = createGate({ calibration })
  const verdicts = await Promise.all(answers.map((answer) => gate.filter(answer)))
  files[`calibrations/${name}.json`] = JSON.stringify({ calibration, verdicts })
}
for (const [name, text] of Object.entries(files)) {
  mkdirSync(dirname(join(folder, name)), { recursive: true })
  writeFileSync(join(folder, name), `${text}\n`)
}
