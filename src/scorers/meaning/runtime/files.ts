// Finds a model's files: in a folder, in the cache, or else on the hub.

import { createHash, randomUUID } from 'node:crypto'
import { createReadStream, existsSync, statSync } from 'node:fs'
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises'
import { homedir } from 'node:os'
import { dirname, join } from 'node:path'
import * as z from 'zod'
import { InputError } from '../../../errors.ts'
import { DEFAULT_MODEL, type ModelIdentity, type ModelRequest } from '../model.ts'
import type { Hub } from './hub.ts'

export interface ModelFiles {
  folder: string
  /** The name of the file that holds the weights. */
  weights: string
  identity: Omit<ModelIdentity, 'precision'>
}

export type OnDownload = (file: string, bytes: number, size: number) => void

const SETTINGS = ['config.json', 'tokenizer.json', 'tokenizer_config.json']
const SAFETENSORS = 'model.safetensors'
/** The first of these that a model has is the one that runs. */
const WEIGHTS = ['onnx/model.onnx', 'model.onnx', SAFETENSORS]
const REPOSITORY = /^(\w[\w.-]*\/\w[\w.-]*)(?:@(\w[\w./-]*))?$/
const SHORT_HASH = 16

/** What the hub said of a revision. It is kept, so that later loads ask the hub nothing. */
const listingSchema = z.object({
  commit: z.string(),
  files: z.array(z.object({ name: z.string(), checksum: z.string().optional() })),
})

type Listing = z.output<typeof listingSchema>

async function hashFile(path: string, algorithm = 'sha256', opening = ''): Promise<string> {
  const hash = createHash(algorithm).update(opening)
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) hash.update(chunk)
  return hash.digest('hex')
}

/** Gives the file's SHA-256. One that fails its checksum is deleted, so that the next try heals. */
async function verify(path: string, checksum: string | undefined): Promise<string> {
  const sha256 = await hashFile(path)
  if (checksum === undefined || checksum === sha256) return sha256
  const isGits = checksum.length < sha256.length
  if (isGits && checksum === (await hashFile(path, 'sha1', `blob ${statSync(path).size}\0`))) {
    return sha256
  }
  await rm(path, { force: true })
  throw new InputError(
    `${path} was damaged: it did not match its checksum, and has been deleted. Try again, to download it anew.`,
  )
}

/** The settings, the weights, and the file beside a large ONNX model that holds its tensors. */
async function chooseFiles(
  source: string,
  has: (name: string) => boolean | Promise<boolean>,
  candidates = WEIGHTS,
): Promise<string[]> {
  for (const name of SETTINGS) {
    if (await has(name)) continue
    throw new InputError(`${source} has no ${name}, or does not exist. Check the model's name.`)
  }
  for (const name of candidates) {
    if (!(await has(name))) continue
    const hasData = name !== SAFETENSORS && (await has(`${name}_data`))
    return [...SETTINGS, name, ...(hasData ? [`${name}_data`] : [])]
  }
  throw new InputError(`${source} has none of ${candidates.join(', ')}. Export the model to ONNX.`)
}

/** `hashes` are those of the files that `chooseFiles` named, in its order. */
function identify(
  folder: string,
  names: string[],
  hashes: string[],
  revision?: string,
): ModelFiles {
  const at = SETTINGS.length
  const files = createHash('sha256').update(hashes.toSpliced(at, 1).join()).digest('hex')
  const identity = { revision, weights: hashes[at], files: files.slice(0, SHORT_HASH) }
  return { folder, weights: names[at], identity }
}

async function readFolder(folder: string): Promise<ModelFiles> {
  const names = await chooseFiles(folder, (name) => existsSync(join(folder, name)))
  const hashes = await Promise.all(names.map((name) => hashFile(join(folder, name))))
  return identify(folder, names, hashes)
}

export function findModelCache(environment: NodeJS.ProcessEnv): string {
  const caches = environment.XDG_CACHE_HOME || environment.LOCALAPPDATA || join(homedir(), '.cache')
  return environment.CLAIMGATE_MODEL_DIR?.trim() || join(caches, 'claimgate', 'models')
}

async function list(hub: Hub, repository: string, revision: string): Promise<Listing> {
  const isDefault =
    repository === DEFAULT_MODEL.source && revision === DEFAULT_MODEL.identity.revision
  const checksums = new Map<string, string | undefined>()
  let commit = revision
  async function has(name: string): Promise<boolean> {
    const found = await hub.describe(commit, name)
    commit = found?.commit ?? commit
    checksums.set(name, found?.checksum)
    return found !== undefined
  }
  const names = await chooseFiles(repository, has, isDefault ? [SAFETENSORS] : WEIGHTS)
  if (isDefault) checksums.set(SAFETENSORS, DEFAULT_MODEL.identity.weights)
  return { commit, files: names.map((name) => ({ name, checksum: checksums.get(name) })) }
}

/** One that is missing or damaged is asked for again. */
function readListing(path: string): Promise<Listing | undefined> {
  return readFile(path, 'utf8')
    .then((text) => listingSchema.parse(JSON.parse(text)))
    .catch(() => undefined)
}

async function saveListing(path: string, listing: Listing): Promise<void> {
  const draft = `${path}.${randomUUID()}`
  await mkdir(dirname(path), { recursive: true })
  await writeFile(draft, JSON.stringify(listing))
  await rename(draft, path)
}

async function readRepository(
  request: ModelRequest,
  environment: NodeJS.ProcessEnv,
  onDownload: OnDownload,
): Promise<ModelFiles> {
  const [, repository, named = 'main'] = REPOSITORY.exec(request.source) ?? []
  if (!repository) {
    throw new InputError(
      `There is no folder "${request.source}". Name a model's folder, or its repository as OWNER/NAME.`,
    )
  }
  const root = join(findModelCache(environment), repository.replace('/', '--'))
  const locate = (revision: string): string => join(root, `at-${encodeURIComponent(revision)}`)

  /** The HTTP client is loaded only when something must be fetched. */
  async function connect(): Promise<Hub> {
    const isForbidden = /^(?:1|true|yes|on)$/i.test(environment.HF_HUB_OFFLINE?.trim() ?? '')
    if (!isForbidden && !request.isOffline)
      return (await import('./hub.ts')).openHub(repository, environment)
    const remedy = isForbidden
      ? 'HF_HUB_OFFLINE is set. Unset it once, or copy that folder from another machine'
      : 'it is in use. Restart, to download it again'
    throw new InputError(`${repository} is not whole in ${root}, and ${remedy}.`)
  }

  const revision = request.revision ?? named
  let listing = await readListing(`${locate(revision)}.json`)
  if (!listing) {
    listing = await list(await connect(), repository, revision)
    for (const name of [listing.commit, revision])
      await saveListing(`${locate(name)}.json`, listing)
  }
  const { commit, files } = listing
  const folder = locate(commit)

  async function download(name: string, path: string, checksum?: string): Promise<string> {
    const part = `${path}.part`
    const hub = await connect()
    await mkdir(dirname(path), { recursive: true })
    await hub.download(commit, name, part, (bytes, size) => onDownload(name, bytes, size))
    try {
      const hash = await verify(part, checksum)
      await rename(part, path)
      return hash
    } catch (error) {
      // Another process may have finished the same download first.
      if (existsSync(path)) return verify(path, checksum)
      throw error
    }
  }

  const hashes: string[] = []
  for (const { name, checksum } of files) {
    const path = join(folder, name)
    hashes.push(await (existsSync(path) ? verify(path, checksum) : download(name, path, checksum)))
  }
  return identify(
    folder,
    files.map(({ name }) => name),
    hashes,
    commit,
  )
}

export async function findModelFiles(
  request: ModelRequest,
  environment: NodeJS.ProcessEnv,
  onDownload: OnDownload,
): Promise<ModelFiles> {
  const isFolder = !request.revision && existsSync(request.source)
  try {
    return await (isFolder
      ? readFolder(request.source)
      : readRepository(request, environment, onDownload))
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error
    const remedy = isFolder
      ? 'Check its permissions'
      : 'Set CLAIMGATE_MODEL_DIR to a folder that can be written, with 1 GB free'
    throw new InputError(
      `The files of ${request.source} cannot be used (${error.message}). ${remedy}.`,
    )
  }
}
