import fc from 'fast-check'
import type { Claim } from '../../src/claims/claim.ts'
import { createClaimStream } from '../../src/claims/stream.ts'

const TOKENS = [
  ...['\n', '\n', '\n\n', '\r\n', '\r', ' ', ' ', '  ', '    ', '\t', '\u00a0', '\ufeff'],
  ...['- ', '* ', '1. ', '2. ', '10) ', '> ', '>', '# ', '## ', ' #', '[x] ', '[^a]: ', '• '],
  ...['|', ' | ', '|---|---|', '---', '===', '-', '```', '```text', '~~~', '`', '``', 'f(x);'],
  ...['*', '**', '_', '~~', '"', '(', ')', '[', ']', '](u)', '[1]', '【2】', ' (Page 3)', "'"],
  ...[
    '$',
    '$$',
    '\\[',
    '\\]',
    '\\(',
    '\\)',
    '\\',
    '<',
    '>',
    '<b>',
    '</b>',
    '<div>',
    '<sup>1</sup>',
  ],
  ...['.', '. ', '. ', '! ', '?', ':', ',', '...', '。', '।', '؟', '」', '»', '😀', '𝐀', '𝐚', '7'],
  ...['<br>', '</p>', '„', '“', '‘', '1、', '．', ' p.m. ', ' of', '[!TIP]', '२', 'है'],
  ...[
    '---\nkey: 1\n',
    ' (Ito, 2020)',
    '[[3]]',
    '<cite>',
    '</cite>',
    '^[a]',
    ' z. B. ',
    'πού;',
    'է:',
  ],
  ...['Step 2: ', 'First, ', 'Then ', 'Open the ', 'two steps', '⟦', '⟧', '《', '》', '— '],
  ...['Word', 'Word. ', 'The', 'word', 'a', 'Dr', 'U.S', '漢字', 'ภาษาไทย'.repeat(6)],
]

/** Markup and punctuation in any order. */
export const noise = fc
  .array(fc.constantFrom(...TOKENS), { maxLength: 40, size: 'max' })
  .map((tokens) => tokens.join(''))

const lines = (line: fc.Arbitrary<string>) => fc.array(line, { minLength: 1, maxLength: 4 })
const indent = (text: string, by: string) => text.replaceAll('\n', `\n${by}`)

const sentence = fc.constantFrom(
  'A @ is here.',
  'Is @ so?',
  'See [the @. Link](http://a.b/c).',
  'See [a [b] @. Link](http://a.b/c_(d) "T. T").',
  'Run `@. X` now.[1]',
  '**Bold @. Still @.**',
  '*Soft @. And @. Last @.*',
  'Dr. @ has 98.6 of it!',
)
const paragraph = lines(sentence).map((all) => all.join(' '))

const { block } = fc.letrec<{ block: string; list: string }>((tie) => ({
  block: fc.oneof(
    { maxDepth: 3 },
    paragraph,
    fc.constantFrom('# Title @', '## Title @', 'Title @\n===', '***', '```js\ncode()\n```'),
    lines(fc.constant('| @ | b |')).map((rows) => `| Head @ | c |\n|---|---|\n${rows.join('\n')}`),
    lines(paragraph).map((all) => `> ${all.join('\n>\n> ')}`),
    tie('list'),
    tie('list').map((list) => `These @ follow:\n\n${list}`),
  ),
  list: fc
    .tuple(
      fc.boolean(),
      fc.array(fc.tuple(paragraph, fc.option(tie('list'), { freq: 2, maxDepth: 2 })), {
        minLength: 1,
        maxLength: 3,
      }),
    )
    .map(([ordered, items]) =>
      items
        .map(([text, inner], index) => {
          const marker = ordered ? `${index + 1}. ` : '- '
          return marker + indent(inner ? `${text}\n${inner}` : text, ' '.repeat(marker.length))
        })
        .join('\n'),
    ),
}))

/** Well-formed Markdown in which every claim has a word of its own, such as `Q7q`. */
export const answer = fc.tuple(lines(block), fc.boolean()).map(([blocks, crlf]) => {
  let count = 0
  const text = blocks.join('\n\n').replaceAll('@', () => `Q${count++}q`)
  return crlf ? text.replaceAll('\n', '\r\n') : text
})

export const choices = fc.array(fc.boolean(), { minLength: 1, maxLength: 23 })

export const decisions = (claims: unknown[], pattern: boolean[]) =>
  claims.map((_, index) => pattern[index % pattern.length])

/** Streams the text in chunks of the given sizes, deciding each claim as it comes. */
export function streamed(text: string, sizes: number[], pattern: boolean[], options = {}) {
  const stream = createClaimStream(undefined, options)
  const claims: Claim[] = []
  const decide = (next: Claim[]) =>
    stream.decide(next.map((claim) => pattern[(claims.push(claim) - 1) % pattern.length]))
  let sent = ''
  for (let at = 0, turn = 0; at < text.length; turn++) {
    const end = at + sizes[turn % sizes.length]
    sent += decide(stream.push(text.slice(at, end)))
    at = end
  }
  sent += decide(stream.end())
  const { rest, rendering, unchecked } = stream.finish()
  return { claims, unchecked, rendering, sent: sent + rest }
}
