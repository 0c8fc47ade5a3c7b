import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { fit } from '../../../src/library.ts'
import { saveCalibration } from '../../../src/store/calibrations.ts'
import { readSet } from '../../../src/store/examples.ts'
import { importExamples } from '../../../src/store/import.ts'
import { createFirstAdminKey } from '../../../src/store/keys.ts'
import { openStore } from '../../../src/store/open.ts'
import { runCli, scratchFolder } from '../../support/cli.ts'
import { startServe } from '../../support/serve.ts'
import { scoredExamples } from '../scored.ts'

// One story, since each start of the embedded database takes seconds.
it("shares a server's database with commands and jobs, and loses nothing to kill -9", async () => {
  const dataDir = scratchFolder()
  const env = { CLAIMGATE_DATA_DIR: dataDir }
  const server = await startServe(env)
  const examples = scoredExamples(200)
  const activeId = async () => (await server.call('POST /v1/filter', examples[0])).json.calibration

  const guest = await openStore({ dataDir })
  await Promise.all([
    importExamples(guest, 'both', examples.slice(0, 120)),
    server.call('POST /admin/sets/both/examples', examples.slice(80)),
  ])
  async function* breaking() {
    yield* scoredExamples(600)
    throw new Error('cut short')
  }
  await expect(importExamples(guest, 'half', breaking())).rejects.toThrow('cut short')
  const fromGuest = await fit(examples, { alpha: 0.3 })
  await saveCalibration(guest, 'default', fromGuest, { activate: true })
  await guest.close()
  expect(await activeId()).toBe(fromGuest.id)

  const request = { set: 'both', activate: true, evaluate: false }
  const fitted = await server.call('POST /admin/policies/default/calibrations?wait=100', request)
  expect([fitted.status, await activeId()]).toEqual([201, fitted.json.id])

  const { stdout } = await runCli(['keys', 'create', '--role', 'annotator'], { env })
  const { json: sets } = await server.call('GET /admin/sets', undefined, stdout.trim())
  expect(sets.data).toMatchObject([{ name: 'both', examples: 200 }])

  const host = { onLeave: () => undefined }
  await expect(openStore({ dataDir, host })).rejects.toThrow('Another server holds')

  await server.stop('SIGKILL')
  const heir = await openStore({ dataDir, waitSeconds: 0 })
  try {
    expect((await readSet(heir, 'both')).examples).toHaveLength(200)
    expect(await createFirstAdminKey(heir)).toBeUndefined()
    await expect(openStore({ dataDir, waitSeconds: 0 })).rejects.toThrow('Another command is using')
  } finally {
    await heir.close()
  }
})

it('names the setting when the folder cannot be used', async () => {
  const dataDir = join(scratchFolder(), 'a-file')
  writeFileSync(dataDir, '')
  await expect(openStore({ dataDir })).rejects.toThrow('Set CLAIMGATE_DATA_DIR')
})
