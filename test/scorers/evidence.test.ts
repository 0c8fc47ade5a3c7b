import { describe, expect, it } from 'vitest'
import { findEvidence } from '../../src/scorers/evidence.ts'

function quotes(texts: string[], context: string, prompt = '') {
  const sources = { context, prompt }
  const found = findEvidence(
    texts.map((text) => ({ text })),
    sources,
  )
  return found.map((evidence) => evidence && sources[evidence.field].slice(...evidence.span))
}

describe('findEvidence', () => {
  it('quotes the sentence nearest to each claim, from the context or the prompt', () => {
    const context =
      '😀 The ferry leaves at noon.  Dr. Lund runs the harbour.\nTickets cost 4.50 euros.'
    const claims = ['Lund runs it.', 'A ticket costs 9 euros.', 'Bikes ride free.', 'Whales sing.']
    expect(quotes(claims, context, 'Bikes ride free, I hear. True?')).toEqual([
      'Dr. Lund runs the harbour.',
      'Tickets cost 4.50 euros.',
      'Bikes ride free, I hear.',
      undefined,
    ])
  })

  it('keeps its offsets in text without spaces and in escaped JSON', () => {
    expect(quotes(['全长410米'], '大桥通车。全长410米。')).toEqual(['全长410米。'])
    expect(quotes(['Tea costs 3.'], '"Caf\\u00e9 open.\\nTea costs 3."')).toEqual(['Tea costs 3.'])
  })

  it('finds the prompt when there is no context, and says how much is shared', () => {
    expect(
      findEvidence([{ text: 'Ferries sink.' }], { context: '', prompt: 'Ferries float' }),
    ).toEqual([{ field: 'prompt', span: [0, 13], overlap: 0.5 }])
  })
})
