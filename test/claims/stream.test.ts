import { describe, expect, it } from 'vitest'
import { render } from '../../src/claims/render.ts'
import { splitSentences } from '../../src/claims/sentences.ts'
import { createClaimStream } from '../../src/claims/stream.ts'
import { LimitError } from '../../src/errors.ts'
import { hasPublicSets, publicSet } from '../support/data.ts'
import { decisions, streamed } from './documents.ts'

/** What goes out after each chunk, when the claims with "Bad" in them are removed. */
function sentAfterEach(chunks: string[]) {
  const stream = createClaimStream()
  return chunks.map((chunk) =>
    stream.decide(stream.push(chunk).map(({ text }) => !text.includes('Bad'))),
  )
}

describe('a claim stream', () => {
  it('sends a sentence once the next word shows that it has ended', () => {
    const chunks = ['Ask Dr.', ' Lee.', ' She', ' knows. Bad one. ', 'So it is']
    expect(sentAfterEach(chunks)).toEqual(['', '', '', 'Ask Dr. Lee. She knows.', ''])
  })

  it('holds a heading until something under it is kept', () => {
    const chunks = ['# A\n\n', 'Bad.\n\n# B\n\n', 'Go on.\n\n']
    expect(sentAfterEach(chunks)).toEqual(['', '', '# B\n\nGo on.'])
  })

  it('takes decisions that lag behind the text', () => {
    const stream = createClaimStream()
    expect([...stream.push('1. One\n2. Two\n3. Three'), ...stream.end()]).toHaveLength(3)
    const sent = stream.decide([false]) + stream.decide([]) + stream.decide([true, true])
    expect(sent + stream.finish().rest).toBe('1. […]\n2. Two\n3. Three')
  })

  it('gives the same result for a sentence so long that it is read less often', () => {
    const text = `Go on. ${'word '.repeat(5000)}end. Next one. Last one.`
    const { claims } = splitSentences(text)
    const { text: expected } = render(text, claims, decisions(claims, [true, false]))
    expect(streamed(text, [3], [true, false])).toMatchObject({ claims, sent: expected })
  })

  it('refuses at the chunk that passes a limit', () => {
    const stream = createClaimStream({ maxLength: 10 })
    stream.push('0123456789')
    expect(() => stream.push('a')).toThrow(LimitError)
    expect(() => createClaimStream({ maxClaims: 1 }).push('Go. On. Up we')).toThrow(LimitError)
  })

  it('refuses calls out of order', () => {
    const stream = createClaimStream()
    expect(() => stream.decide([true])).toThrow('more decisions than claims')
    stream.push('Go on.')
    stream.end()
    expect(() => stream.finish()).toThrow('decide every claim')
    expect(() => stream.push('More')).toThrow('after end()')
  })
})

describe.skipIf(!hasPublicSets)('on real answers', { timeout: 60_000 }, () => {
  it.each(['ragtruth', 'mushroom', 'faithbench'])('%s streams to the buffered text', (name) => {
    const pattern = [true, false, true]
    for (const { response = '' } of publicSet(name)) {
      const { claims } = splitSentences(response)
      const { text } = render(response, claims, decisions(claims, pattern))
      expect(streamed(response, [4, 1, 7], pattern).sent).toBe(text)
    }
  })
})
