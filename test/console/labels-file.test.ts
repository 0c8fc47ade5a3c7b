import { expect, it, onTestFinished } from 'vitest'
import { streamLabels } from '../../src/console/labels-file.ts'
import { putOff } from '../../src/store/monitoring/captures.ts'
import { readSample } from '../../src/store/monitoring/samples.ts'
import { signIn } from '../support/console.ts'
import { openTestStore } from '../support/database.ts'
import { startMonitored } from '../support/monitored.ts'

it("loses neither a model's part in the labels, nor the answers that were put off", async () => {
  const store = await openTestStore()
  onTestFinished(() => store.close())
  const { url, call, settled } = await startMonitored(store)
  await call('PUT /admin/policies/default', { mode: 'shadow', capture: { rate: 1 } })
  for (const response of ['The pier is long.', 'The pier is old.', 'The pier is wide.']) {
    await call('POST /v1/filter', { response })
    await settled()
  }
  const [hard, byModel, byPerson] = (await call('GET /admin/audits')).json.data
  await call(`PUT /admin/audits/${byModel.id}/labels`, { labels: [true], labelledBy: 'model' })
  await call(`PUT /admin/audits/${byPerson.id}/labels`, { labels: [true] })
  await putOff(store, hard.id)

  const file = await new Response(streamLabels(store, 'default')).text()
  const lines = file.trim().split('\n')
  expect(
    lines.map((line) => JSON.parse(line)).map((each) => [each.putOff, each.labelledBy]),
  ).toEqual([
    [true, undefined],
    [undefined, 'model'],
    [undefined, undefined],
  ])

  const { send, read, token } = await signIn(url)
  await send('start', { token, do: 'draw', size: '3', number: '1' })
  await read('start')
  const { captures } = await readSample(store, 'default')
  expect(captures.map(({ sampleClaims }) => sampleClaims[0].label)).toEqual([
    true,
    undefined,
    undefined,
  ])
})
