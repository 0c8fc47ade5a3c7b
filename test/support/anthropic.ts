// Bodies and events as Anthropic's Messages API sends them. test/sdk reads them with its own client.
import { type Source, words } from './answers.ts'

/** A string is a text block. */
export function anthropicMessage(blocks: (string | object)[], fields = {}) {
  const content = blocks.map((block) =>
    typeof block === 'string' ? { type: 'text', text: block } : block,
  )
  return {
    id: 'msg_1',
    type: 'message',
    role: 'assistant',
    model: 'test-model',
    content,
    stop_reason: content.some(({ type }) => type === 'tool_use') ? 'tool_use' : 'end_turn',
    stop_sequence: null,
    usage: { input_tokens: 11, output_tokens: 7 },
    ...fields,
  }
}

async function* blockEvents(block, index: number, pieces?: Source<string>) {
  const start = (fields) => ({
    type: 'content_block_start',
    index,
    content_block: { ...block, ...fields },
  })
  const delta = (type, fields) => ({
    type: 'content_block_delta',
    index,
    delta: { type, ...fields },
  })
  if (block.type === 'text') {
    yield start({ text: '', ...(block.citations && { citations: [] }) })
    for (const citation of block.citations ?? []) yield delta('citations_delta', { citation })
    for await (const text of pieces ?? words(block.text)) yield delta('text_delta', { text })
  } else if (block.type === 'thinking') {
    yield start({ thinking: '', signature: '' })
    for (const thinking of words(block.thinking)) yield delta('thinking_delta', { thinking })
    yield delta('signature_delta', { signature: block.signature })
  } else if (block.type.endsWith('tool_use')) {
    yield start({ input: {} })
    for (const partial_json of JSON.stringify(block.input).match(/.{1,5}/g)) {
      yield delta('input_json_delta', { partial_json })
    }
  } else yield start({})
  yield { type: 'content_block_stop', index }
}

/** With `pieces`, the text is whatever they come to. */
export async function* anthropicEvents(whole, pieces?: Source<string>) {
  const { content, stop_reason, usage, ...rest } = whole
  const message = { ...rest, content: [], stop_reason: null, usage: { ...usage, output_tokens: 1 } }
  yield { type: 'message_start', message }
  yield { type: 'ping' }
  for (const [index, block] of content.entries()) yield* blockEvents(block, index, pieces)
  yield { type: 'message_delta', delta: { stop_reason, stop_sequence: null }, usage }
  yield { type: 'message_stop' }
}

/** The content that a client would put together from the events. */
export function blocksIn(events) {
  const [blocks, inputs] = [[], []]
  for (const { type, index, content_block: started, delta } of events) {
    if (type === 'content_block_start' && blocks.push({ ...started }) !== index + 1) {
      throw new Error(`The block ${index} started out of turn.`)
    }
    if (type !== 'content_block_delta') continue
    const block = blocks[index]
    const name = delta.type.replace('_delta', '')
    if (name === 'citations') block.citations = [...(block.citations ?? []), delta.citation]
    else if (name === 'input_json') inputs[index] = (inputs[index] ?? '') + delta.partial_json
    else block[name] += delta[name]
  }
  return blocks.map((block, at) =>
    inputs[at] ? { ...block, input: JSON.parse(inputs[at]) } : block,
  )
}
