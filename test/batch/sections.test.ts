import fc from 'fast-check'
import { expect, it } from 'vitest'
import { findSections } from '../../src/batch/sections.ts'
import { splitSentences } from '../../src/claims/sentences.ts'
import { FUZZ_TIMEOUT, fuzz } from '../support/fuzz.ts'

const sectionsOf = (text: string, most = 4, usual = 2) =>
  findSections(text, { most, usual }).map(({ span }) => text.slice(...span))

it('cuts at headings, and keeps a title with the section under it', () => {
  expect(sectionsOf('# Title\n## One\nIt is.\n\nTwo\n---\nSo it is.\n')).toEqual([
    '# Title\n## One\nIt is.\n\n',
    'Two\n---\nSo it is.\n',
  ])
})

it('takes no comment in code for a heading', () => {
  expect(sectionsOf('Run it.\n\n```sh\n# first\nls\n```\nDone.')).toHaveLength(1)
})

it('cuts a long section between paragraphs, and a long paragraph between sentences', () => {
  expect(sectionsOf('Ant. Bee. Cat.\n\nDog.\n\nEel. Fox. Gnu. Hen. Jay.')).toEqual([
    'Ant. Bee. Cat.\n\n',
    'Dog.\n\nEel. ',
    'Fox. Gnu. ',
    'Hen. Jay.',
  ])
})

it(
  'covers the text, and leaves every word of prose in a claim of some section',
  () => {
    const line = fc.constantFrom(
      ...['# Head', 'One here. Two here.', '', '- Item. More.', '  - Inner', '1. First', '> Said'],
      ...['```', '```text', '  ```', '| a | b |', '|---|---|', '---', '    x = f(1);', 'Lead:'],
    )
    const inClaims = (text: string, offset = 0) =>
      splitSentences(text).claims.flatMap(({ span: [start, end] }) =>
        [...text.slice(start, end).matchAll(/\w/g)].map(({ index }) => offset + start + index),
      )
    const property = fc.property(fc.array(line, { maxLength: 16, size: 'max' }), (lines) => {
      const text = lines.join('\n')
      const spans = findSections(text, { most: 2, usual: 1 }).map(({ span }) => span)
      expect(spans.map((span) => text.slice(...span)).join('')).toBe(text)
      const checked = new Set(spans.flatMap((span) => inClaims(text.slice(...span), span[0])))
      expect(inClaims(text).filter((at) => !checked.has(at))).toEqual([])
    })
    fc.assert(property, fuzz(300))
  },
  FUZZ_TIMEOUT,
)
