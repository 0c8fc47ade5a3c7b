import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Example } from '../core/example.ts'
import { InputError } from '../errors.ts'
import { blameFile, nameOf, readBytes } from './file.ts'
import type { ReadOptions } from './options.ts'
import { peek } from './peek.ts'
import { readExampleStream } from './stream.ts'

export interface FileOptions extends ReadOptions {
  /** The path of RAGTruth's source_info.jsonl. By default it is looked for beside the file. */
  sources?: string
}

/** Streams the examples of a file in any supported format. The path `-` is standard input. */
export async function* readExamples(
  path: string,
  options: FileOptions = {},
): AsyncIterable<Example> {
  try {
    yield* readExampleStream(readBytes(path), nameOf(path), withSources(path, options))
  } catch (error) {
    throw blameFile(error, path)
  }
}

/** Tells the reader of `path` where RAGTruth's sources would be. */
export function withSources<Options extends FileOptions>(path: string, options: Options): Options {
  const openSources: ReadOptions['openSources'] = () => {
    const name = options.sources ?? join(dirname(path), 'source_info.jsonl')
    return options.sources || existsSync(name) ? { name, bytes: readBytes(name) } : undefined
  }
  return { openSources, ...options }
}

export async function readAllExamples(path: string, options?: FileOptions): Promise<Example[]> {
  const examples: Example[] = []
  for await (const example of readExamples(path, options)) examples.push(example)
  return examples
}

/** Reads the first example now, and throws if there is none. The result still yields them all. */
export async function requireExamples(
  examples: AsyncIterable<Example>,
  path: string,
): Promise<AsyncIterable<Example>> {
  const { head, all } = await peek(examples, 1, () => 1)
  if (head.length > 0) return all
  throw new InputError(`${nameOf(path)}: holds no examples. Check that this is the right file.`, {
    file: path,
  })
}
