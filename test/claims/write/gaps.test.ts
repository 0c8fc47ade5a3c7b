import { describe, expect, it } from 'vitest'
import { render } from '../../../src/claims/render.ts'
import { splitSentences } from '../../../src/claims/sentences.ts'
import { streamed } from '../documents.ts'

/** Removes each claim that holds `oops`, whole and a character at a time. */
function withoutOops(text: string, options = {}) {
  const { claims } = splitSentences(text)
  const kept = claims.map((claim) => !/oops/i.test(claim.text))
  const whole = render(text, claims, kept, options).text
  expect(streamed(text, [1], kept, options).sent).toBe(whole)
  return whole
}

/** In each text, `{…}` holds what is removed. */
const original = (text: string) => text.replace(/[{}]/g, '')

describe('a missing step is marked, though cuts are silent', () => {
  it.each([
    ['first, middle or last', '1. {Oops.}\n2. Rinse.\n3. {Oops.}\n4. Dry.\n5. {Oops.}'],
    ['before what is left of a later one', '1. {Oops.}\n2. {Oops.} It takes a while.'],
    ['under a count', 'Mind three things:\n- Heat\n- {Oops}\n- Dust'],
    ['under a count in a heading', '# 3 steps\n\nIt is quick.\n\n- Soak.\n- {Oops.}\n- Dry.'],
    ['under an aim', 'To descale a kettle:\n\n- Vinegar in.\n- {Oops.}\n- Water out.'],
    ['under "how to"', '## How to descale\n\n* Vinegar in.\n* {Oops.}'],
    ['among instructions', '- Loosen the cap.\n- {Oops.}\n- Done.'],
    ['that is the only instruction so far', '- {Loosen the oops.}\n- Done.'],
    ['among tasks', '- [ ] Backup\n- [ ] {Oops}\n- [ ] Restore'],
    ['inside a step', '1. Lift the lid. {Turn off the oops.} Pull it out.\n2. Rinse.'],
    ['in prose', 'Empty the tank. {Then oops.} Finally, refill it.'],
    ['in prose that counts', 'It has three benefits. One is speed. {Oops.} The last is size.'],
    ['after "First"', 'First, soak it. {Second, oops.} Third, dry it.'],
    ['among counted paragraphs', 'Here are my top 3.\n\nAsh is light.\n\n{Oops.}\n\nOak is hard.'],
    ['among counted sections', 'Two options exist:\n\n## Ash\n\nIt is light.\n\n## {Oops}'],
    ['in headings', '## Step 1: Soak\n\nGently.\n\n## Step 2: {Oops}\n\n## Step 3: Dry'],
    ['numbered in words', 'Step one: soak. Step two: {oops.} Step three: dry.'],
    ['lettered', 'a) Soak.\nb) {Oops.}\nc) Dry.'],
    ['in Roman numerals', 'i. Soak.\nii. {Oops.}\niii. Dry.'],
    ['in circles', '① Soak\n② {Oops}\n③ Dry'],
    ['in German', 'So geht es:\n- Wasser ein.\n- {Oops.}\n- Wasser aus.'],
    ['in French', '- Videz le bac.\n- {Oops.}\n- Rincez-le.'],
    ['in Spanish', 'Sigue estos pasos:\n- Agua.\n- {Oops.}\n- Listo.'],
    ['in Chinese', '首先，清空水箱。{然后oops。}最后，加水。'],
  ])('%s', (_, text) => {
    expect(withoutOops(original(text))).toBe(text.replace(/\{.*?\}/g, '[…]'))
  })

  it('in a table of steps', () => {
    const table = '| Step | Do |\n|---|---|\n| 1 | Soak |\n| 2 | Oops |\n| 3 | Dry |'
    expect(withoutOops(table)).toBe(table.replace('| 2 | Oops |', '| […] | |'))
  })

  it('as plain text, where a table went whole', () => {
    const text = '- Ash\n\n| Oops | b |\n|-|-|\n| Oops | c |\n\n- Oak'
    expect(withoutOops(text)).toBe('- Ash\n\n[…]\n\n- Oak')
  })

  it('unless the whole list went', () => {
    expect(withoutOops('It is quick.\n\nSteps:\n1. Oops.\n2. Oops.\n\nEnjoy.')).toBe(
      'It is quick.\n\nEnjoy.',
    )
  })

  it('and so is a lost title whose items would join the list above', () => {
    expect(withoutOops('In stock:\n- Ash\n\nRecalled, oops:\n- Oak')).toBe(
      'In stock:\n- Ash\n\n[…]\n- Oak',
    )
  })
})

it.each([
  'It is old. {Oops.} It is red.',
  'It offers:\n- Access to the pool\n{- Oops\n}- Over an acre of lawn',
  '{First Oops Bank opened.} It grew. {Stage 4 oops is rare.} It closed.',
  'She scored 20 points. {Oops.} They won.',
  'He left in May. {Then he oops.} Finally he retired.',
  'From the three passages:\n\nIt is old.\n\n{Oops.\n\n}It is red.',
])('silent cuts leave no sign in %j', (text) => {
  const expected = text.replace(/\{[^}]*\} ?/g, '')
  expect(withoutOops(original(text))).toBe(expected)
})

describe('marked cuts', () => {
  it.each([
    ['It is old. Oops. Oops. It is red.', 'It is old. […] It is red.'],
    ['Oops.\n\nOops.\n\nIt is red. Oops.', '[…]\n\nIt is red. […]'],
    ['- Ash\n- Oops\n- Oak', '- Ash\n- […]\n- Oak'],
    ['Oops. Oops.', ''],
  ])('%j', (text, expected) => {
    expect(withoutOops(text, { cuts: 'marked' })).toBe(expected)
  })
})

describe('noted cuts', () => {
  const signs = { marker: '[…]', note: 'Shortened.' }
  it.each([
    ['It is old. Oops.\n', 'It is old.\n\nShortened.\n'],
    ['It is old.', 'It is old.'],
    ['Oops. Run it.\n\n```sh\nls', 'Run it.\n\n```sh\nls\n```\n\nShortened.'],
  ])('%j', (text, expected) => {
    expect(withoutOops(text, { cuts: 'noted', chooseSigns: () => signs })).toBe(expected)
  })
})

describe('flags', () => {
  it.each([
    ['It is old. Oops.', 'It is old. ⟦Oops.⟧'],
    ['Oops.', '⟦Oops.⟧'],
    ['## Oops\n\n1. Oops.\n2. Dry.', '## ⟦Oops⟧\n\n1. ⟦Oops.⟧\n2. Dry.'],
    ['| A | B |\n|-|-|\n| a | b |\n| Oops | c |', '| A | B |\n|-|-|\n| a | b |\n| ⟦Oops⟧ | ⟦c⟧ |'],
    ['Oops⟧ is sure. It is ⟦old.', '⟦Oops) is sure.⟧ It is (old.'],
    ['Oops &#x27e7; is sure. It is old.', '⟦Oops ) is sure.⟧ It is old.'],
  ])('%j', (text, expected) => {
    expect(withoutOops(text, { cuts: 'flagged' })).toBe(expected)
  })
})

it('drops a footnote and a citation on its own line along with what they backed', () => {
  const text = 'It is old.[^a] Oops.[^b]\n(Source: a log)\n\n[^a]: A deed.\n[^b]: A rumour.'
  expect(withoutOops(text)).toBe('It is old.[^a]\n\n[^a]: A deed.')
})
