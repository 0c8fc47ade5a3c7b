// Fails on an import circle in src/, and when a folder imports from one that comes after it in LAYERS.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'

// The core comes before the scorers and methods, so it can import none of them.
const LAYERS = [
  'errors.ts',
  'stats',
  'claims',
  'core',
  'scorers',
  'methods',
  'fitting',
  'monitoring',
  'protocols',
  'starters',
  'catalog.ts',
  'library.ts',
  'formats',
  'batch',
  'store',
  'service',
  'http',
  'console',
  'langchain',
  'ai',
  'gateway.ts',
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

/** Imports of types and dynamic imports count too: a reader has to follow them all. */
function readImports(file) {
  const matches = [...readFileSync(file, 'utf8').matchAll(RELATIVE_IMPORT)]
  return [...new Set(matches.map((match) => join(dirname(file), match[1])))]
}

function findUpwardImports([file, targets]) {
  if (layerOf(file) === undefined) return [`${file}: add ${topOf(file)}/ to LAYERS`]
  return targets
    .filter((target) => layerOf(target) > layerOf(file))
    .map((target) => `${file}: ${topOf(file)} may not import from ${topOf(target)}`)
}

function findCircles(imports) {
  const done = new Set()
  function visit(file, path) {
    if (path.includes(file))
      return [`Import circle: ${[...path.slice(path.indexOf(file)), file].join(' → ')}`]
    if (done.has(file)) return []
    done.add(file)
    return (imports.get(file) ?? []).flatMap((target) => visit(target, [...path, file]))
  }
  return [...imports.keys()].flatMap((file) => visit(file, []))
}

const files = readdirSync(root, { recursive: true }).filter((name) => /\.tsx?$/.test(name))
const imports = new Map(files.map((name) => [join(root, name), readImports(join(root, name))]))
const problems = [...[...imports].flatMap(findUpwardImports), ...findCircles(imports)]
for (const problem of problems) console.error(problem)
console.log(`Imports: ${files.length} files, ${problems.length} problems.`)
process.exitCode = problems.length > 0 ? 1 : 0
