import MarkdownIt from 'markdown-it'
import { describe, expect, it } from 'vitest'
import type { RulesVersion, Span } from '../../src/claims/claim.ts'
import { moveSpan } from '../../src/claims/edits.ts'
import { render } from '../../src/claims/render.ts'
import { splitSentences } from '../../src/claims/sentences.ts'

const markdown = new MarkdownIt()

function withoutBad(text: string, version?: RulesVersion) {
  const { claims } = splitSentences(text, undefined, version)
  const kept = claims.map((claim) => !claim.text.includes('Bad'))
  return render(text, claims, kept, { version })
}

/** The elements that markdown-it finds, in order. */
const elementsOf = (text: string) =>
  [...markdown.render(text).matchAll(/<(\w+)/g)].map(([, name]) => name).join(' ')

const spanOf = (text: string, part: string): Span => [
  text.indexOf(part),
  text.indexOf(part) + part.length,
]

type Case = [name: string, before: string, after: string, elements: string]

const LISTS: Case[] = [
  ['renumbers a list', '1. One\n2. Bad\n3. Three', '1. One\n2. Three', 'ol li li'],
  ['keeps a first number', '4. Bad\n5. Five\n6. Six', '4. Five\n5. Six', 'ol li li'],
  ['renumbers a Chinese list', '1、一。\n2、Bad。\n3、三。', '1、一。\n2、三。', 'p'],
  ['keeps the marker of a partly kept item', '- Bad one. Two.', '- Two.', 'ul li'],
  ['moves up what an item held', '1. Bad\n   - Sub\n2. Two', '1. Sub\n2. Two', 'ol li li'],
  [
    'indents anew when a number gets shorter',
    '9. Bad\n10. Ten\n    - Sub',
    '9. Ten\n   - Sub',
    'ol li ul li',
  ],
]

const TABLE = '| a | b |\n|---|---|\n'
const TABLES: Case[] = [
  [
    'removes a row whole',
    `${TABLE}| Bad. So | 1 |\n| c | 2 |`,
    `${TABLE}| c | 2 |`,
    'table thead tr th th tbody tr td td',
  ],
  [
    'blanks a removed header',
    '| Bad | b |\n|---|---|\n| c | 2 |',
    '| | |\n|---|---|\n| c | 2 |',
    'table thead tr th th tbody tr td td',
  ],
  ['drops a table with no rows left', `Go.\n\n${TABLE}| Bad | 1 |`, 'Go.', 'p'],
]

const OVER_NOTHING: Case[] = [
  ['drops empty sections', '# A\n\nGo.\n\n# B\n\n## C\n\nBad.', '# A\n\nGo.', 'h1 p'],
  ['drops a lead-in', 'Do these:\n\n- Bad\n- Bad\n\nDone.', 'Done.', 'p'],
  ['drops a bold title', 'Go.\n\n**Notes**\n\nBad.', 'Go.', 'p'],
  ['drops a bare title over a list', 'Go.\n\nKey points\n- Bad', 'Go.', 'p'],
  ['keeps a short line over prose', 'Paris\n\nBad.', 'Paris', 'p'],
  ['drops an empty alert', '> [!NOTE]\n> Bad.\n\nGo.', 'Go.', 'p'],
  ['keeps a heading that never had a body', 'Bad. Go.\n\n# End', 'Go.\n\n# End', 'p h1'],
  ['leaves one rule of two', 'Go.\n\n---\n\nBad.\n\n---\n\nOn.', 'Go.\n\n---\n\nOn.', 'p hr p'],
  ['leaves no code standing alone', 'Bad.\n\n```\nx\n```', '', ''],
]

const MARKS: Case[] = [
  ['reopens emphasis', '**Bad one. Two.** On.', '**Two.** On.', 'p strong'],
  ['closes emphasis', '***One. Bad two.*** On.', '***One.*** On.', 'p em strong'],
  ['closes a quotation', 'He said, "One. Bad two." On.', 'He said, "One." On.', 'p'],
  ['removes a link whole', 'See [One. Bad [x]](http://a.b). On.', 'On.', 'p'],
  ['takes no wildcard for emphasis', 'Bad *.ts files. On.', 'On.', 'p'],
  ['takes no apostrophe for a quotation', "Bad 'Title' here. On.", 'On.', 'p'],
  ['keeps a quote in one piece', '> One.\n> Bad.\n>\n> On.', '> One.\n>\n> On.', 'blockquote p p'],
  ['keeps Windows line breaks', 'One.\r\n\r\nBad.\r\n\r\nOn.\r\n', 'One.\r\n\r\nOn.\r\n', 'p p'],
]

describe('removing sentences', () => {
  const cases = [...TABLES, ...OVER_NOTHING, ...MARKS]

  it.each([...LISTS, ...cases])('under version 1, %s', (_, before, after, elements) => {
    const { text } = withoutBad(before, 1)
    expect(text).toBe(after)
    expect(elementsOf(text)).toBe(elements)
  })

  it.each(cases)('%s', (_, before, after, elements) => {
    const { text } = withoutBad(before)
    expect(text).toBe(after)
    expect(elementsOf(text)).toBe(elements)
  })

  it('changes no byte when nothing is removed', () => {
    const text = '\ufeff  # Odd  #\r\n\n\n7) a\t\n7) b **open\n'
    expect(withoutBad(text)).toEqual({ text, edits: [], orphans: [] })
  })

  it('names the kept claims that went with what was under them', () => {
    expect(withoutBad('Go.\n\n# Title\n\nThese:\n\n- Bad').orphans).toEqual([1, 2])
  })

  it('moves a span with its text, and loses one whose text went', () => {
    const before = 'Bad one. See this. Bad two.'
    const { text, edits } = withoutBad(before)
    expect(moveSpan(spanOf(before, 'this'), edits)).toEqual(spanOf(text, 'this'))
    expect(moveSpan(spanOf(before, 'two'), edits)).toBeUndefined()
  })
})

describe('atomic claims that share a sentence', () => {
  const text = '- **Ada** was born in Paris in 1815 and wrote. On.'
  const span = spanOf(text, '**Ada** was born in Paris in 1815 and wrote.')
  const claims = [
    ...['Ada was born in 1815', 'Ada was born in Paris.', 'Ada wrote.'].map((own) => ({
      text: own,
      span,
    })),
    { text: 'On.', span: spanOf(text, 'On.') },
  ]

  it('stand in for it word for word when only some are kept', () => {
    expect(render(text, claims, [true, false, true, true])).toMatchObject({
      text: '- Ada was born in 1815. Ada wrote. On.',
      orphans: [],
    })
  })

  it('leave it as written when all are kept', () => {
    expect(render(text, claims, [true, true, true, false]).text).toBe(text.slice(0, span[1]))
  })

  it('never bring back a removed claim by repeating the sentence', () => {
    const repeating = claims.with(0, { text: text.slice(...span), span })
    expect(render(text, repeating, [true, false, false, true])).toMatchObject({
      text: '- On.',
      orphans: [0],
    })
  })
})

describe('a span inside a sentence', () => {
  it.each([
    ['takes its comma', 'Ada, born in Paris, wrote.', 'born in Paris', 'Ada, wrote.'],
    ['leaves no comma before the stop', 'Ada wrote, and sang.', 'and sang', 'Ada wrote.'],
    ['takes all of a number', 'It is 98.6 degrees.', '8', 'It is degrees.'],
    ['takes all of a link that it breaks', 'See [a page](http://a.b) now.', 'e](h', 'See now.'],
    ['may shorten a label', 'See [a big page](u) now.', 'big', 'See [a page](u) now.'],
    ['cuts Chinese where it says', '他生于巴黎并写作。', '生于巴黎并', '他写作。'],
  ])('%s', (_, text, removed, after) => {
    const claims = [text.slice(0, 1), removed].map((own) => ({
      text: own,
      span: spanOf(text, own),
    }))
    expect(render(text, claims, [true, false]).text).toBe(after)
  })
})

describe('claims with no span', () => {
  const claims = [{ text: 'Ada wrote' }, { text: 'Ada sang.' }, { text: 'Ada counted.' }]

  it('replace the text once one is removed', () => {
    expect(render('She did it all.', claims, [true, false, true]).text).toBe(
      'Ada wrote. Ada counted.',
    )
  })

  it('leave the text alone if all are kept, and make it if there is none', () => {
    expect(render('She did it all.', claims, [true, true, true]).text).toBe('She did it all.')
    expect(render('', claims, [true, true, true]).text).toBe('Ada wrote. Ada sang. Ada counted.')
  })
})
