// Requests a second through Claimgate, Portkey and a bare proxy, and the cost of the filter alone.
import type { Calibration } from '../src/core/calibration.ts'
import type { Example } from '../src/core/example.ts'
import { createGate, fit } from '../src/library.ts'
import { bundleWorker } from '../test/support/bundle.ts'
import { hasPublicSets } from '../test/support/data.ts'
import { applyLoad, CONNECTIONS, HEADERS, type Load, ROUTE, type Target } from './gateway/load.ts'
import { isolateForPortkey, startPortkey } from './gateway/portkey.ts'
import { build, startBareProxy, startClaimgate, startUpstream } from './gateway/processes.ts'
import { halves, requestBody, sized } from './gateway/workload.ts'
import { printTable } from './report/table.ts'
import { compareCpuTimes, median } from './report/timing.ts'

const ROUNDS = 7
const ROUND_SECONDS = 3
/** Both gateways take this many to reach their full speed. */
const WARM_UP_REQUESTS = 10_000
const TYPICAL_ANSWERS = 500
const [GUARDING, PASSING] = ['Portkey, one regex guardrail', 'Portkey, pass-through']

/** A gateway that failed open or withheld everything would be fast for the wrong reason. */
async function checkFiltering({ server }: Target, bodies: string[]): Promise<void> {
  const totals = { kept: 0, removed: 0 }
  for (const body of bodies) {
    const reply = await fetch(server.origin + ROUTE, { method: 'POST', headers: HEADERS, body })
    const [verdict] = (await reply.json()).claimgate.choices
    if (!verdict.guarantee) throw new Error(`An answer was not checked: ${verdict.reason}`)
    totals.kept += verdict.kept
    totals.removed += verdict.removed
  }
  console.log(`${bodies.length} answers: ${totals.kept} claims kept, ${totals.removed} removed.`)
}

async function compare(targets: Map<string, Target>, bodies: string[]): Promise<Map<string, Load>> {
  const runs = [...targets].map(([name, target]) => ({ name, target, loads: [] as Load[] }))
  for (const { target } of runs) await applyLoad(target, bodies, { amount: WARM_UP_REQUESTS })
  for (let round = 0; round < ROUNDS; round++) {
    for (const { target, loads } of runs) {
      loads.push(await applyLoad(target, bodies, { duration: ROUND_SECONDS }))
    }
  }
  const medians = (loads: Load[]): Load => ({
    perSecond: median(loads.map((load) => load.perSecond)),
    cpuMicroseconds: median(loads.map((load) => load.cpuMicroseconds)),
  })
  return new Map(runs.map(({ name, loads }) => [name, medians(loads)]))
}

function printThroughput(loads: Map<string, Load>): void {
  const baseline = loads.get(GUARDING)
  const rows = [...loads].map(([server, { perSecond, cpuMicroseconds }]) => ({
    Server: server,
    'Requests/s': perSecond,
    'CPU µs a request': cpuMicroseconds,
    ...(baseline && {
      'Rate, times Portkey': perSecond / baseline.perSecond,
      "Requests a CPU second, times Portkey's": baseline.cpuMicroseconds / cpuMicroseconds,
    }),
  }))
  printTable(`Throughput, ${CONNECTIONS} connections, median of ${ROUNDS} rounds`, rows)
}

async function printCost(calibration: Calibration, served: Example[], pass?: Load): Promise<void> {
  const gate = createGate({ calibration })
  const filterAll = (examples: Example[]) => async (): Promise<void> => {
    for (const example of examples) await gate.filter(example)
  }
  const tasks = {
    typical: filterAll(sized(served, 1, TYPICAL_ANSWERS)),
    large: filterAll(sized(served, 10, TYPICAL_ANSWERS / 10)),
  }
  await compareCpuTimes(tasks, 3)
  const times = await compareCpuTimes(tasks, 9)
  const typical = times.typical / TYPICAL_ANSWERS
  const row = (work: string, microseconds: number): Record<string, string | number> => ({
    Work: work,
    'CPU µs': microseconds,
    'Times the first': microseconds / typical,
  })
  printTable('Split, score, threshold and render', [
    row('800 characters, 2,400 of context', typical),
    row('8,000 characters, 24,000 of context', times.large / (TYPICAL_ANSWERS / 10)),
    ...(pass ? [row("Portkey's whole pass-through request", pass.cpuMicroseconds)] : []),
  ])
}

if (!hasPublicSets) process.exit()
isolateForPortkey()
build()

const { calibrating, served } = halves()
const bodies = served.map((example, seed) => requestBody(example, seed))
const calibration = await fit(calibrating, { scorers: 'grounding' })

const upstream = await startUpstream()
const claimgate = { server: await startClaimgate(upstream, calibration) }
const portkey = await startPortkey(upstream)
const targets = new Map<string, Target>([
  ['Bare Hono proxy', { server: await startBareProxy(upstream) }],
  ['Claimgate', claimgate],
])
if (portkey) targets.set(PASSING, portkey.passing).set(GUARDING, portkey.guarding)

await checkFiltering(claimgate, bodies)
const loads = await compare(targets, bodies)
for (const server of new Set([upstream, ...[...targets.values()].map((one) => one.server)])) {
  server.stop()
}
printThroughput(loads)
await printCost(calibration, served, loads.get(PASSING))

const { gzippedBytes } = await bundleWorker()
printTable('The bundle for Workers', [{ 'KiB, minified and gzipped': gzippedBytes / 1024 }])
