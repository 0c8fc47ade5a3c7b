import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { Example } from '../calibration/example.ts'
import { nameOf, readBytes } from './file.ts'
import type { ReadOptions } from './options.ts'
import { readExampleStream } from './stream.ts'

export interface FileOptions extends ReadOptions {
  /** The path of RAGTruth's source_info.jsonl. By default it is looked for beside the file. */
  sources?: string
}

/** Streams the examples of a file in any supported format. The path `-` is standard input. */
export function readExamples(path: string, options: FileOptions = {}): AsyncIterable<Example> {
  const openSources: ReadOptions['openSources'] = () => {
    const name = options.sources ?? join(dirname(path), 'source_info.jsonl')
    return options.sources || existsSync(name) ? { name, bytes: readBytes(name) } : undefined
  }
  return readExampleStream(readBytes(path), nameOf(path), { openSources, ...options })
}

export async function readAllExamples(path: string, options?: FileOptions): Promise<Example[]> {
  const examples: Example[] = []
  for await (const example of readExamples(path, options)) examples.push(example)
  return examples
}
