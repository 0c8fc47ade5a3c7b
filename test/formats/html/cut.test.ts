import fc from 'fast-check'
import { expect, it } from 'vitest'
import { splitSentences } from '../../../src/claims/sentences.ts'
import { LimitError } from '../../../src/errors.ts'
import { cutPage } from '../../../src/formats/html/cut.ts'
import { readProse } from '../../../src/formats/html/prose.ts'
import { FUZZ_TIMEOUT, fuzz } from '../../support/fuzz.ts'

/** Removes each claim that says "bad". */
function cut(source: string, standIn = '') {
  const prose = readProse(source, 'page')
  const bad = splitSentences(prose.text).claims.filter(({ text }) => /bad/i.test(text))
  return cutPage(
    source,
    prose,
    bad.map(({ span }) => ({ span, text: standIn })),
  )
}

it.each([
  ['<p>Good. Bad <b>one. Fine</b> too.</p>', '<p>Good. <b>Fine</b> too.</p>'],
  ['<p>Good.</p><div><p><a href="/bad">Bad.</a><br></p></div>', '<p>Good.</p>'],
  ['<p>A &lt;b&gt; &amp; &copy;. Bad.</p>', '<p>A &lt;b&gt; &amp; &#169;. </p>'],
  ['<ul><li>Bad<li>Good</ul><ol><li>Bad</li></ol>', '<ul><li>Good</ul>'],
  ['<table><tr><td>Good<td>1<tr><td>Bad<td>2</table>', '<table><tr><td>Good<td>1</table>'],
  ['<p>Bad. <img src=a.png></p>', '<p><img src=a.png></p>'],
  ['<p>```</p><p>Bad.</p>', '<p>```</p>'],
  ['Good.<noscript>Bad.</noscript><template><p>Bad.</p></template>', 'Good.'],
  ['<p>很好。很bad。也好。</p>', '<p>很好。也好。</p>'],
])('cuts %s', (source, expected) => expect(cut(source)).toBe(expected))

it('writes the kept atomic claims as text', () => {
  expect(cut('<p>Bad and <i>odd</i>. Good.</p>', 'It is <odd>.')).toBe(
    '<p>It is &lt;odd&gt;. Good.</p>',
  )
})

it('reads each paragraph of a table that only lays out the page', () => {
  const page = '<table><tr><td><h1>News</h1><p>Good. Bad.</p></td></tr></table>'
  expect(cut(page)).toBe(page.replace('Bad.', ''))
})

it('lists what it does not read', () => {
  const page = '<!-- a --><pre>b</pre><script>c</script><img alt="d"><style>e{}</style><p>F.</p>'
  expect(readProse(page, 'page')).toMatchObject({
    text: 'F.',
    unchecked: ['comment', 'code', 'code', 'attribute'],
  })
})

it('refuses endless nesting', () => {
  expect(() => readProse('<div>'.repeat(100_000), 'page')).toThrow(LimitError)
})

it(
  'leaves no removed word and makes no new markup, however the page is nested',
  () => {
    const tags = 'p b a li ul table tr td th h2 div br svg select option title'.split(' ')
    const token = fc.oneof(
      fc.constantFrom(...tags.flatMap((tag) => [`<${tag}>`, `</${tag}>`])),
      fc.constantFrom(' Bad one. ', ' Good one. ', ' bad ', '&amp;', '&lt;img&gt;', '\r\n', '|'),
      fc.constantFrom('```', '~~~', '# ', '- ', '    ', '1. ', '&#10;', '<!---->', '[x]: ', '< '),
    )
    const property = fc.property(fc.array(token, { maxLength: 25, size: 'max' }), (tokens) => {
      const source = tokens.join('')
      const left = cut(source)
      expect(readProse(left, 'page').text).not.toMatch(/bad/i)
      expect(left).not.toContain('<img')
      if (!/bad/i.test(source)) expect(left).toBe(source)
    })
    fc.assert(property, fuzz(300))
  },
  FUZZ_TIMEOUT,
)
