// A Node module hook that imports a Markdown file as its text, as the build does.
import { readFile } from 'node:fs/promises'

export async function load(url, context, next) {
  if (!new URL(url).pathname.endsWith('.md')) return next(url, context)
  const text = await readFile(new URL(url), 'utf8')
  return { format: 'module', source: `export default ${JSON.stringify(text)}`, shortCircuit: true }
}
