import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { readCalibration } from '../../src/formats/calibration.ts'
import { scratchFolder } from '../support/cli.ts'
import { calibration } from './calibrated.ts'
import { ENCODINGS } from './reading.ts'

function saved(content: string | Uint8Array) {
  const path = join(scratchFolder(), 'calibration.json')
  writeFileSync(path, content)
  return path
}

const text = JSON.stringify(calibration, null, 2).replaceAll('\n', '\r\n')

it.each(Object.entries(ENCODINGS))('reads one that was saved as %s', async (_, encode) => {
  expect(await readCalibration(saved(encode(text)))).toEqual(JSON.parse(text))
})

it('names the file when it is cut short, or is something else', async () => {
  await expect(readCalibration(saved(text.slice(0, 99)))).rejects.toThrow(/json: not one JSON/)
  await expect(readCalibration(saved('{"response": "Hi."}'))).rejects.toThrow('not a calibration')
})
