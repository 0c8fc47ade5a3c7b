import { raw } from 'hono/html'
import type { PropsWithChildren } from 'hono/jsx'
import { choosePolicy } from '../service/reach.ts'
import { type Markup, Notice, Pill } from './parts.tsx'
import { linkTo, type Page, type View, type Visit } from './visit.ts'

export const ICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" aria-hidden="true"><rect width="24" height="24" rx="6" fill="#1d5fc2"/><path d="M6 8h12M6 16h9" stroke="#fff" stroke-width="2" stroke-linecap="round"/><path d="M6.5 12h11" stroke="#fff" stroke-width="2" stroke-linecap="round" stroke-dasharray="0 3.6" opacity=".7"/></svg>'

function Brand(): Markup {
  return (
    <a class="brand" href="/console">
      {raw(ICON)}Claimgate
    </a>
  )
}

function Document({
  title,
  refresh,
  children,
}: PropsWithChildren<{ title: string; refresh?: number }>): Markup {
  return (
    <>
      {raw('<!doctype html>')}
      <html lang="en">
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          {refresh !== undefined && <meta http-equiv="refresh" content={`${refresh}`} />}
          <title>{title} · Claimgate</title>
          <link rel="icon" href="/console/icon.svg" />
          <link rel="stylesheet" href="/console/console.css" />
          <script type="module" src="/console/console.js" />
        </head>
        <body>{children}</body>
      </html>
    </>
  )
}

export function mayOpen({ caller: { role } }: Visit, { roles = [] }: Page): boolean {
  return role === 'admin' || roles.includes(role)
}

function PolicyState({ visit: { policy, active } }: { visit: Visit }): Markup {
  if (!policy) return <Pill tone="plain">Not set up</Pill>
  if (policy.settings.mode === 'shadow') return <Pill tone="warn">Not filtering</Pill>
  if (!active) return <Pill tone="bad">No calibration</Pill>
  if (active.starter) return <Pill tone="warn">No guarantee</Pill>
  return <Pill tone="good">{policy.settings.mode === 'flag' ? 'Marking' : 'Filtering'}</Pill>
}

function PolicyMenu({ visit }: { visit: Visit }): Markup {
  return (
    <details class="menu">
      <summary aria-label={`Policy ${visit.name}. Change policy, or sign out`}>
        <b>{visit.name}</b>
        <PolicyState visit={visit} />
      </summary>
      <div class="card">
        <small>Policies</small>
        {[...new Set([choosePolicy(visit.caller), ...visit.policies])].map((policy) => (
          <a href={linkTo(visit, visit.page, { policy })}>{policy}</a>
        ))}
        <small>Signed in as {visit.caller.name}</small>
        <form method="post" action="/console/sign-out">
          <input type="hidden" name="token" value={visit.formToken} />
          <button type="submit">Sign out</button>
        </form>
      </div>
    </details>
  )
}

interface FrameProps {
  visit: Visit
  pages: Record<string, Page>
  view: View
  /** Why the form that was sent was refused. */
  problem?: string
  /** What every page warns of. */
  warning?: Markup
}

export function Frame({ visit, pages, view, problem, warning }: FrameProps): Markup {
  const open = Object.entries(pages).filter(([, page]) => mayOpen(visit, page))
  return (
    <Document title={pages[visit.page].title} refresh={problem ? undefined : view.refresh}>
      <a class="skip" href="#main">
        Skip to the content
      </a>
      <header>
        <Brand />
        <nav aria-label="Pages">
          {open.map(([name, { title }]) => (
            <a href={linkTo(visit, name)} aria-current={name === visit.page ? 'page' : undefined}>
              {title}
            </a>
          ))}
        </nav>
        <PolicyMenu visit={visit} />
      </header>
      <main id="main" tabindex={-1}>
        {problem && (
          <Notice tone="bad" title="That did not work">
            {problem}
          </Notice>
        )}
        {warning}
        {view.content}
      </main>
    </Document>
  )
}

export function SignInPage({ problem }: { problem?: string }): Markup {
  return (
    <Document title="Sign in">
      <main class="alone">
        <Brand />
        <form class="card stack" method="post" action="/console/sign-in">
          <h1>Sign in</h1>
          {problem && (
            <p class="problem" role="alert">
              {problem}
            </p>
          )}
          <label>
            Admin token or annotator key
            <input type="password" name="key" autocomplete="current-password" required autofocus />
          </label>
          <button type="submit" class="primary">
            Sign in
          </button>
          <p class="quiet">
            The server showed the admin token when it first started. To make another, run{' '}
            <code>claimgate keys create --role admin</code>
          </p>
        </form>
      </main>
    </Document>
  )
}

export function ErrorPage({ message }: { message: string }): Markup {
  return (
    <Document title="Error">
      <main class="alone">
        <Brand />
        <div class="card stack">
          <h1>That did not work</h1>
          <p role="alert">{message}</p>
          <a class="button" href="/console">
            Back to the console
          </a>
        </div>
      </main>
    </Document>
  )
}
