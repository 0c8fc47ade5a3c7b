import { parseFragment } from 'parse5'
import { expect, it } from 'vitest'
import { html, trusted } from '../../../src/formats/html/escape.ts'

it('keeps text text, between tags and in either kind of quotes', () => {
  const text = `"'><script>alert(1)</script>&amp;`
  const page = html`<p title="${text}" lang='${text}'>${text}</p>`
  expect(parseFragment(`${page}`).childNodes).toMatchObject([
    { attrs: [{ value: text }, { value: text }], childNodes: [{ value: text }] },
  ])
})

it('nests markup, joins lists and drops what is absent', () => {
  const items = ['<', 0].map((item) => html`<li>${item}</li>`)
  expect(`${html`${items}${false}${null}${undefined}${trusted('<hr>')}`}`).toBe(
    '<li>&lt;</li><li>0</li><hr>',
  )
})
