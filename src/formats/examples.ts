import type { Example } from '../calibration/example.ts'
import { nameOf, readBytes } from './file.ts'
import type { ReadOptions } from './options.ts'
import { readExampleStream } from './stream.ts'

/** Streams the examples of a file in any supported format. The path `-` is standard input. */
export function readExamples(path: string, options?: ReadOptions): AsyncIterable<Example> {
  return readExampleStream(readBytes(path), nameOf(path), options)
}

export async function readAllExamples(path: string, options?: ReadOptions): Promise<Example[]> {
  const examples: Example[] = []
  for await (const example of readExamples(path, options)) examples.push(example)
  return examples
}
