import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import MarkdownIt from 'markdown-it'

const inDocs = readdirSync('docs', { recursive: true }).map((name) => join('docs', `${name}`))

export const PAGES = ['README.md', 'examples/README.md', ...inDocs].filter((path) =>
  path.endsWith('.md'),
)

export const tokensOf = (page: string) => new MarkdownIt().parse(readFileSync(page, 'utf8'), {})
