import { type Html, type HtmlValue, html } from '../formats/html/escape.ts'
import { notice, pill } from './parts.ts'
import { linkTo, type Page, type View, type Visit } from './visit.ts'

export const ICON = html`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" aria-hidden="true"><rect width="24" height="24" rx="6" fill="#1d5fc2"/><path d="M6 8h12M6 16h9" stroke="#fff" stroke-width="2" stroke-linecap="round"/><path d="M6.5 12h11" stroke="#fff" stroke-width="2" stroke-linecap="round" stroke-dasharray="0 3.6" opacity=".7"/></svg>`

const BRAND = html`<a class="brand" href="/console">${ICON}Claimgate</a>`

function documentOf(title: string, body: HtmlValue, refresh?: number): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
${refresh && html`<meta http-equiv="refresh" content="${refresh}">`}
<title>${title} · Claimgate</title>
<link rel="icon" href="/console/icon.svg">
<link rel="stylesheet" href="/console/console.css">
<script type="module" src="/console/console.js"></script>
</head>
<body>${body}</body>
</html>`.toString()
}

export function mayOpen({ caller: { role } }: Visit, { roles = [] }: Page): boolean {
  return role === 'admin' || roles.includes(role)
}

function stateOf({ policy }: Visit): Html {
  if (!policy) return pill('plain', 'Not set up')
  if (policy.settings.mode === 'shadow') return pill('warn', 'Shadow')
  return policy.active ? pill('good', 'Filtering') : pill('bad', 'No calibration')
}

function policyMenu(visit: Visit): Html {
  const links = visit.policies.map(
    (policy) => html`<a href="${linkTo(visit, visit.page, { policy })}">${policy}</a>`,
  )
  return html`<details class="menu">
    <summary aria-label="Policy ${visit.name}. Change policy, or sign out"><b>${visit.name}</b>${stateOf(visit)}</summary>
    <div class="card">
      ${links.length > 0 && html`<small>Policies</small>${links}`}
      <small>Signed in as ${visit.caller.name}</small>
      <form method="post" action="/console/sign-out">
        <input type="hidden" name="token" value="${visit.formToken}"><button>Sign out</button>
      </form>
    </div>
  </details>`
}

export function pageOf(
  visit: Visit,
  pages: Record<string, Page>,
  { content, refresh }: View,
  problem?: string,
): string {
  const tabs = Object.entries(pages)
    .filter(([, page]) => mayOpen(visit, page))
    .map(
      ([name, { title }]) =>
        html`<a href="${linkTo(visit, name)}" ${name === visit.page && html`aria-current="page"`}>${title}</a>`,
    )
  const body = html`<a class="skip" href="#main">Skip to the content</a>
    <header>${BRAND}<nav aria-label="Pages">${tabs}</nav>${policyMenu(visit)}</header>
    <main id="main" tabindex="-1">${problem && notice('bad', 'That did not work', problem)}${content}</main>`
  return documentOf(pages[visit.page].title, body, problem ? undefined : refresh)
}

export function signInPage(problem?: string): string {
  return documentOf(
    'Sign in',
    html`<main class="alone">${BRAND}
    <form class="card stack" method="post" action="/console/sign-in">
      <h1>Sign in</h1>
      ${problem && html`<p class="problem" role="alert">${problem}</p>`}
      <label>Admin token or annotator key
        <input type="password" name="key" autocomplete="current-password" required autofocus>
      </label>
      <button class="primary">Sign in</button>
      <p class="quiet">The server showed the admin token when it first started. To make another, run
        <code>claimgate keys create --role admin</code></p>
    </form></main>`,
  )
}

export function errorPage(message: string): string {
  return documentOf(
    'Error',
    html`<main class="alone">${BRAND}<div class="card stack">
      <h1>That did not work</h1><p role="alert">${message}</p>
      <a class="button" href="/console">Back to the console</a>
    </div></main>`,
  )
}
