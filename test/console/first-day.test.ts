import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Page } from 'playwright-core'
import { describe, expect, it, onTestFinished } from 'vitest'
import { readAllExamples } from '../../src/formats/examples.ts'
import { fit } from '../../src/library.ts'
import { seededRandom, shuffled } from '../../src/stats/random.ts'
import { hasBrowser } from '../support/browser.ts'
import { choose, leaveBy, measureWidth, openConsole, PHONE, signInBy } from '../support/console.ts'
import { hasPublicSets, publicSet } from '../support/data.ts'
import { openTestStore } from '../support/database.ts'
import { ANSWER, CHAT, SUPPORTED } from '../support/gateway.ts'
import { startMonitored } from '../support/monitored.ts'
import { labelBothWays, scoreWithTruth } from '../support/short-labelling.ts'

const WIDE = { width: 1280, height: 800 }
const [set, examples] = hasPublicSets
  ? ['ragtruth', shuffled(publicSet('ragtruth'), seededRandom(1, 'first day'))]
  : ['the synthetic set', await readAllExamples('examples/synthetic.jsonl')]

/** The page must fit a phone. With SCREENSHOTS naming a folder, it is also saved at both sizes. */
async function look(page: Page, name: string) {
  const folder = process.env.SCREENSHOTS
  if (folder) mkdirSync(folder, { recursive: true })
  for (const viewport of [PHONE, WIDE]) {
    await page.setViewportSize(viewport)
    expect(await measureWidth(page), name).toBe(viewport.width)
    if (!folder) continue
    const clip = { x: 0, y: 0, width: viewport.width, height: 1900 }
    await page.screenshot({
      path: join(folder, `${name}-${viewport.width}.png`),
      fullPage: true,
      clip,
    })
  }
}

function readScreen(page: Page) {
  return page.evaluate(() => {
    const { audit, asked } = document.querySelector('#labels')?.elements ?? {}
    return audit && { id: Number(audit.value), asked: asked.value.split(' ').map(Number) }
  })
}

describe.skipIf(!hasBrowser)('the first day, in a browser', () => {
  it(`goes from an empty database to a guaranteed stream, on ${set}`, {
    timeout: 600_000,
  }, async () => {
    const store = await openTestStore()
    onTestFinished(() => store.close())
    const { url, client, upstream, settled, call, policies } = await startMonitored(store)
    await policies.refresh()
    await expect(client.chat.completions.create(CHAT)).rejects.toThrow(/\/console.*starter/)
    const { page, faults } = await openConsole(url)
    await look(page, 'start')
    await choose(page, '#collect')
    expect(await page.textContent('main')).toContain('0 of 60')
    await look(page, 'waiting')

    const traffic = await scoreWithTruth(examples.slice(0, 60))
    for (const { prompt, context, response } of traffic) {
      upstream.reply(response)
      const messages = [{ role: 'user' as const, content: prompt }]
      const stream = await client.chat.completions.create({
        ...CHAT,
        messages,
        stream: true,
        claimgate: { context },
      })
      let text = ''
      for await (const { choices } of stream) text += choices[0]?.delta.content ?? ''
      expect(text).toBe(response)
      await settled()
    }
    await choose(page, 'text=Look again')
    expect(await page.textContent('#luck')).toContain('83% to 96%')
    await look(page, 'draw')
    await choose(page, '#draw')
    await page.waitForSelector('#labels')
    await page.waitForLoadState()

    const audits = (await call('GET /admin/audits?limit=100')).json.data
    const truthsOf = (id: number) => {
      const { response } = audits.find((audit) => audit.id === id).example
      return traffic.find((each) => each.response === response).claims.map(({ truth }) => truth)
    }
    let [keys, screens] = [0, 0]
    for (let screen = await readScreen(page); screen; screen = await readScreen(page)) {
      if (++screens % 40 === 10) await look(page, `label-${screens}`)
      if (screens === 5) {
        await page.context().clearCookies({ name: 'claimgate_console' })
        await signInBy(page, url)
        expect(await readScreen(page)).toEqual(screen)
      }
      const truths = screen.asked.map((index) => truthsOf(screen.id)[index])
      for (const [at, isTrue] of truths.entries()) {
        if (isTrue) continue
        await page.click(`[name=claim-${screen.asked[at]}][value=false]`)
        // As many keys as it takes to go down to the claim, and mark it.
        keys += at + 1
      }
      await leaveBy(page, 'a')
      keys++
    }
    console.info(`${keys} keys on ${screens} screens. ${await page.textContent('#progress')}`)
    expect(keys).toBeLessThanOrEqual(350)
    await look(page, 'done')

    await choose(page, '#fit')
    const shown = await page.textContent('main')
    expect(shown).toContain(
      '60 of the latest 60 requests asked for a stream. A stream keeps flowing',
    )
    expect(shown).not.toMatch(/ --\w|conformal|\bsplit\b.*method/)
    await look(page, 'preview')
    await choose(page, '#enforce')
    await look(page, 'monitor')
    const active = (await call('GET /admin/policies/default/active')).json
    const { full } = labelBothWays(traffic, { alpha: 0.1 })
    expect(active.rule).toEqual((await fit(full, { scoreFrom: 'starter' })).rule)

    upstream.reply(`${ANSWER} A ticket costs twelve crowns.`)
    const chunks = []
    for await (const chunk of await client.chat.completions.create({ ...CHAT, stream: true }))
      chunks.push(chunk)
    const pieces = chunks.flatMap(({ choices }) => choices[0]?.delta.content || [])
    expect(pieces.length).toBeGreaterThan(1)
    expect(pieces.join('')).toBe(`${SUPPORTED} […] A ticket costs twelve crowns.`)
    expect(chunks.find((chunk) => chunk.claimgate).claimgate.choices[0]).toMatchObject({
      status: 'checked',
      guarantee: { level: 0.9, proven: true },
    })

    const file = await (await page.request.get(`${url}/console/labels.jsonl`)).text()
    const exported = file
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
    expect((await fit(exported, { scoreFrom: 'starter' })).rule).toEqual(active.rule)
    for (const title of ['Try', 'Annotate', 'Calibrate']) {
      await choose(page, `header >> text=${title}`)
      await look(page, title.toLowerCase())
    }
    expect(faults).toEqual([])
  })
})
