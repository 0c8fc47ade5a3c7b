import type { Page } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { fit } from '../../src/library.ts'
import { saveCalibration } from '../../src/store/calibrations.ts'
import type { Store } from '../../src/store/store.ts'
import { scoredExamples } from '../store/scored.ts'
import { hasBrowser, launchBrowser } from '../support/browser.ts'
import { openTestStore } from '../support/database.ts'
import { ANSWER, CHAT, ferryExamples, fitFerries, SOURCE, SUPPORTED } from '../support/gateway.ts'
import { ADMIN, startMonitored } from '../support/monitored.ts'

const MARKUP = '<img src=x onerror="document.title=1"> <b>ferry</b>'

let store: Store
beforeAll(async () => {
  store = await openTestStore()
})
afterAll(() => store.close())

/** Presses a key, and waits for the page that it leads to. */
async function leaveBy(page: Page, key: string) {
  await Promise.all([page.waitForEvent('load'), page.keyboard.press(key)])
}

async function tabTo(page: Page, selector: string) {
  const target = await page.waitForSelector(selector)
  await page.waitForLoadState()
  for (let presses = 0; presses < 40; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return
    await page.keyboard.press('Tab')
  }
  throw new Error(`The Tab key never reaches ${selector}.`)
}

async function choose(page: Page, selector: string) {
  await tabTo(page, selector)
  await leaveBy(page, 'Enter')
}

async function fill(page: Page, selector: string, text: string) {
  await tabTo(page, selector)
  await page.keyboard.insertText(text)
}

describe.skipIf(!hasBrowser)('in a browser', () => {
  it('goes from an empty database to a filtered answer, by keyboard alone', async () => {
    const { url, client, upstream, settled, call } = await startMonitored(store, { work: true })
    const browser = await launchBrowser()
    onTestFinished(() => browser.close())
    const page = await browser.newPage({ viewport: { width: 380, height: 700 } })
    const faults: string[] = []
    page.on('pageerror', ({ message }) => faults.push(message))
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()))
    page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()))
    const expectToFit = async () =>
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(380)

    await page.goto(`${url}/console`)
    await fill(page, '[name=key]', ADMIN)
    await leaveBy(page, 'Enter')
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
    expect(await page.textContent('#progress')).toContain('9 more')
    await leaveBy(page, 's')

    const first = await page.textContent('.claim .text')
    expect(await page.textContent('mark.current')).toBe(first)
    await expectToFit()
    await page.keyboard.type('fuff')
    await leaveBy(page, 'Enter')
    expect(await page.textContent('#progress')).toContain('8 more')
    await leaveBy(page, 'u')
    expect(await page.textContent('.claim .text')).toBe(first)
    expect(await page.textContent('#progress')).toContain('9 more')
    for (let answer = 0; answer < 12; answer++) {
      await page.keyboard.type('futf')
      await leaveBy(page, 'Enter')
    }
    const { data } = (await call('GET /admin/audits?status=labelled')).json
    expect(data.map(({ labels }) => labels)).toEqual(Array(12).fill([true, false]))

    await choose(page, 'header >> text=Calibrate')
    await choose(page, '#fit')
    await choose(page, '#activate')
    expect(await page.textContent('.statement')).toContain('90%, no false claim remains')
    expect(await page.locator('figure svg').count()).toBe(2)
    await expectToFit()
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
  async function signIn(url: string, key: string) {
    const send = (path: string, fields?: Record<string, string>, headers = {}) =>
      fetch(`${url}/console/${path}`, {
        ...(fields && { method: 'POST', body: new URLSearchParams(fields) }),
        headers: { cookie, ...headers },
        redirect: 'manual',
      })
    let cookie = ''
    const reply = await send('sign-in', { key })
    cookie = reply.headers.get('set-cookie')?.split(';')[0] ?? ''
    const token = /name="token" value="(\w+)"/.exec(await (await send('annotate')).text())?.[1]
    return { reply, send, token }
  }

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
      annotate: 200,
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
})
