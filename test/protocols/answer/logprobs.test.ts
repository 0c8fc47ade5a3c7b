import { expect, it } from 'vitest'
import { keptTokens } from '../../../src/protocols/answer/content.ts'

const text = '船だ。鯨だ。海だ。'
const whale = [{ span: [3, 6] as [number, number], text: '' }]

/** Tokens of `size` bytes, which cut through the characters of three. */
function tokensOf(size: number) {
  const bytes = [...Buffer.from(text)]
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) => ({
    token: '\\x',
    bytes: bytes.slice(index * size, (index + 1) * size),
  }))
}

it.each([1, 2, 3, 4, 5])('keeps just the tokens of %i bytes that hold no removed byte', (size) => {
  const tokens = tokensOf(size)
  const isClear = (_, index) => (index + 1) * size <= 9 || index * size >= 18
  expect(keptTokens(tokens, text, whale)).toMatchObject(tokens.filter(isClear))
})

it('keeps none of the tokens if they spell another text', () => {
  expect(keptTokens([{ token: '鯨だ。' }, { token: '船だ。' }], text, whale)).toEqual([])
})
