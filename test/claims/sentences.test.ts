import { describe, expect, it } from 'vitest'
import { uncovered } from '../../src/claims/markdown.ts'
import { splitSentences } from '../../src/claims/sentences.ts'
import { LimitError } from '../../src/errors.ts'

const textsOf = (text: string) => splitSentences(text).claims.map((claim) => claim.text)
const codeOf = (text: string) =>
  splitSentences(text).unchecked.map(({ span = [0, 0] }) => text.slice(...span))

describe('there is no break', () => {
  it.each([
    ['inside a decimal', 'It is 98.6 degrees.'],
    ['after et al.', 'Smith et al. (2020) and Jones et al. Found it.'],
    ['after a title', 'Ask Dr. Okafor or Mrs. Lee.'],
    ['after U.S.', 'The U.S. Senate met.'],
    ['after an initial', 'J. R. R. Tolkien wrote it.'],
    ['after an abbreviation before a number', 'See Fig. 3 and No. 5 from Oct. 20.'],
    ['between a time and its zone', 'It opens at 5 p.m. Eastern, or 2 p.m. Monday.'],
    ['in a URL', 'See https://example.com/a.B?x=1.Y for more.'],
    ['in a link', 'See [Part one. Part [b] two](http://a.b/c_(d) "One. Two") now.'],
    ['in inline code', 'Run `a. B()` first.'],
    ['in a formula', 'Take $x. Y$ and \\(a. B\\) here.'],
    ['after a German ordinal', 'Der 19. und 20. Präsident starb am 8. April 1945.'],
    ['after a Czech ordinal', 'Zemřel 26. dubna 1945.'],
    ['after a Hindi number or unit', '२. यह ३ कि. मी. है।'],
    ['at a wrapped line', 'The line is long and\nwraps here.'],
    ['at a line wrapped before a name', 'The capital is\nParis.'],
  ])('%s', (_, text) => {
    expect(textsOf(text)).toEqual([text])
  })
})

describe('there is a break', () => {
  it.each([
    ['in Chinese', ['北京是首都。', '上海很大！', '对吗'], ''],
    ['at a full-width stop', ['高34.2米．', '故选此项'], ''],
    ['in Hindi', ['यह एक है।', 'वह दो है।'], ' '],
    ['in Arabic', ['هل هذا صحيح؟', 'نعم هو كذلك.'], ' '],
    ['before a last sentence with no stop', ['It is so.', 'And this too'], ' '],
    ['after an abbreviation that ends a sentence', ['He left the U.S.', 'The rest stayed.'], ' '],
    ['after a time', ['It closes at 5 p.m.', 'Parking is free.'], ' '],
    ['after citations', ['It is so.[1][2]', 'It was. (Passage 3)', 'It will be.'], ' '],
    ['after closing quotes', ['He said "go."', '„Gut so.“', 'Dann ging er.'], ' '],
    ['between prices', ['It costs $5.', 'That costs $6.'], ' '],
    ['between shell variables', ['Set $HOME.', 'Then set $PATH.'], ' '],
    ['after a line tag', ['One is so.<br>', 'Two is so.'], ''],
    ['between lines with no stop', ['Paris', 'Rome'], '\r\n'],
  ])('%s', (_, sentences, space) => {
    expect(textsOf(sentences.join(space))).toEqual(sentences)
  })
})

describe('Markdown', () => {
  it('gives a claim to each heading, item, quote and row, without its markers', () => {
    const text = '# Title\n\n1. One\n   - [x] Two\n\n> Three\n\n| a | b |\n|---|---|\n| c | d |'
    expect(textsOf(text)).toEqual(['Title', 'One', 'Two', 'Three', 'a | b', 'c | d'])
  })

  it('lists fenced code as unchecked, closed or not', () => {
    const text = 'Run it.\n\n```js\nA. B.\n```\n\nThen this.\n~~~\nopen'
    expect(textsOf(text)).toEqual(['Run it.', 'Then this.'])
    expect(codeOf(text)).toEqual(['```js\nA. B.\n```', '~~~\nopen'])
  })

  it('checks prose that is indented, or fenced as Markdown', () => {
    const text = '```markdown\nOne is so.\n```\n\n    Two is so.\n\n    print(x)'
    expect(textsOf(text)).toEqual(['One is so.', 'Two is so.'])
    expect(codeOf(text)).toEqual(['print(x)'])
  })

  it('counts spans in UTF-16 units, past a byte order mark', () => {
    const spans = splitSentences('\ufeff😀 Hi. Go.').claims.map(({ span }) => span)
    expect(spans).toEqual([
      [1, 7],
      [8, 11],
    ])
  })

  it('finds no claim in blank text', () => {
    expect(splitSentences(' \r\n')).toEqual({ claims: [], unchecked: [] })
  })
})

describe('limits', () => {
  it.each([
    ['length', (count: number) => 'a'.repeat(count), 2 ** 20],
    ['claims', (count: number) => 'Go on. '.repeat(count), 5000],
    ['depth', (count: number) => `${'> '.repeat(count)}Go.`, 64],
  ])('the %s may reach its limit but not pass it', (_, make, limit) => {
    expect(textsOf(make(limit))).not.toEqual([])
    expect(() => splitSentences(make(limit + 1))).toThrow(LimitError)
    expect(() => splitSentences(make(limit + 1))).toThrow(`limit of ${limit}`)
  })
})

it('uncovered lists the prose and code that given claims leave out', () => {
  const text = 'One is so. Two is so.\n\n```\nx\n```'
  expect(uncovered(text, [{ text: 'One', span: [0, 10] }])).toEqual([
    { kind: 'unclaimed', span: [11, 21] },
    { kind: 'code', span: [23, 32] },
  ])
})
