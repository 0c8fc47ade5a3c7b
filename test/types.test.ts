// What an editor shows of the built package.
import { resolve } from 'node:path'
import ts from 'typescript'
import { expect, it } from 'vitest'
import { catalog, fitOptionsSchema } from '../src/catalog.ts'

const ENTRY = resolve('dist/index.d.ts')
const options = { strict: true, skipLibCheck: true, types: [], module: ts.ModuleKind.NodeNext }
const program = ts.createProgram([ENTRY], options)
const checker = program.getTypeChecker()
const exported = checker.getExportsOfModule(
  checker.getSymbolAtLocation(program.getSourceFile(ENTRY)),
)

const symbolNamed = (name) => checker.getAliasedSymbol(exported.find((each) => each.name === name))
const fieldsOf = (name) => checker.getDeclaredTypeOfSymbol(symbolNamed(name)).getProperties()

it.each([
  'FitSettings',
  'GateOptions',
  'Verdict',
  'Guarantee',
  'Gate',
  'Plugin',
  'ClaimgateOptions',
])('every field of %s has hover text', (name) => {
  const fields = fieldsOf(name)
  expect(fields.length).toBeGreaterThan(4)
  const bare = fields.filter((field) => field.getDocumentationComment(checker).length === 0)
  expect(bare.map((field) => field.name)).toEqual([])
})

it('offers every option, and every method for `method`', () => {
  const fields = fieldsOf('FitSettings')
  expect(fields.map(({ name }) => name)).toEqual(
    expect.arrayContaining(Object.keys(fitOptionsSchema.shape)),
  )
  const { types } = checker.getTypeOfSymbol(fields.find(({ name }) => name === 'method'))
  expect(types.flatMap(({ value }) => value ?? []).sort()).toEqual(
    catalog.methods.map(({ name }) => name).sort(),
  )
})

it.each(['fit', 'evaluate', 'createGate', 'claimgate', 'defineScorer', 'filterReport'])(
  '%s has an example',
  (name) => {
    expect(
      symbolNamed(name)
        .getJsDocTags(checker)
        .map((tag) => tag.name),
    ).toContain('example')
  },
)
