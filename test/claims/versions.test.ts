import { describe, expect, it } from 'vitest'
import { render } from '../../src/claims/render.ts'
import { splitSentences } from '../../src/claims/sentences.ts'
import { streamed } from './documents.ts'

const split = (text: string, version) =>
  splitSentences(text, undefined, version).claims.map((claim) => claim.text)

/** `¦` stands where a claim ends. */
function expectClaims(parted: string) {
  const text = parted.replaceAll('¦', '')
  const expected = parted.split('¦').map((claim) => claim.trim())
  expect(split(text, 2)).toEqual(expected)
  expect(streamed(text, [1], [true]).claims.map((claim) => claim.text)).toEqual(expected)
}

describe('version 2', () => {
  it.each([
    ' [1]',
    '[1][2]',
    ' [1], [4]',
    ' [[2]](https://example.org/a)',
    ' [Ito et al., 2019]',
    ' [doc_3]',
    ' [source: mill.pdf]',
    ' [the deed](https://example.org/deed)',
    ' ([example.org](https://example.org/a_(b)))',
    ' (Ito & Okafor, 2019, pp. 3–4)',
    ' (Ito et al. 2019a; Berg 2021)',
    ' (Source: the town archive)',
    ' *(Quelle: Stadtarchiv)*',
    ' (12)',
    '<sup>[3]</sup>',
    ' <cite id="a">Ito</cite>',
    ' \\cite{ito2019}',
    '^[Ito, p. 3]',
    '【4:0†mill.pdf】',
    '（来源：档案）',
    ' https://example.org/mill',
  ])('keeps the citation %j with its sentence', (citation) => {
    expectClaims(`It is old.¦ The mill is tall.${citation}`)
    if (citation !== ' (12)') expectClaims(`The mill is tall.${citation}¦ It is old.`)
  })

  it.each([
    'It is tall.¦ [The guide](https://example.org) says so.',
    'It is tall.¦ (It was taller once.)¦ It is old.',
    'Es gibt Obst, z. B. Äpfel u. a. Birnen.¦ Das gilt i. d. R. Montags.',
    'Sie kam am 3. Oktober.¦ Er ging.',
    'Voir p. ex. Paris.¦ Mme. Roy y vit.',
    'Vive en EE. UU. desde mayo.¦ La Sra. Gil no.',
    'Это написал А. С. Иванов.¦ Он жил в г. Тверь.',
    'Το έγραψε ο Γ. Παππάς.¦ Πού είναι;¦ Είναι εδώ.',
    'Տունը մեծ է:¦ Այն հին է։¦ Այո:',
    '他读了《来吧！春天》。¦很好！',
    'Почему? — спросил он.¦ — Так надо.',
    'It is tall; Oak is not: Ash is.',
  ])('splits %j', expectClaims)

  const HEAD = '---\ntitle: A mill. A tale.\ntags:\n  - old\n---'

  it('lists front matter as unchecked, and leaves it whole', () => {
    const text = `${HEAD}\n\nIt is tall. It is old.`
    const { claims, unchecked } = splitSentences(text)
    expect(unchecked).toEqual([{ kind: 'front-matter', span: [0, HEAD.length] }])
    expect(render(text, claims, [false, true]).text).toBe(`${HEAD}\n\nIt is old.`)
    expect(streamed(text, [1], [false, true]).sent).toBe(`${HEAD}\n\nIt is old.`)
  })

  it.each([
    '---\nThe mill is tall.\n---\nIt is old.',
    '---\nNote: it is tall.\nIt is red too.\n---',
    '---\ntitle: It is tall.',
    `It is old.\n\n${HEAD}`,
  ])('still checks the prose of %j', (text) => {
    expect(splitSentences(text).unchecked).toEqual([])
  })
})

it.each([
  ['It is tall. [the deed](u) It is old.', ['It is tall.', '[the deed](u) It is old.']],
  ['Πού είναι; Είναι εδώ.', ['Πού είναι; Είναι εδώ.']],
  ['---\ntitle: Mill\n---\nIt is old.', ['title: Mill', 'It is old.']],
])('version 1 still splits %j as stored calibrations expect', (text, expected) => {
  expect(split(text, 1)).toEqual(expected)
})
