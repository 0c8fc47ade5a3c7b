// measure.ts FILE [URL | FOLDER] imports a file, or only reads it, and prints what that took.
import { readExamples } from '../../src/formats/examples.ts'
import { importExamples } from '../../src/store/import.ts'
import { openStore } from '../../src/store/open.ts'
import { cpuTime } from '../report/timing.ts'

export interface Measurement {
  count: number
  seconds: number
  cpuSeconds: number
  peakBytes: number
}

const [file, place] = process.argv.slice(2)
const store = place
  ? await openStore(place.startsWith('postgres') ? { url: place } : { dataDir: place })
  : undefined

let count = 0
const startedAt = performance.now()
const microseconds = await cpuTime(async () => {
  if (!file) return
  if (store) count = (await importExamples(store, 'bench', readExamples(file))).total
  else for await (const _ of readExamples(file)) count++
})
const measurement: Measurement = {
  count,
  seconds: (performance.now() - startedAt) / 1000,
  cpuSeconds: microseconds / 1e6,
  peakBytes: process.resourceUsage().maxRSS * 1024,
}
await store?.close()
console.log(JSON.stringify(measurement))
