// Prompts, and the console's stylesheet and script, are imported as their text. The build, the
// tests and `run-source.js` share this rule, and wrangler.toml repeats it.
import { readFile } from 'node:fs/promises'
import { dirname, resolve } from 'node:path'

export const IS_TEXT = /\.md$|\/assets\/console\.(css|js)$/

export const asModule = async (path) =>
  `export default ${JSON.stringify(await readFile(path, 'utf8'))}`

/** The made-up ending keeps the bundler's own handling of CSS and JavaScript away. */
const ENDING = '.as-text'

/** For Vite and Rolldown. */
export const textImports = {
  name: 'text-imports',
  enforce: 'pre',
  resolveId: {
    filter: { id: IS_TEXT },
    handler: (source, importer) =>
      source.startsWith('.') ? resolve(dirname(importer), source) + ENDING : null,
  },
  load: {
    filter: { id: new RegExp(`\\${ENDING}$`) },
    handler: (id) => asModule(id.slice(0, -ENDING.length)),
  },
}
