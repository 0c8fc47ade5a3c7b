import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, it } from 'vitest'
import { PAGES, tokensOf } from './pages.ts'

function anchorsOf(page: string) {
  const tokens = tokensOf(page)
  const headings = tokens.filter((_, at) => tokens[at - 1]?.type === 'heading_open')
  return headings.map(({ content }) =>
    content
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  )
}

function linksOf(page: string) {
  return tokensOf(page)
    .flatMap(({ children }) => children ?? [])
    .flatMap((token) => token.attrGet('href') ?? token.attrGet('src') ?? [])
    .filter((link) => !/^https?:/.test(link))
    .map((link) => link.split('#'))
    .map(([path, anchor]) => ({ target: path ? join(dirname(page), path) : page, anchor }))
}

it.each(PAGES)('every link of %s leads somewhere', (page) => {
  const broken = linksOf(page).filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
  )
  expect(broken).toEqual([])
})

it('every page is linked from another', () => {
  const linked = new Set(PAGES.flatMap(linksOf).map(({ target }) => target))
  expect(PAGES.filter((page) => page !== 'README.md' && !linked.has(page))).toEqual([])
})
