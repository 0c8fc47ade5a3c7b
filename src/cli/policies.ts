import type { Command } from 'commander'
import type { Calibration } from '../core/calibration.ts'
import type { PolicySummary } from '../store/policies.ts'
import { textTable } from './text-table.ts'

interface Output {
  json?: boolean
}

const BY = 'command line'

const EXAMPLES = `
Examples:
  claimgate policies apply policies.yaml --dry-run
  claimgate policies list --json > policies.json
  claimgate policies delete trial

A file, in YAML or JSON:
  policies:
    - name: default
      calibration: calibration.json
      fallback: Please ask our staff.`

function toRow({ name, settings, active }: PolicySummary): Record<string, string> {
  const { mode, upstream, capture } = settings
  return {
    name,
    mode,
    calibration: active ?? 'none',
    upstream: upstream ?? 'default',
    capture: `${capture?.rate ?? 'off'}`,
  }
}

async function list({ json }: Output): Promise<void> {
  const { withDatabase } = await import('./database.ts')
  const { everyItem } = await import('../store/page.ts')
  const { flattenPolicy, listPolicies } = await import('../store/policies.ts')
  const found: PolicySummary[] = []
  await withDatabase(async (store) => {
    for await (const policy of everyItem((query) => listPolicies(store, query))) found.push(policy)
  })
  if (json) console.log(JSON.stringify(found.map(flattenPolicy)))
  else if (found.length > 0) console.log(textTable(found.map(toRow)))
  else console.error('There are no policies. `claimgate policies apply FILE` makes them.')
}

async function apply(file: string, flags: Output & { dryRun?: boolean }): Promise<void> {
  const { readPolicies } = await import('../formats/policies.ts')
  const wanted = await readPolicies(file)
  const { resourcesFromEnvironment } = await import('../batch/resources.ts')
  const { createGate } = await import('../library.ts')
  const { applyPolicies } = await import('../store/applying.ts')
  const { withDatabase } = await import('./database.ts')
  const resources = await resourcesFromEnvironment()
  const check = (calibration: Calibration): void => void createGate({ calibration, ...resources })
  const applied = await withDatabase((store) =>
    applyPolicies(store, wanted, { by: BY, check, isDryRun: flags.dryRun }),
  )
  if (flags.dryRun) console.error('This is a dry run: nothing was changed.')
  const lines = applied.map(
    ({ name, outcome, changed }) =>
      `${name}: ${outcome}${changed.length > 0 ? ` (${changed.join(', ')})` : ''}`,
  )
  console.log(flags.json ? JSON.stringify(applied) : lines.join('\n'))
}

async function remove(name: string, { json }: Output): Promise<void> {
  const { withDatabase } = await import('./database.ts')
  const { deletePolicy } = await import('../store/policies.ts')
  await withDatabase((store) => deletePolicy(store, name, BY))
  console.error(`Deleted the policy ${name}. Its calibrations and its history are kept.`)
  if (json) console.log(JSON.stringify({ deleted: true }))
}

export function definePolicies(program: Command): void {
  const policies = program
    .command('policies')
    .description('list policies, set them from a file, and delete them')
    .addHelpText('after', EXAMPLES)
  const subcommand = (usage: string, description: string): Command =>
    policies.command(usage).description(description).option('--json', 'print JSON')

  subcommand('list', 'show the policies').action(list)
  subcommand('apply <file>', 'make the policies of a file as it says; twice changes nothing')
    .option('--dry-run', 'say what would change, and change nothing')
    .action(apply)
  subcommand('delete <name>', 'stop serving a policy').action(remove)
}
