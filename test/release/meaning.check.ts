// The manual's steps for `meaning`, in a project that has installed the package.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { expect, it, onTestFinished, vi } from 'vitest'
import { cleanEnvironment, scratchFolder } from '../support/cli.ts'
import { hasModel, MODEL_ENV, SMALL_SCORER } from '../support/models.ts'
import { installPackage } from './package.ts'

it.skipIf(!hasModel)(
  'names the missing runtime, and with it fits and serves',
  async () => {
    const cwd = scratchFolder()
    const { home, path } = installPackage(cwd)
    const options = { cwd, env: { ...cleanEnvironment, ...MODEL_ENV, PATH: path } }
    const lines = readFileSync(join(home, 'examples/synthetic.jsonl'), 'utf8').split('\n')
    writeFileSync(join(cwd, 'answers.jsonl'), lines.slice(0, 30).join('\n'))
    const args = [
      'fit',
      'answers.jsonl',
      '--scorers',
      `grounding,${SMALL_SCORER}`,
      '--out',
      'calibration.json',
    ]
    const fit = () => promisify(execFile)('claimgate', args, options)

    await expect(fit()).rejects.toThrow('npm install --ignore-scripts onnxruntime-node')
    symlinkSync(
      resolve('node_modules/onnxruntime-node'),
      join(cwd, 'node_modules/onnxruntime-node'),
    )
    await fit()
    expect(existsSync(join(cwd, '.claimgate/judge-cache'))).toBe(true)

    const server = spawn(
      'claimgate',
      ['serve', '--port', '0', '--calibration', 'calibration.json'],
      options,
    )
    onTestFinished(() => void server.kill('SIGKILL'))
    let printed = ''
    server.stderr.on('data', (text) => {
      printed += text
    })
    const [, url] = await vi.waitUntil(() => /listening on (\S+)\n/.exec(printed), 300_000)
    const body = JSON.stringify({
      context: 'The ferry leaves at noon. Dogs are not allowed on board.',
      response: 'The ferry leaves at noon. Dogs are allowed on board.',
    })
    const verdict = await (await fetch(`${url}/v1/filter`, { method: 'POST', body })).json()
    expect(verdict).toMatchObject({ status: 'checked', text: 'The ferry leaves at noon.' })
    server.kill()
    expect(await once(server, 'exit')).toEqual([0, null])
  },
  900_000,
)
