import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  )
  .find((path) => existsSync(path))

/** Browser tests run under `describe.skipIf(!hasBrowser)`. */
export const hasBrowser = executablePath !== undefined

if (!hasBrowser) console.warn('Skipping what needs a browser: there is no chromium on the PATH.')

export const launchBrowser = () =>
  chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
