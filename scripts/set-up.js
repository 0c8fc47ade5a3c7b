// Lets `npm start` and `npm test` work in a fresh clone: installs and builds what is out of date.
import { execSync } from 'node:child_process'
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).map((name) => join(folder, name))

function refresh(product, sources, command) {
  if (sources.every((source) => changedAt(source) <= changedAt(product))) return
  console.error(`> ${command}`)
  execSync(command, { stdio: ['ignore', process.stderr, process.stderr] })
}

refresh('node_modules/.package-lock.json', ['package-lock.json'], 'npm ci --include=dev')
refresh('dist/cli.js', [...filesIn('src'), ...filesIn('prompts')], 'npm run build')
