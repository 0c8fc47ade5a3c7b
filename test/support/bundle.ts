import { execFile } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { gzipSync } from 'node:zlib'

const OFFLINE = {
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
}

/** What `wrangler deploy` would upload: the script first, and then the prompts and assets as modules of text. */
export async function bundleWorker() {
  const folder = mkdtempSync(join(tmpdir(), 'claimgate-worker-'))
  try {
    const out = join(folder, 'out')
    const wrangler = resolve('node_modules/wrangler/bin/wrangler.js')
    await promisify(execFile)(
      process.execPath,
      [wrangler, 'deploy', '--dry-run', '--outdir', out],
      {
        env: { PATH: process.env.PATH, HOME: folder, ...OFFLINE },
      },
    )
    const modules = readdirSync(out)
      .filter((name) => name !== 'README.md' && !name.endsWith('.map'))
      .sort((a, b) => Number(b === 'worker.js') - Number(a === 'worker.js'))
      .map((name) => ({
        type: name === 'worker.js' ? ('ESModule' as const) : ('Text' as const),
        path: `/${name}`,
        contents: readFileSync(join(out, name), 'utf8'),
      }))
    const gzippedBytes = gzipSync(modules.map(({ contents }) => contents).join('')).length
    return { modules, gzippedBytes }
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
