import { raw } from 'hono/html'
import type { Child, PropsWithChildren } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { POOR_RETENTION } from '../fitting/choosing/recommend.ts'
import type { Figure } from '../formats/plots/evaluation-plots.ts'
import { asPercent } from '../formats/plots/scale.ts'
import type { JobError } from '../store/jobs.ts'
import { type Fields, GUARANTEES, linkTo, type Visit } from './visit.ts'

export type Markup = JSX.Element
export type Tone = 'good' | 'bad' | 'warn' | 'plain'

interface FormProps {
  visit: Visit
  /** One of this page's actions. */
  action: string
  id?: string
  class?: string
  /** Added to the address. */
  query?: Fields
}

export function Form({
  visit,
  action,
  query,
  children,
  ...rest
}: PropsWithChildren<FormProps>): Markup {
  return (
    <form method="post" action={linkTo(visit, visit.page, query)} {...rest}>
      <input type="hidden" name="token" value={visit.formToken} />
      <input type="hidden" name="do" value={action} />
      {children}
    </form>
  )
}

export type Choice = readonly [value: string, text: string]

interface SelectProps {
  name: string
  label: string
  choices: readonly Choice[]
  chosen?: string
}

export function Select({ name, label, choices, chosen }: SelectProps): Markup {
  return (
    <select name={name} aria-label={label}>
      {choices.map(([value, text]) => (
        <option value={value} selected={value === chosen}>
          {text}
        </option>
      ))}
    </select>
  )
}

interface CheckboxProps {
  name: string
  checked?: boolean
}

export function Checkbox({ name, checked, children }: PropsWithChildren<CheckboxProps>): Markup {
  return (
    <label class="check">
      <input type="checkbox" name={name} checked={checked} />
      <span>{children}</span>
    </label>
  )
}

interface Segment {
  href: string
  text: Child
  isCurrent: boolean
}

/** A row of links, of which one is chosen. */
export function Segments({ label, links }: { label: string; links: readonly Segment[] }): Markup {
  return (
    <nav class="segments" aria-label={label}>
      {links.map(({ href, text, isCurrent }) => (
        <a href={href} aria-current={isCurrent ? 'true' : undefined}>
          {text}
        </a>
      ))}
    </nav>
  )
}

export function Heading({
  title,
  lead,
  children,
}: PropsWithChildren<{ title: string; lead: Child }>): Markup {
  return (
    <div class="heading">
      <div>
        <h1>{title}</h1>
        <p>{lead}</p>
      </div>
      {children}
    </div>
  )
}

interface NoticeProps {
  tone: Tone
  title: string
  action?: Child
}

export function Notice({ tone, title, action, children }: PropsWithChildren<NoticeProps>): Markup {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <div>
        <strong>{title}</strong>
        <p>{children}</p>
      </div>
      {action}
    </div>
  )
}

/** A page with nothing to show yet says why, and what to do. */
export function EmptyState({
  title,
  text,
  children,
}: PropsWithChildren<{ title: string; text: Child }>): Markup {
  return (
    <section class="card empty">
      <h2>{title}</h2>
      <p>{text}</p>
      {children}
    </section>
  )
}

interface ButtonLinkProps {
  href: string
  id?: string
  primary?: boolean
}

export function ButtonLink({
  primary,
  children,
  ...link
}: PropsWithChildren<ButtonLinkProps>): Markup {
  return (
    <a class={primary ? 'button primary' : 'button'} {...link}>
      {children}
    </a>
  )
}

export function Tile({
  label,
  value,
  children,
}: PropsWithChildren<{ label: string; value: string }>): Markup {
  return (
    <div class="card tile">
      <dt>{label}</dt>
      <dd>
        <b>{value}</b>
        <span>{children}</span>
      </dd>
    </div>
  )
}

export function Figures({ figures }: { figures: readonly Figure[] }): Markup {
  return (
    <div class="figures">
      {figures.map(({ title, caption, plot }) => (
        <figure class="card">
          <h2>{title}</h2>
          <figcaption>{caption}</figcaption>
          {raw(plot.toString())}
        </figure>
      ))}
    </div>
  )
}

export function Pill({ tone, children }: PropsWithChildren<{ tone: Tone }>): Markup {
  return <span class={`pill ${tone}`}>{children}</span>
}

export function Moment({ at }: { at: string }): Markup {
  return <time datetime={at}>{at.slice(0, 16).replace('T', ' ')} UTC</time>
}

export function formatShare(value: number | null | undefined): string {
  return typeof value === 'number' ? asPercent(value) : '–'
}

/** What to do on these pages about an option that an error names and that no field is named for. */
const OPTION_HINTS: Record<string, string> = {
  alpha: 'Here, a larger `alpha` is a smaller share of answers in your guarantee.',
  combine: 'The console fits with the default `combine`. The admin API can set it.',
  streaming: 'Here, untick “Keep streaming” under “More choices”.',
}

export function explainError({ message, option = '' }: Omit<JobError, 'code'>): string {
  return Object.hasOwn(OPTION_HINTS, option) ? `${message} ${OPTION_HINTS[option]}` : message
}

export const GUARANTEE_CHOICES = GUARANTEES.map((percent): Choice => [percent, `${percent}%`])

/** What the two built-in ways of scoring can see, and what the second costs. */
export const SCORING_ADVICE =
  'Comparing words needs nothing more, and misses a false claim that reuses the source’s words in a way that no rule covers. ' +
  'For English, we recommend adding meaning: a model that runs on this server. It needs the package onnxruntime-node, a download of 380 MB, 1 GB of memory and a second or two for each answer.'

export function PoorRetention({ retention }: { retention?: number }): Markup | null {
  if (retention === undefined || retention >= POOR_RETENTION) return null
  return (
    <Notice tone="warn" title={`This version keeps only ${formatShare(retention)} of the claims`}>
      Check that each request holds the sources that its answer rests on. Then try a lower
      guarantee, or comparing by meaning as well as by words, or flagging claims in place of
      removing them.
    </Notice>
  )
}
