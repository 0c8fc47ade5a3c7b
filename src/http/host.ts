// What the middleware needs of its host. Hono's own classes have private members, so naming them
// would reject every app whose copy of Hono is not ours.

export interface HostRequest {
  raw: Request
  bodyCache: object
  readonly method: string
  readonly path: string
  header(name: string): string | undefined
  text(): Promise<string>
}

export interface HostContext {
  readonly req: HostRequest
  readonly finalized: boolean
  readonly executionCtx: { waitUntil(work: Promise<unknown>): void }
  get res(): Response
  set res(response: Response | undefined)
}

export type HostMiddleware = (c: HostContext, next: () => Promise<void>) => Promise<void>
