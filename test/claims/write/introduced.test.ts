import { describe, expect, it } from 'vitest'
import { render } from '../../../src/claims/render.ts'
import { splitSentences } from '../../../src/claims/sentences.ts'
import { createClaimStream } from '../../../src/claims/stream.ts'

const stays = ({ text }) => !text.includes('Never')

function whole(text, options) {
  const { claims } = splitSentences(text)
  return render(text, claims, claims.map(stays), options).text
}

function streamed(text, options) {
  const stream = createClaimStream({}, options)
  const sent = [...text].map((character) => stream.decide(stream.push(character).map(stays)))
  return sent.join('') + stream.decide(stream.end().map(stays)) + stream.finish().rest
}

describe.each([whole, streamed])('code and its introduction, %o', (filter) => {
  const tied = (text) => filter(text, { tiesCode: true })
  const warned =
    'Disks fill up.\n\nNever try this:\n\n```sh\nrm -r /data\n\nsync\n```\n\nLogs rotate.'

  it('go together', () => {
    expect(tied(warned)).toBe('Disks fill up.\n\nLogs rotate.')
  })

  it('are parted unless that is asked for', () => {
    expect(filter(warned)).toContain('rm -r /data')
  })

  it('leave the code that another claim introduces', () => {
    const text = 'Never try this:\n```\none\n```\n```\ntwo\n```\nTry this:\n```\nthree\n```'
    expect(tied(text)).toBe('Try this:\n```\nthree\n```')
  })

  it('leave a fence of prose, whose claims are checked', () => {
    expect(tied('Never mind.\n\n```text\nLogs rotate.\n```')).toBe('```text\nLogs rotate.\n```')
  })
})
