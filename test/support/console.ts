import type { Page } from 'playwright-core'
import { onTestFinished } from 'vitest'
import { launchBrowser } from './browser.ts'
import { ADMIN } from './monitored.ts'

export const PHONE = { width: 380, height: 700 }

/** Presses a key, and waits for the page that it leads to. */
export async function leaveBy(page: Page, key: string) {
  await Promise.all([page.waitForEvent('load'), page.keyboard.press(key)])
}

async function tabTo(page: Page, selector: string) {
  const target = await page.waitForSelector(selector)
  await page.waitForLoadState()
  for (let presses = 0; presses < 60; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return
    await page.keyboard.press('Tab')
  }
  throw new Error(`The Tab key never reaches ${selector}.`)
}

/** Follows a link or presses a button, by keyboard alone. */
export async function choose(page: Page, selector: string) {
  await tabTo(page, selector)
  await leaveBy(page, 'Enter')
}

export async function fill(page: Page, selector: string, text: string) {
  await tabTo(page, selector)
  await page.keyboard.insertText(text)
}

export async function signInBy(page: Page, url: string) {
  await page.goto(url)
  await fill(page, '[name=key]', ADMIN)
  await leaveBy(page, 'Enter')
}

/** A signed-in page. `faults` gathers script errors, blocked content and requests to elsewhere. */
export async function openConsole(url: string, viewport = PHONE) {
  const browser = await launchBrowser()
  onTestFinished(() => browser.close())
  const page = await browser.newPage({ viewport })
  const faults: string[] = []
  page.on('pageerror', ({ message }) => faults.push(message))
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()))
  page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()))
  await signInBy(page, url)
  return { page, faults }
}

export const measureWidth = (page: Page) =>
  page.evaluate(() => document.documentElement.scrollWidth)

/** Signs in over plain HTTP, as a browser with no script would. */
export async function signIn(url: string, key = ADMIN) {
  const send = (path: string, fields?: Record<string, string>, headers = {}) =>
    fetch(`${url}/console/${path}`, {
      ...(fields && { method: 'POST', body: new URLSearchParams(fields) }),
      headers: { cookie, ...headers },
      redirect: 'manual',
    })
  let cookie = ''
  const reply = await send('sign-in', { key })
  cookie = reply.headers.get('set-cookie')?.split(';')[0] ?? ''
  const read = async (path: string) => (await send(path)).text()
  const token = /name="token" value="(\w+)"/.exec(await read('annotate'))?.[1]
  return { reply, send, read, token }
}
