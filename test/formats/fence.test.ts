import { expect, it } from 'vitest'
import { fixture, read } from './reading.ts'

it.each(['claims.csv', 'claims.jsonl', 'label-studio.json'])(
  'reads %s inside the code fence of a chat',
  async (name) => {
    const fenced = `\`\`\`${name.split('.')[1]}\n${fixture(name).trim()}\n\`\`\`\n`
    for (const size of [1, 50_000])
      expect(await read(fenced, {}, size)).toEqual(await read(fixture(name)))
  },
)

it('still counts the line of the fence', async () => {
  const line = '{"claims": [{"text": "A.", "scores": {"p": -Infinity}}]}'
  await expect(read(`\`\`\`json\n${line}\n\`\`\``)).rejects.toThrow('line 2: claims[0].scores.p')
})
