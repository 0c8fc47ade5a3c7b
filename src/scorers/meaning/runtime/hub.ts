// Speaks to the Hugging Face Hub, or to the mirror that HF_ENDPOINT names.

import { constants } from 'node:fs'
import { type FileHandle, open } from 'node:fs/promises'
import { EnvHttpProxyAgent, fetch, type RequestInit, type Response } from 'undici'
import { ClaimgateError, InputError, UnavailableError } from '../../../errors.ts'

export interface HubFile {
  /** The commit that the revision stands for. */
  commit?: string
  /** The SHA-256 of a large file, or Git's SHA-1 of a small one. Some mirrors give neither. */
  checksum?: string
}

export interface Hub {
  /** Undefined if the repository has no such file, or there is no such repository. */
  describe(revision: string, file: string): Promise<HubFile | undefined>
  /** Adds to `path` what it lacks of the file. */
  download(revision: string, file: string, path: string, onBytes: OnBytes): Promise<void>
}

type OnBytes = (bytes: number, size: number) => void

const STALL_MS = 120_000
const MOST_REDIRECTS = 5

function describeCause(error: unknown): string {
  const cause = error instanceof Error ? (error.cause ?? error) : error
  return cause instanceof Error ? cause.message || cause.name : String(cause)
}

export function openHub(repository: string, environment: NodeJS.ProcessEnv): Hub {
  const endpoint = (environment.HF_ENDPOINT?.trim() || 'https://huggingface.co').replace(/\/+$/, '')
  if (!/^https?:\/\//.test(endpoint) || !URL.canParse(endpoint)) {
    throw new InputError('HF_ENDPOINT must be a URL that starts with https:// or http://.')
  }
  const { origin } = new URL(endpoint)
  const token = environment.HF_TOKEN?.trim()
  const dispatcher = new EnvHttpProxyAgent({ headersTimeout: STALL_MS, bodyTimeout: STALL_MS })
  const locate = (revision: string, file: string): URL =>
    new URL(`${endpoint}/${repository}/resolve/${encodeURIComponent(revision)}/${file}`)

  /** `fetch` drops the token when a redirect leads to another host. */
  async function send(url: URL, init: RequestInit, range = {}): Promise<Response> {
    const key = token && { authorization: `Bearer ${token}` }
    const headers = { 'accept-encoding': 'identity', ...key, ...range }
    return fetch(url, { ...init, headers, dispatcher }).catch((error: unknown) => {
      throw new UnavailableError(
        `${origin} cannot be reached to download ${repository} (${describeCause(error)}). ` +
          'Check the connection, or set HTTPS_PROXY or HF_ENDPOINT.',
      )
    })
  }

  function refuse(status: number): never {
    const answered = `${origin} answered ${status} for ${repository}.`
    if (status !== 401 && status !== 403) throw new UnavailableError(`${answered} Try again later.`)
    throw new InputError(
      `${answered} Check the name. If the model is private or gated, set HF_TOKEN.`,
    )
  }

  /** A renamed repository redirects within the hub. A large file redirects too, with its checksum. */
  async function describe(url: URL, redirects = 0): Promise<HubFile | undefined> {
    const { status, headers } = await send(url, { method: 'HEAD', redirect: 'manual' })
    if (status === 404) return undefined
    if (status >= 400) refuse(status)
    const linked = headers.get('x-linked-etag')
    const next = new URL(headers.get('location') ?? '', url)
    if (status >= 300 && !linked && next.origin === origin && redirects < MOST_REDIRECTS) {
      return describe(next, redirects + 1)
    }
    return {
      commit: headers.get('x-repo-commit')?.match(/^[\da-f]{40}$/)?.[0],
      checksum: (linked ?? headers.get('etag'))?.match(/"([\da-f]{40}|[\da-f]{64})"$/)?.[1],
    }
  }

  /**
   * Every byte is written at its own place, and nothing is truncated. So processes that download
   * one file at once write the same bytes to the same places, and need no lock.
   */
  async function resume(url: URL, target: FileHandle, onBytes: OnBytes): Promise<void> {
    const { size: had } = await target.stat()
    const response = await send(url, {}, had > 0 ? { range: `bytes=${had}-` } : {})
    if (!response.ok) await response.body?.cancel()
    // Nothing is left to fetch.
    if (response.status === 416) return
    if (!response.ok) refuse(response.status)
    let position = response.status === 206 ? had : 0
    const size = position + Number(response.headers.get('content-length'))
    for await (const chunk of response.body ?? []) {
      for (let at = 0; at < chunk.length; ) {
        at += (await target.write(chunk, at, chunk.length - at, position + at)).bytesWritten
      }
      position += chunk.length
      onBytes(position, Math.max(size, position))
    }
  }

  return {
    describe: (revision, file) => describe(locate(revision, file)),
    async download(revision, file, path, onBytes) {
      const target = await open(path, constants.O_WRONLY | constants.O_CREAT)
      try {
        await resume(locate(revision, file), target, onBytes)
      } catch (error) {
        if (error instanceof ClaimgateError || (error instanceof Error && 'syscall' in error)) {
          throw error
        }
        throw new UnavailableError(
          `The download of ${file} of ${repository} was cut off (${describeCause(error)}). ` +
            'Try again: it goes on from where it stopped.',
        )
      } finally {
        await target.close()
      }
    },
  }
}
