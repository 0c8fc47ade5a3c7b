// Fails when a folder of src/ imports from one that comes after it in LAYERS.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'

const LAYERS = [
  'errors.ts',
  'stats',
  'claims',
  'scoring',
  'calibration',
  'gate',
  'formats',
  'openai',
  'langchain',
  'store',
  'jobs',
  'http',
  'console',
  'cli',
]
const RELATIVE_IMPORT = /(?:\bfrom|\bimport\(?)\s*['"](\.{1,2}\/[^'"]+)['"]/g

const root = process.argv[2] ?? 'src'
const topOf = (path) => relative(root, path).split(sep)[0]

/** The package's entry files sit beside the folders, and come after them all. */
function layerOf(path) {
  const top = topOf(path)
  if (LAYERS.includes(top)) return LAYERS.indexOf(top)
  return top.endsWith('.ts') ? LAYERS.length : undefined
}

function problemsIn(file) {
  if (layerOf(file) === undefined) return [`${file}: add ${topOf(file)}/ to LAYERS`]
  return [...readFileSync(file, 'utf8').matchAll(RELATIVE_IMPORT)]
    .map((match) => join(dirname(file), match[1]))
    .filter((target) => layerOf(target) > layerOf(file))
    .map((target) => `${file}: ${topOf(file)} may not import from ${topOf(target)}`)
}

const files = readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.ts'))
const problems = files.flatMap((name) => problemsIn(join(root, name)))
for (const problem of problems) console.error(problem)
console.log(`Import direction: ${files.length} files, ${problems.length} problems.`)
process.exitCode = problems.length > 0 ? 1 : 0
