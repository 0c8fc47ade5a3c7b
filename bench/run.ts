// `npm run bench` runs every file in this folder, each in its own process. `-- NAME` picks some.
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { availableParallelism, cpus } from 'node:os'
import { basename, join } from 'node:path'

const all = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.ts') && file !== 'run.ts')
  .map((file) => basename(file, '.ts'))
const wanted = process.argv.length > 2 ? process.argv.slice(2) : all

const unknown = wanted.find((name) => !all.includes(name))
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${all.join(', ')}.`)
  process.exit(1)
}

console.log(`Node ${process.version} on ${availableParallelism()} cores of ${cpus()[0].model}`)
for (const name of wanted) {
  console.log(`\n## ${name}`)
  const file = join(import.meta.dirname, `${name}.ts`)
  const { status } = spawnSync(process.execPath, [...process.execArgv, '--expose-gc', file], {
    stdio: 'inherit',
  })
  if (status !== 0) process.exitCode = 1
}
