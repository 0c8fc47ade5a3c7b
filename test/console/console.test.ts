import { sql } from 'drizzle-orm'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { readAllExamples } from '../../src/formats/examples.ts'
import { fit } from '../../src/library.ts'
import { saveCalibration } from '../../src/store/calibrations.ts'
import type { Store } from '../../src/store/store.ts'
import { scoredExamples } from '../store/scored.ts'
import { hasBrowser } from '../support/browser.ts'
import { choose, fill, leaveBy, measureWidth, openConsole, signIn } from '../support/console.ts'
import { openTestStore } from '../support/database.ts'
import { ANSWER, CHAT, ferryExamples, fitFerries, SOURCE, SUPPORTED } from '../support/gateway.ts'
import { ADMIN, startMonitored } from '../support/monitored.ts'

const MARKUP = '<img src=x onerror="document.title=1"> <b>ferry</b>'

let store: Store
beforeAll(async () => {
  store = await openTestStore()
})
afterAll(() => store.close())

describe.skipIf(!hasBrowser)('in a browser', () => {
  it('labels whole answers, fits on them and filters, by keyboard alone', async () => {
    const { url, client, upstream, settled, call } = await startMonitored(store, { work: true })
    const { page, faults } = await openConsole(url)
    const expectToFit = async () => expect(await measureWidth(page)).toBe(380)
    await choose(page, 'header >> text=Annotate')
    await choose(page, 'text=Start collecting')
    expect(await page.textContent('main')).toContain('Waiting for answers')

    const traffic = [...ferryExamples.slice(0, 12), { context: MARKUP, response: `See ${MARKUP}` }]
    for (const { context, response } of traffic) {
      upstream.reply(response)
      const reply = await client.chat.completions.create({ ...CHAT, claimgate: { context } })
      expect(reply.choices[0].message.content).toBe(response)
      await settled()
    }
    await choose(page, 'text=Look again')
    expect(await page.textContent('.claim .text')).toContain('<img src=x')
    expect(await page.locator('main img, main .prose b, main .text b').count()).toBe(0)
    expect(await page.textContent('#progress')).toContain('0 answers')
    await leaveBy(page, 's')
    expect(await page.textContent('#progress')).toContain('1 put off')

    const first = await page.textContent('.claim .text')
    expect(await page.textContent('mark.current')).toBe(first)
    await expectToFit()
    await page.keyboard.type('fuf')
    await page.reload()
    expect(await page.isChecked('[name=claim-0][value=false]')).toBe(true)
    await page.keyboard.type('f')
    await leaveBy(page, 'Enter')
    expect(await page.textContent('#progress')).toContain('1 answer ')
    await leaveBy(page, 'u')
    expect(await page.textContent('.claim .text')).toBe(first)
    expect(await page.textContent('#progress')).toContain('0 answers')
    for (let answer = 0; answer < 12; answer++) {
      await page.keyboard.type('futf')
      await leaveBy(page, 'Enter')
    }
    const { data } = (await call('GET /admin/audits?status=labelled')).json
    expect(data.map(({ labels }) => labels)).toEqual(Array(12).fill([true, false]))

    await choose(page, 'header >> text=Calibrate')
    await choose(page, '#fit')
    await page.waitForSelector('#preview')
    expect(await page.textContent('.statement')).toContain('90%, no false claim remains')
    expect(await page.locator('figure svg').count()).toBe(2)
    await expectToFit()
    await choose(page, '#preview')
    await choose(page, 'text=Silent cuts')
    await choose(page, '#enforce')
    upstream.reply(ANSWER)
    expect((await client.chat.completions.create(CHAT)).choices[0].message.content).toBe(SUPPORTED)
    await settled()

    await choose(page, 'header >> text=Try')
    await fill(page, '[name=context]', SOURCE)
    await fill(page, '[name=response]', `${SUPPORTED} Dolphins </textarea><i>escort</i> it.`)
    await choose(page, '#check')
    expect(await page.textContent('#filtered')).toBe(SUPPORTED)
    expect(await page.textContent('del')).toContain('<i>escort</i>')

    await choose(page, 'header >> text=Monitor')
    expect(await page.textContent('.tiles')).toContain('50%')
    await expectToFit()
    expect(faults).toEqual([])
  })
})

describe('over HTTP', () => {
  it('refuses a form without its token, or from another site', async () => {
    const { url, call } = await startMonitored(store)
    const [{ reply, send, token }, other] = [await signIn(url, ADMIN), await signIn(url, ADMIN)]
    expect(reply.headers.get('set-cookie')).toMatch(/Path=\/console; HttpOnly; SameSite=Strict/)
    const statusOf = async (fields: object, headers = {}) =>
      (
        await send(
          'annotate?policy=forms',
          { do: 'collect', rate: '5', days: '7', ...fields },
          headers,
        )
      ).status
    expect(await statusOf({})).toBe(403)
    expect(await statusOf({ token: other.token })).toBe(403)
    expect(await statusOf({ token }, { origin: 'http://elsewhere.invalid' })).toBe(403)
    expect(await statusOf({ token }, { 'sec-fetch-site': 'same-site' })).toBe(403)
    expect(await statusOf({ token, rate: '500' })).toBe(400)
    expect((await call('GET /admin/policies/forms')).status).toBe(404)
    expect(await statusOf({ token }, { origin: url })).toBe(303)
    expect((await call('GET /admin/policies/forms')).json).toMatchObject({
      mode: 'shadow',
      capture: { rate: 0.05, days: 7 },
    })
  })

  it('rolls back, saves settings and flags an answer', async () => {
    const { url, call } = await startMonitored(store)
    const { send, token } = await signIn(url, ADMIN)
    const [first, second] = [await fitFerries(), await fitFerries({ alpha: 0.2 })]
    for (const each of [first, second])
      await saveCalibration(store, 'kept', each, { activate: true })
    const post = (page: string, fields: object) => send(`${page}?policy=kept`, { token, ...fields })

    await post('calibrate', { do: 'rollBack' })
    const settings = { do: 'configure', mode: 'enforce', days: '7', adapt: 'bellman' }
    expect(await (await post('monitor', { ...settings, rate: '0' })).text()).toContain(
      'needs random audits',
    )
    await post('monitor', { ...settings, rate: '10' })
    expect((await call('GET /admin/policies/kept')).json).toMatchObject({
      active: first.id,
      capture: { rate: 0.1, days: 7 },
      adapt: { method: 'bellman', window: 200 },
    })
    expect(await (await send('monitor?policy=kept')).text()).toContain('In the long run')
    await post('try', { do: 'flag', response: 'Pigs fly.' })
    expect(await (await send('annotate?policy=kept&kind=flagged')).text()).toContain('Pigs fly.')
    expect(await (await send('annotate?policy=kept')).text()).not.toContain('Pigs fly.')
  })

  it('says what may be wrong with a removed claim, and how good the answer is', async () => {
    const { url, call } = await startMonitored(store)
    const { send, token } = await signIn(url, ADMIN)
    const examples = await readAllExamples('examples/synthetic.jsonl')
    const calibration = await fit(examples, { errorTypes: true, quality: true, combine: 'mean' })
    await call('POST /admin/policies/typed/calibrations', { calibration, activate: true })
    const answer = {
      token,
      do: 'check',
      context: SOURCE,
      response: `${SUPPORTED} Pigs fly to Oslo.`,
    }
    const page = await (await send('try?policy=typed', answer)).text()
    expect(page).toMatch(/(the error may be|Error found): [a-z, ]*invented/)
    expect(page).toContain('Of the claims before filtering')
  })

  it("shows what a calibration's note says, without its advice on flags", async () => {
    const { url } = await startMonitored(store)
    const { send } = await signIn(url, ADMIN)
    const calibration = await fit(scoredExamples())
    expect(calibration.notes.join()).toContain('--splitter')
    await saveCalibration(store, 'noted', calibration)
    const page = await (await send('calibrate?policy=noted')).text()
    expect(page).toContain('only answers that bring their own claims')
    expect(page).not.toContain(' --')
  })

  it('gives each role its pages, each under a content security policy', async () => {
    const { url, keyFor } = await startMonitored(store)
    const { send, token } = await signIn(url, await keyFor('Ann'))
    const statuses = {
      start: 200,
      annotate: 200,
      preview: 403,
      'labels.jsonl': 403,
      calibrate: 403,
      try: 403,
      monitor: 403,
      constructor: 404,
      'sign-in': 200,
    }
    for (const [path, status] of Object.entries(statuses)) {
      const reply = await send(path)
      expect(reply.status).toBe(status)
      expect(reply.headers.get('content-security-policy')).toContain("default-src 'none'")
    }
    expect((await send('annotate', { token, do: 'collect', rate: '5', days: '7' })).status).toBe(
      403,
    )
    for (const key of ['wrong', await keyFor('App', 'client')]) {
      const stranger = await signIn(url, key)
      expect(stranger.reply.headers.has('set-cookie')).toBe(false)
      expect((await stranger.send('annotate')).headers.get('location')).toBe('/console/sign-in')
    }
  })

  it('captures through /v1/filter before any calibration, and seats people apart', async () => {
    const { url, call, settled } = await startMonitored(store)
    await call('PUT /admin/policies/seats', { mode: 'shadow', capture: { rate: 1 } })
    for (const response of ['One thing.', 'Another thing.']) {
      const { json } = await call('POST /v1/filter', { response }, { policy: 'seats' })
      expect(json).toMatchObject({ status: 'unchecked', text: response })
    }
    await settled()
    const given = []
    for (const { send } of [await signIn(url, ADMIN), await signIn(url, ADMIN)]) {
      given.push(/\w+ thing/.exec(await (await send('annotate?policy=seats')).text())[0])
    }
    expect(given.sort()).toEqual(['Another thing', 'One thing'])
  })

  it('filters with the starter at once, in the chosen mode and with the fallback that was typed', async () => {
    const { url, call, settled } = await startMonitored(store)
    const { send, read, token } = await signIn(url)
    const policy = 'early'
    await send(`start?policy=${policy}`, { token, do: 'collect', rate: '100', days: '30' })
    const german = {
      context: 'Die Fähre fährt um zwölf.',
      response: 'Das Essen an Bord ist für alle gratis.',
    }
    for (const example of [
      german,
      { context: SOURCE, response: ANSWER },
      { context: SOURCE, response: SUPPORTED },
    ]) {
      await call('POST /v1/filter', example, { policy })
    }
    await settled()
    const page = await read(`preview?policy=${policy}&look=flag`)
    expect(page).toContain('Nothing is guaranteed')
    expect(page).toContain('fitted on no German answer')
    const places = ['Das Essen', 'Dolphins', '1 of 1 claim kept'].map((text) => page.indexOf(text))
    expect(places).toEqual(places.toSorted((a, b) => a - b))
    expect(page).toContain('⟦unverified: Dolphins')
    expect((await call(`GET /admin/policies/${policy}`)).json).toMatchObject({
      mode: 'shadow',
      active: null,
    })

    const typed = {
      'fallback-de': 'Keine Ahnung.',
      'fallback-en': 'I could not verify an answer to this.',
    }
    await send(`preview?policy=${policy}&version=starter`, { token, do: 'enforce', ...typed })
    expect((await call(`GET /admin/policies/${policy}`)).json).toMatchObject({
      mode: 'enforce',
      cuts: 'marked',
      fallback: { de: 'Keine Ahnung.' },
    })
    expect((await call('POST /v1/filter', german, { policy })).json.text).toBe('Keine Ahnung.')
    expect(await read(`monitor?policy=${policy}`)).toContain('The starter guarantees nothing')
  })

  it('shows an estimate of failures before any audit', async () => {
    const { url, call, settled } = await startMonitored(store)
    const examples = scoredExamples(120)
    await saveCalibration(store, 'guessed', await fit(examples, { combine: 'mean' }), {
      activate: true,
    })
    await call('PUT /admin/policies/guessed', { capture: { rate: 1 } })
    for (const example of examples) await call('POST /v1/filter', example, { policy: 'guessed' })
    await settled()
    const { estimated } = (await call('GET /admin/policies/guessed/monitor')).json
    expect(Math.abs(estimated.failureRate - 0.1)).toBeLessThan(0.04)
    expect(await (await signIn(url)).read('monitor?policy=guessed')).toContain(
      'only the mix of traffic has changed',
    )
  })

  it('opens on the way to a guarantee when only the demonstration exists', async () => {
    const fresh = await openTestStore()
    onTestFinished(() => fresh.close())
    await saveCalibration(fresh, 'example', await fitFerries(), { activate: true })
    const { send } = await signIn((await startMonitored(fresh)).url)
    expect((await send('')).headers.get('location')).toBe('/console/start?policy=default')
  })

  it('warns of a version that keeps little', async () => {
    const { url, call, settled } = await startMonitored(store)
    await call('PUT /admin/policies/poor', { mode: 'shadow', capture: { rate: 1 } })
    await call(
      'POST /v1/filter',
      { context: SOURCE, response: `${ANSWER} Whales sing. Lunch is free.` },
      { policy: 'poor' },
    )
    await settled()
    expect(await (await signIn(url)).read('preview?policy=poor')).toContain(
      'keeps only 25% of the claims',
    )
  })

  it('keeps labelled answers unless a period is asked for, and warns of one that is in force', async () => {
    const { url, call, settled, upkeep, events } = await startMonitored(store)
    const { read } = await signIn(url)
    const listed = async (policy: string) =>
      (await call(`GET /admin/audits?policy=${policy}`)).json.data
    const captures = { lasting: { rate: 1 }, private: { rate: 1, days: 3 } }
    for (const [policy, capture] of Object.entries(captures)) {
      await call(`PUT /admin/policies/${policy}`, { mode: 'shadow', capture })
      for (const response of ['One thing.', 'Another thing.'])
        await call('POST /v1/filter', { response }, { policy })
      await settled()
      await call(`PUT /admin/audits/${(await listed(policy))[0].id}/labels`, { labels: [true] })
    }
    // A change of rate alone leaves each policy's choice as it was.
    await call('PUT /admin/policies/lasting', { capture: { rate: 0.5, days: 30 } })
    await call('PUT /admin/policies/private', { capture: { rate: 0.5, days: 3 } })
    expect(await read('start?policy=private')).toContain('1 labelled answer will be deleted')
    expect(await read('start?policy=lasting')).not.toContain('will be deleted')
    await upkeep()
    expect(events).toContain('labels_expiring')

    await store.run((db) =>
      db.execute(
        sql`update claimgate.captures set expires_at = now() where policy in ('lasting', 'private')`,
      ),
    )
    await upkeep()
    expect(await listed('private')).toEqual([])
    expect(await listed('lasting')).toMatchObject([{ labels: [true], expiresAt: null }])
    expect(JSON.parse(await read('labels.jsonl?policy=lasting')).claims).toMatchObject([
      { label: true },
    ])
    await call('PUT /admin/policies/lasting', { capture: { rate: 0.5, keepLabelled: false } })
    expect(await listed('lasting')).toEqual([])
  })
})
