// Against llama.cpp's own server. A tiny model will do: these tests are of the wire, and not of its judgement.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { resolve } from 'node:path'
import { afterAll, describe, expect, it, vi } from 'vitest'
import { catalog } from '../../src/catalog.ts'
import { createScorer, createSplitter } from '../../src/core/catalog.ts'
import { noUsage } from '../../src/core/scorer.ts'
import { probeJudge } from '../../src/scorers/judge/probe.ts'
import { calibrations, DOLPHINS, eventsIn, FERRY, SOURCE, textIn } from '../protocols/wire.ts'
import { post, startGateway } from '../support/gateway.ts'
import { CLIENTS } from './clients.ts'

async function startServer() {
  const { LLAMA_MODEL: file, LLAMA_SERVER: program = 'llama-server' } = process.env
  if (!file) throw new Error('Set LLAMA_MODEL to the GGUF file of a chat model.')
  const flags = ['-m', resolve(file), '--host', '127.0.0.1', '--port', '0', '--jinja', '-c', '4096']
  const child = spawn(program, [...flags, '--temp', '0', '--seed', '1', '-np', '1'])
  afterAll(() => void child.kill())
  await once(child, 'spawn')
  let log = ''
  for (const output of [child.stdout, child.stderr]) {
    output.on('data', (text) => {
      log += text
    })
  }
  const findUrl = () => /listening on (http:\S+)/.exec(log)?.[1]
  await vi.waitUntil(() => findUrl() || child.exitCode !== null, 240_000)
  if (!findUrl()) throw new Error(`llama-server stopped: ${log.slice(-1000)}`)
  await vi.waitUntil(async () => (await fetch(`${findUrl()}/health`)).ok, 240_000)
  return `${findUrl()}/v1`
}

const url = await startServer()
const task = {
  system: SOURCE,
  prompt: 'When does the ferry leave, and what is it like?',
  maxTokens: 40,
}

async function startProxy() {
  const reports = []
  const gateway = await startGateway({
    calibration: calibrations.incremental,
    env: { CLAIMGATE_UPSTREAM_URL: url },
    observers: [(report) => reports.push(report)],
  })
  return { ...gateway, reports }
}

describe.each(CLIENTS.slice(0, 3))('%s, speaking %s,', (_, __, ask) => {
  it.each([false, true])('gets the text of its verdict, with stream: %s', async (stream) => {
    const { url, reports, settled } = await startProxy()
    const text = await ask(url, { ...task, stream })
    await settled()
    const [{ verdict, example }] = reports
    console.log(`${example.response}\n→ ${text}`)
    expect(verdict.claims.length).toBeGreaterThan(0)
    expect([text, verdict.unchecked]).toEqual([verdict.text, undefined])
  })
})

it.each([false, true])(
  'a removed claim is in no field of a verbose reply, with stream: %s',
  async (stream) => {
    const { chatUrl } = await startProxy()
    const messages = [
      { role: 'system', content: SOURCE },
      { role: 'user', content: 'When?' },
    ]
    const grammar = `root ::= ${JSON.stringify(`${FERRY} ${DOLPHINS}`)}`
    const request = { messages, grammar, stream, logprobs: true, top_logprobs: 2, verbose: true }
    const spell = async (reply) => {
      const text = await reply.text()
      const parts = stream ? eventsIn(text) : [JSON.parse(text)]
      const tokens = parts.flatMap(({ choices }) => choices[0].logprobs?.content ?? [])
      return [text, textIn(text), tokens.map(({ token }) => token).join('')].join('\n')
    }
    expect(await spell(await post(`${url}/chat/completions`, request))).toContain(DOLPHINS)
    const sent = await spell(await post(chatUrl, request))
    expect(sent).toContain(FERRY)
    expect(sent).not.toMatch(/olphins|escort|crossing/)
  },
)

describe('as the judge', () => {
  const resources = {
    judge: { url, model: 'local', samples: 1, maxTokens: 100, timeoutMs: 300_000, concurrency: 1 },
  }
  const response = `${FERRY} ${DOLPHINS}`
  const answer = { prompt: 'When?', context: SOURCE, response, samples: [SOURCE] }

  it.each(['self-evaluation', 'token-probability', 'frequency', 'entailment'])(
    '%s scores each claim',
    async (name) => {
      const scorer = createScorer(catalog, { name }, resources)
      await probeJudge([scorer], resources)
      const usage = noUsage()
      const rows = await scorer.score([{ text: FERRY }, { text: DOLPHINS }], answer, { usage })
      console.log(name, rows)
      expect(rows.map((row) => row.every(Number.isFinite))).toEqual([true, true])
      expect(usage.completionTokens).toBeGreaterThan(0)
    },
  )

  it('atomic gives each sentence claims of its own', async () => {
    const splitter = createSplitter(catalog, { name: 'atomic' }, resources)
    const usage = noUsage()
    const { claims } = await splitter.split(answer, { usage })
    console.log(claims)
    expect(new Set(claims.map(({ span }) => response.slice(...span)))).toEqual(
      new Set([FERRY, DOLPHINS]),
    )
    expect(usage.completionTokens).toBeGreaterThan(0)
  })
})
