import { once } from 'node:events'
import { MessageChannel } from 'node:worker_threads'
import { expect, it, vi } from 'vitest'
import { InputError } from '../../src/errors.ts'
import { lendModels } from '../../src/service/shared-models.ts'

it("reads with the lender's model, and gives it back when the borrower's thread ends", async () => {
  // The borrower has modules of its own, as a thread does.
  vi.resetModules()
  const { borrowModels } = await import('../../src/service/shared-models.ts')
  const { openLocalModel } = await import('../../src/scorers/meaning/local-model.ts')
  const identity = { weights: 'w', files: 'f', precision: 'int8' as const }
  const close = vi.fn(async () => undefined)
  const { port1, port2 } = new MessageChannel()
  lendModels(port1, async ({ source }) => {
    if (source === 'absent') throw new InputError('No such model.')
    return { identity, close, read: async ([text]) => ({ support: text.length, contradiction: 0 }) }
  })
  borrowModels(port2)

  const open = (source: string) => openLocalModel({ source, precision: 'int8' })
  await expect(open('absent')).rejects.toMatchObject({ code: 'invalid_input' })
  const [first, second] = [await open('model'), await open('model')]
  expect(first.identity).toEqual(identity)
  await first.close()
  expect(await second.read(['abc', 'd'], {} as never)).toEqual({ support: 3, contradiction: 0 })
  expect(close).toHaveBeenCalledTimes(1)
  port2.close()
  await once(port1, 'close')
  await expect.poll(() => close).toHaveBeenCalledTimes(2)
})
