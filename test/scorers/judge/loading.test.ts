import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'

const EAGER_IMPORT = /^(?:import|export) (?!type )(?:[^'=]*?from )?'([^']+)'/gm

/** The packages that load with a file. Types and `import()` do not count. */
function packagesOf(entry: string) {
  const [files, packages] = [new Set([entry]), new Set<string>()]
  for (const file of files) {
    if (!file.endsWith('.ts')) continue
    for (const [, target] of readFileSync(file, 'utf8').matchAll(EAGER_IMPORT)) {
      if (target.startsWith('.')) files.add(join(dirname(file), target))
      else packages.add(target)
    }
  }
  return [...packages]
}

test.each(['src/index.ts', 'src/cli/main.ts'])('%s loads neither LangChain nor openai', (entry) => {
  expect(packagesOf(entry)).toContain('zod')
  expect(packagesOf(entry).filter((name) => /langchain|^openai/.test(name))).toEqual([])
})

test('claimgate/langchain needs only @langchain/core', () => {
  const needed = packagesOf('src/langchain.ts').filter((name) => name.includes('langchain'))
  expect(needed.sort()).toEqual(['@langchain/core/messages', '@langchain/core/runnables'])
})
