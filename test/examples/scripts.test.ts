import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { promisify } from 'node:util'
import { expect, it, onTestFinished } from 'vitest'
import { readAllExamples } from '../../src/formats/examples.ts'
import { fit } from '../../src/library.ts'
import { isBuilt } from '../support/cli.ts'
import { startGateway } from '../support/gateway.ts'

const FILTERED = /^The kettle holds 1\.7 litres of water\.\nKept 1, removed 1\. .*90%/
const examples = await readAllExamples('examples/synthetic.jsonl')

// `npm test` has just built the package. For a bare `vitest`, its name is mapped to the source.
const loader = isBuilt ? [] : ['--import', './scripts/run-source.js']

const run = (name, env = {}) =>
  promisify(execFile)(process.execPath, [...loader, `examples/${name}.js`], {
    env: { TSX_TSCONFIG_PATH: 'test/examples/tsconfig.json', ...env },
  })

it('runs the proxy example against the stand-in model', async () => {
  const model = spawn(process.execPath, ['examples/model.js'], { env: { PORT: '0' } })
  onTestFinished(() => void model.kill())
  const [line] = await once(model.stdout, 'data')
  const env = Object.fromEntries([String(line).trim().split('=')])
  const { url, source } = await startGateway({ env })
  source.put('example', await fit(examples))
  expect((await run('proxy', { GATEWAY_URL: `${url}/v1` })).stdout).toMatch(FILTERED)
})

it('runs the middleware example', async () => {
  expect((await run('middleware')).stdout).toMatch(FILTERED)
})

it('runs the batch example', async () => {
  const { stdout, stderr } = await run('batch')
  const verdicts = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  expect(verdicts.map(({ id }) => id)).toEqual(examples.slice(200).map(({ id }) => id))
  expect(stderr).toMatch(/Filtered 60 answers, and removed [1-9]/)
})
