import { randomUUID } from 'node:crypto'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { basename, dirname, join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { type Plugin, parsePlugins } from '../core/plugin.ts'
import type { JudgeCache, Resources } from '../core/resources.ts'
import { InputError } from '../errors.ts'
import { explainFileError } from '../formats/file.ts'
import { resourcesFromVariables } from '../scorers/environment.ts'
import { checkPrompts, withoutVersion } from '../scorers/judge/prompts.ts'
import { useOutboundProxy } from './outbound.ts'

function isJson(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}

/**
 * One small file for each entry, put in place whole, so that a crash loses only the calls in
 * flight and several processes can share the folder. Nothing is created until the first entry.
 */
export function createFileCache(folder: string): JudgeCache {
  const pathOf = (key: string): string =>
    join(folder, key.slice(-2), `${key.replace(':', '-')}.json`)

  function explain(error: NodeJS.ErrnoException): never {
    throw new InputError(
      `The judge's cache in ${folder} cannot be used (${error.code}). ` +
        'Set CLAIMGATE_CACHE_DIR to a folder that can be written.',
    )
  }

  async function write(path: string, value: string): Promise<void> {
    const draft = `${path}.${randomUUID()}.tmp`
    const created = await mkdir(dirname(path), { recursive: true, mode: 0o700 })
    // Entries may quote answers, so they are kept out of the user's repository.
    if (created !== undefined && resolve(created) !== resolve(dirname(path))) {
      await writeFile(join(folder, '.gitignore'), '*\n')
    }
    await writeFile(draft, value)
    await rename(draft, path)
  }

  return {
    async get(key: string): Promise<string | undefined> {
      const text = await readFile(pathOf(key), 'utf8').catch((error: NodeJS.ErrnoException) =>
        error.code === 'ENOENT' ? '' : explain(error),
      )
      // A power cut can leave a file empty or short.
      return isJson(text) ? text : undefined
    },
    set: (key, value) => write(pathOf(key), value).catch(explain),
  }
}

/** Windows tools save text as UTF-16 or with a byte order mark. The fingerprint must not differ. */
function readPrompt(path: string): string {
  const bytes = readFileSync(path)
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8'
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    throw new InputError(`${path}: this is not Unicode text. Save it as UTF-8.`)
  }
}

function readPrompts(folder: string): Record<string, string> {
  const prompts: Record<string, string> = {}
  try {
    for (const file of readdirSync(folder).filter((name) => /^[^.].*\.md$/.test(name))) {
      const name = withoutVersion(basename(file, '.md'))
      if (Object.hasOwn(prompts, name)) {
        throw new InputError(`${folder}: two files hold the prompt "${name}". Remove one.`)
      }
      prompts[name] = readPrompt(join(folder, file))
    }
  } catch (error) {
    throw explainFileError(error, `CLAIMGATE_PROMPTS_DIR (${folder})`)
  }
  if (Object.keys(prompts).length === 0) {
    throw new InputError(`${folder}: no prompts here. Name each file like entailment.md.`)
  }
  checkPrompts(prompts, folder)
  return prompts
}

/** Imports a module whose default export is one scorer or a list. */
async function loadPlugins(path: string): Promise<Plugin[]> {
  const refuse = (fault: string, cause?: unknown): never => {
    throw new InputError(`${path}: ${fault}`, { file: path, cause })
  }
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    refuse('there is no such plug-in file. Check the path.')
  }
  const loaded: { default?: unknown } = await import(pathToFileURL(path).href).catch((error) =>
    refuse(`this plug-in does not load (${error}). Run it with node to see where.`, error),
  )
  if ([loaded.default ?? []].flat().length === 0) {
    refuse('exports no scorer. Write: export default defineScorer({ name, version, score })')
  }
  return parsePlugins(loaded.default, path)
}

/** `list` holds paths or file URLs, with commas between them. */
async function loadAllPlugins(list = ''): Promise<Plugin[]> {
  const plugins: Plugin[] = []
  for (const entry of list.split(',').map((each) => each.trim())) {
    if (entry === '') continue
    plugins.push(
      ...(await loadPlugins(entry.startsWith('file:///') ? fileURLToPath(entry) : entry)),
    )
  }
  return plugins
}

/** For traffic. Nothing is cached, so no answer is written to disk. */
export async function resourcesFromEnvironment(
  environment: NodeJS.ProcessEnv = process.env,
): Promise<Resources> {
  await useOutboundProxy()
  const plugins = await loadAllPlugins(environment.CLAIMGATE_PLUGINS)
  const resources = { ...resourcesFromVariables(environment), plugins }
  const folder = environment.CLAIMGATE_PROMPTS_DIR?.trim()
  if (!folder) return resources
  return { ...resources, prompts: { ...readPrompts(folder), ...resources.prompts } }
}

/** For work on examples, which pays for nothing twice. Without `cache`, replies are kept in files. */
export async function offlineResources(
  cache?: JudgeCache,
  environment: NodeJS.ProcessEnv = process.env,
): Promise<Resources> {
  const folder =
    environment.CLAIMGATE_CACHE_DIR?.trim() ||
    join(environment.CLAIMGATE_DATA_DIR || '.claimgate', 'judge-cache')
  return {
    ...(await resourcesFromEnvironment(environment)),
    cache: cache ?? createFileCache(folder),
  }
}
