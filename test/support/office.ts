import { execFileSync } from 'node:child_process'
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { pathToFileURL } from 'node:url'

/** Tests that make or open files with LibreOffice run under `describe.skipIf(!hasOffice)`. */
export const hasOffice = (process.env.PATH ?? '')
  .split(delimiter)
  .some((folder) => existsSync(join(folder, 'soffice')))

if (!hasOffice) console.warn('Skipping what needs LibreOffice: there is no soffice on the PATH.')

/** Opens each file in LibreOffice, and saves it as `format`, such as `docx` or `txt:Text`. */
export function convert(files: Record<string, string | Uint8Array>, format: string): Buffer[] {
  const folder = mkdtempSync(join(tmpdir(), 'claimgate-office-'))
  try {
    const names = Object.keys(files)
    for (const name of names) writeFileSync(join(folder, name), files[name])
    const profile = `-env:UserInstallation=${pathToFileURL(join(folder, 'profile'))}`
    const flags = [profile, '--headless', '--convert-to', format, '--outdir', 'out']
    execFileSync('soffice', [...flags, ...names], { cwd: folder, stdio: 'ignore' })
    const ending = `.${format.split(':')[0]}`
    return names.map((name) => readFileSync(join(folder, 'out', name.replace(/\.\w+$/, ending))))
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
