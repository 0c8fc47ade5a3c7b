import type { HonoRequest } from 'hono'
import type { Child } from 'hono/jsx'
import type { Keyring } from '../http/access/keyring.ts'
import type { GatewaySettings } from '../http/settings.ts'
import type { ServiceCall, ServiceOptions } from '../service/use-cases.ts'
import type { CalibrationRecord } from '../store/calibrations.ts'
import type { PolicySummary } from '../store/policies.ts'
import type { Role } from '../store/tokens.ts'
import type { Session } from './session.ts'

export type Fields = Record<string, string | undefined>

export interface ConsoleOptions extends ServiceOptions {
  keyring: Keyring
  settings: GatewaySettings
}

/** One request to a page, by someone who has signed in. */
export interface Visit extends ConsoleOptions, Omit<ServiceCall, 'caller'>, Session {
  request: HonoRequest
  query: Fields
  /** The form that was sent. */
  body: Fields
  page: string
  /** The policy that the page is about. It may not exist yet, and then `policy` is absent. */
  name: string
  policy?: PolicySummary
  active?: CalibrationRecord
  policies: string[]
  /** The guarantee that was last chosen in this browser, in per cent. */
  remembered?: string
}

export interface View {
  content: Child
  /** Loads the page again after so many seconds. */
  refresh?: number
}

export interface Page {
  title: string
  /** Who may see it besides an admin. */
  roles?: Role[]
  show(visit: Visit): Promise<View>
  /** By the form's `action`. Each gives the address to go to next, or else what to show. */
  actions: Record<string, (visit: Visit) => Promise<string | View>>
}

/** The address of a page, about the same policy. */
export function linkTo(visit: Visit, page = visit.page, more: Fields = {}): string {
  const fields = { policy: visit.name, ...more }
  const given = Object.entries(fields).filter((field): field is [string, string] => !!field[1])
  return `/console/${page}?${new URLSearchParams(given)}`
}

/** Whether users get filtered answers under this policy now. */
export function isFiltering({ active, policy }: Visit): boolean {
  return active !== undefined && policy?.settings.mode !== 'shadow'
}

/** The guarantees on offer, in per cent. */
export const GUARANTEES = ['70', '80', '90', '95', '98', '99']

export function wantedGuarantee({ body, query, remembered }: Visit): {
  percent: string
  alpha: number
} {
  const percent =
    GUARANTEES.find((each) => each === (body.promise ?? query.promise ?? remembered)) ?? '90'
  return { percent, alpha: (100 - Number(percent)) / 100 }
}
