// Runs the `sh` and `js` blocks of each page, in order, in a project that has installed the package.
// A block that needs an account or runs until it is stopped is marked `console` or `ts`, and is not run.
import { execFile } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { afterAll, expect, it, onTestFinished } from 'vitest'
import { cleanEnvironment } from '../support/cli.ts'
import { freshDatabase, hasPostgres } from '../support/database.ts'
import { startJudge } from '../support/judge-server.ts'
import { startServe } from '../support/serve.ts'
import { installPackage } from './package.ts'
import { PAGES, tokensOf } from './pages.ts'

const MODEL = 'http://127.0.0.1:11434/v1'
const GATEWAY = 'http://127.0.0.1:8787'

const project = mkdtempSync(join(tmpdir(), 'claimgate-manual-'))
afterAll(() => rmSync(project, { recursive: true }))
const { path } = installPackage(project, ['langchain', '@langchain/core', '@langchain/openai'])

function blocksOf(page: string) {
  return tokensOf(page).filter(({ type, info }) => type === 'fence' && /^(sh|js)$/.test(info))
}

async function databaseIn(folder: string) {
  if (!hasPostgres) return { CLAIMGATE_DATA_DIR: join(folder, '.claimgate') }
  const { url, drop } = await freshDatabase()
  onTestFinished(drop)
  return { DATABASE_URL: url }
}

/** A page's `js` blocks may build on each other, so each is run with those before it. */
function programOf(blocks, index: number) {
  const sofar = blocks.slice(0, index + 1).filter(({ info }) => info === 'js')
  return sofar.map(({ content }) => content).join('\n')
}

it.each(PAGES.filter((page) => blocksOf(page).length > 0))(
  'the samples of %s run',
  async (page) => {
    const cwd = mkdtempSync(join(project, 'page-'))
    symlinkSync(resolve('examples'), join(cwd, 'examples'))
    const blocks = blocksOf(page)
    const judge = await startJudge()
    const env = {
      ...judge.env,
      ...(await databaseIn(cwd)),
      CLAIMGATE_UPSTREAM_URL: judge.url,
      CLAIMGATE_ADMIN_TOKEN: 'admin-secret',
      OPENAI_API_KEY: 'stand-in',
      OPENAI_BASE_URL: judge.url,
    }
    const usesGateway = blocks.some(({ content }) => content.includes(GATEWAY))
    const gateway = usesGateway ? (await startServe(env)).url : GATEWAY
    // A refusal over HTTP must fail the sample too.
    writeFileSync(join(cwd, '.curlrc'), 'fail-with-body\n')
    const options = {
      cwd,
      env: { ...cleanEnvironment, ...env, PATH: path, CURL_HOME: cwd },
      maxBuffer: 2 ** 28,
    }

    for (const [index, { info, content }] of blocks.entries()) {
      if (info === 'js' && blocks[index + 1]?.info === 'js') continue
      const source = info === 'js' ? programOf(blocks, index) : content
      const file = join(cwd, `sample.${info}`)
      writeFileSync(file, source.replaceAll(MODEL, judge.url).replaceAll(GATEWAY, gateway))
      const [program, ...flags] = info === 'js' ? [process.execPath] : ['bash', '-euo', 'pipefail']
      const failure = await promisify(execFile)(program, [...flags, file], options).then(
        () => undefined,
        ({ stdout, stderr }) => `${readFileSync(file, 'utf8')}\n${stdout.slice(-500)}${stderr}`,
      )
      expect(failure).toBeUndefined()
    }
  },
)
