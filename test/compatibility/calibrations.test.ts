import { describe, expect, it } from 'vitest'
import { catalog } from '../../src/catalog.ts'
import { createGate, parseCalibration } from '../../src/index.ts'
import { releases } from './releases.ts'

/** The last digits of a logarithm may differ between engines. The wording of a reason may improve. */
function loosely(verdict) {
  return JSON.parse(JSON.stringify(verdict), (key, value) => {
    if (key === 'reason' || key === 'statement') return expect.any(String)
    return typeof value === 'number' ? expect.closeTo(value, 9) : value
  })
}

describe.each(releases)('a calibration of release $version', ({ calibrations, json }) => {
  const answers = json('answers.json')

  it.each(calibrations)('opens whole, and gives the same verdicts: %s', async (name) => {
    const { calibration, verdicts } = json(`calibrations/${name}`)
    expect(parseCalibration(calibration)).toMatchObject(calibration)
    const gate = createGate({ calibration })
    expect(await Promise.all(answers.map((answer) => gate.filter(answer)))).toMatchObject(
      loosely(verdicts),
    )
  })
})

it('every method has a calibration among the fixtures', () => {
  const frozen = releases.flatMap(({ calibrations, json }) =>
    calibrations.map((name) => json(`calibrations/${name}`).calibration.method),
  )
  expect(new Set(frozen)).toEqual(new Set(catalog.methods.map(({ name }) => name)))
})

it('refuses a calibration of a newer format, and says what to do', () => {
  const { calibration } = releases[0].json('calibrations/split.json')
  expect(() => createGate({ calibration: { ...calibration, formatVersion: 999 } })).toThrow(
    /format version is 999.*Upgrade Claimgate/,
  )
})
