// The speed and memory of `meaning`, through a gateway as it is shipped. It reads /proc, so it needs
// Linux. For the baseline, PYTHON names an interpreter that has torch and transformers.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { build } from 'tsdown'
import { DEFAULT_MODEL } from '../src/scorers/meaning/model.ts'
import { hasPublicSets, untunedSample } from '../test/support/data.ts'
import { printTable } from './report/table.ts'
import { median } from './report/timing.ts'

const ANSWERS = 30
/** Six answers in a row share a source. */
const STEP = 7
const TICKS_A_SECOND = 100
const outDir = resolve('node_modules/.cache/claimgate-bench')

async function startGateway() {
  const args = [join(outDir, 'cli.js'), 'serve', '--port', '0', '--calibration', 'starter:meaning']
  const env = { ...process.env, CLAIMGATE_MODEL_THREADS: '1', CLAIMGATE_LOG: 'off' }
  const child = spawn(process.execPath, args, { env })
  let printed = ''
  child.stderr.on('data', (text) => {
    printed += text
  })
  while (!/listening on \S+\n/.test(printed)) {
    if (child.exitCode !== null) throw new Error(printed)
    await sleep(100)
  }
  const url = /listening on (\S+)/.exec(printed)[1]
  const model = readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8').trim()
  /** Over the gateway's process and the model's. */
  const total = (file: string, read: (text: string) => number) =>
    [child.pid, model].reduce<number>(
      (sum, pid) => sum + read(readFileSync(`/proc/${pid}/${file}`, 'utf8')),
      0,
    )
  const countSeconds = () =>
    total('stat', (text) => {
      const [user, system] = text.split(') ')[1].split(' ').slice(11)
      return (Number(user) + Number(system)) / TICKS_A_SECOND
    })

  return {
    url,
    countSeconds,
    countMegabytes: (field: string) =>
      total('status', (text) => (Number(text.split(`${field}:`)[1].match(/\d+/)) * 1024) / 1e6),
    async filter(examples: object[]) {
      const before = countSeconds()
      const verdicts = []
      for (const example of examples) {
        const reply = await fetch(`${url}/v1/filter`, {
          method: 'POST',
          body: JSON.stringify(example),
        })
        verdicts.push(await reply.json())
      }
      return { claims: verdicts.map(({ claims }) => claims), seconds: countSeconds() - before }
    },
    stop: () => child.kill() && once(child, 'exit'),
  }
}

/** An answer's claims all meet the same pieces, so its middle one is timed for them all. */
function timeUsualWay(python: string, examples, claims): number {
  const input = JSON.stringify(
    examples.map(({ context }, at) => ({
      source: context,
      claim: claims[at][claims[at].length >> 1].text,
    })),
  )
  const args = [
    join(import.meta.dirname, 'meaning/usual.py'),
    DEFAULT_MODEL.source,
    DEFAULT_MODEL.identity.revision,
  ]
  const times = JSON.parse(execFileSync(python, args, { input, encoding: 'utf8', stdio: 'pipe' }))
  return times.reduce((sum, seconds, at) => sum + seconds * claims[at].length, 0)
}

/** Other sources go after its own until it is ten times as long. */
function lengthen(example, others) {
  const extra = others.filter(({ group }) => group === example.group).map(({ context }) => context)
  const padding = [...new Set(extra)].join('\n\n').slice(0, 9 * example.context.length)
  return { ...example, context: `${example.context}\n\n${padding}` }
}

async function probeHealth(url: string, work: Promise<unknown>): Promise<number[]> {
  const times = []
  while (await Promise.race([work.then(() => false), sleep(200, true)])) {
    const start = performance.now()
    await (await fetch(`${url}/health`)).text()
    times.push(performance.now() - start)
  }
  return times
}

async function measure(): Promise<void> {
  await build({ outDir, dts: false, logLevel: 'error' })
  const all = untunedSample('ragtruth', Infinity)
  const examples = all
    .filter((_, at) => at % STEP === 0)
    .slice(0, ANSWERS)
    .map(({ prompt, context, response, group }) => ({ prompt, context, response, group }))
  const long = examples.map((example) => lengthen(example, all.slice(ANSWERS * STEP)))

  // Each has a gateway of its own, which remembers no reading of the other's.
  const gateway = await startGateway()
  const loading = gateway.countSeconds()
  const { claims, seconds } = await gateway.filter(examples).finally(gateway.stop)
  const second = await startGateway()
  const work = second.filter(long)
  const health = await probeHealth(second.url, work)
  const [peak, resident] = ['VmHWM', 'VmRSS'].map(second.countMegabytes)
  await second.stop()

  const count = claims.flat().length
  const describe = (way: string, spent: number) => ({
    Way: way,
    'Claims for each CPU second': count / spent,
    'Time, over that of `grounding,meaning`': spent / seconds,
  })
  const { PYTHON } = process.env
  printTable(`${count} claims of ${ANSWERS} RAGTruth answers, on one thread`, [
    describe('`grounding,meaning`', seconds),
    describe('The same, with sources ten times as long', (await work).seconds),
    ...(PYTHON
      ? [describe('PyTorch, on every 400-token piece', timeUsualWay(PYTHON, examples, claims))]
      : []),
  ])
  printTable('The gateway and its model', [
    {
      'CPU seconds to start': loading,
      'Peak MB': peak,
      'MB at work': resident,
      '/health, median ms': median(health),
      'slowest ms': Math.max(...health),
    },
  ])
}

if (hasPublicSets && process.platform === 'linux') await measure()
