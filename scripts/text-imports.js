// Prompts, and the console's stylesheet and script, are imported as their text. The build, the
// tests and `run-source.js` share this rule, and wrangler.toml repeats it.
import { readFile } from 'node:fs/promises'
import { dirname, resolve } from 'node:path'

export const isText = (path) => /\.md$|\/assets\/console\.(css|js)$/.test(path)

export const asModule = async (path) =>
  `export default ${JSON.stringify(await readFile(path, 'utf8'))}`

/** The made-up ending keeps the bundler's own handling of CSS and JavaScript away. */
const ENDING = '.as-text'

/** For Vite and Rolldown. */
export const textImports = {
  name: 'text-imports',
  enforce: 'pre',
  resolveId: (source, importer) =>
    source.startsWith('.') && isText(source) ? resolve(dirname(importer), source) + ENDING : null,
  load: (id) => (id.endsWith(ENDING) ? asModule(id.slice(0, -ENDING.length)) : null),
}
