import { csvLine } from '../../src/formats/table/write.ts'

const lines = (...records) => records.map((record) => `${JSON.stringify(record)}\n`).join('')
const cell = (value) => (typeof value === 'string' ? value : JSON.stringify(value))
const table = (...records) =>
  [Object.keys(records[0]), ...records.map((record) => Object.values(record).map(cell))]
    .map((row) => csvLine(row))
    .join('')

/** One answer, as each tool exports it. */
export function exportsOf(question: string, source: string, answer: string) {
  const asked = [
    { role: 'system', content: source },
    { role: 'user', content: question },
  ]
  const reply = { role: 'assistant', content: answer }
  const completion = {
    object: 'chat.completion',
    choices: [{ message: reply, logprobs: { content: [{ token: answer.slice(-25) }] } }],
  }
  const chained = (name, content) => ({
    lc: 1,
    type: 'constructor',
    id: ['langchain', 'schema', 'messages', name],
    kwargs: { content },
  })
  const inferred = (messages) =>
    messages.map(({ role, content }) => ({ 'message.role': role, 'message.content': content }))
  const span = {
    'context.span_id': 's1',
    span_kind: 'LLM',
    'attributes.input.value': JSON.stringify({ messages: asked, model: 'm' }),
    'attributes.output.value': JSON.stringify(completion),
    'attributes.output.mime_type': 'application/json',
    'attributes.llm.input_messages': inferred(asked),
    'attributes.llm.output_messages': inferred([reply]),
  }
  const observation = {
    id: 'o1',
    traceId: 't1',
    type: 'GENERATION',
    input: JSON.stringify(asked),
    output: JSON.stringify(reply),
    metadata: { tenant: 'a' },
  }
  const testCase = {
    name: 'case 0',
    input: question,
    actualOutput: answer,
    context: null,
    retrievalContext: [source],
    metricsData: [{ name: 'Faithfulness', verboseLogs: `Claims: ${answer}` }],
  }
  const result = {
    prompt: { raw: `Use this: ${source} ${question}`, label: 'rag' },
    vars: { query: question, context: source },
    response: { output: answer, tokenUsage: { prompt: 9 } },
    success: true,
    score: 1,
  }
  const promptfoo = {
    config: { tests: [{ vars: {} }] },
    evalId: 'eval-1',
    results: {
      version: 3,
      prompts: [{ metrics: { tokenUsage: { prompt: 9 } } }],
      results: [result],
    },
  }
  const python = (text) => `'${text.replaceAll('\n', '\\n')}'`
  return {
    'chat messages.jsonl': lines({ messages: [...asked, reply] }),
    'chat messages in a cell.csv': table({ id: 1, messages: [...asked, reply] }),
    'messages in parts.jsonl': lines({
      system: source,
      messages: [
        { role: 'user', content: [{ type: 'text', text: question }] },
        {
          role: 'assistant',
          content: [
            { type: 'thinking', thinking: answer.slice(-25) },
            { type: 'text', text: answer },
          ],
        },
      ],
    }),
    'ShareGPT.jsonl': lines({
      conversations: [
        { from: 'System ', value: source },
        { from: 'human', value: question },
        { from: 'gpt', value: answer },
      ],
    }),
    'documents as objects.jsonl': lines({
      question,
      documents: [{ page_content: source, metadata: { page: 3 } }],
      answer,
    }),
    'pandas.csv': table({ question, contexts: `[${python(source)}]`, answer }),
    'LangSmith examples.jsonl': lines({
      inputs: { question, context: source },
      outputs: { answer },
      metadata: {},
    }),
    'LangSmith examples.csv': table({
      input_question: question,
      input_context: source,
      output_answer: answer,
    }),
    'LangSmith results.csv': table({
      'input.question': question,
      'outputs.documents': [{ page_content: source }],
      'outputs.answer': answer,
      'reference.answer': 'Gold.',
    }),
    'LangSmith runs.jsonl': lines({
      run_type: 'llm',
      inputs: { messages: [[chained('SystemMessage', source), chained('HumanMessage', question)]] },
      outputs: { generations: [[{ text: answer, message: chained('AIMessage', answer) }]] },
    }),
    'LangGraph runs.jsonl': lines({
      run_type: 'chain',
      inputs: { messages: [['user', question]] },
      outputs: {
        messages: [
          { type: 'human', content: question },
          { type: 'ai', content: '', tool_calls: [{ name: 'search' }] },
          { type: 'tool', content: source },
          { type: 'ai', content: answer },
        ],
      },
    }),
    'Langfuse observations.json': JSON.stringify({ data: [observation], meta: { page: 1 } }),
    'Langfuse observations.csv': table(observation),
    'Langfuse traces.jsonl': lines({
      input: { question },
      output: JSON.stringify(`${answer}\n`),
      metadata: { context: [source] },
      scores: ['s1'],
    }),
    'Phoenix spans.jsonl': lines(span),
    'Phoenix spans.csv': table(span),
    'Phoenix spans by the API.json': JSON.stringify({
      data: [
        {
          context: { trace_id: 't', span_id: 's' },
          span_kind: 'LLM',
          attributes: {
            'input.value': span['attributes.input.value'],
            'output.value': answer,
            'llm.output_messages.0.message.content': answer,
          },
        },
      ],
    }),
    'Phoenix questions.csv': table({
      'context.span_id': 's1',
      input: question,
      output: answer,
      reference: source,
    }),
    'Phoenix experiment.csv': table({
      example_id: 'e1',
      input: { question, documents: [source] },
      reference_output: { answer: 'Gold.' },
      output: { messages: [reply] },
    }),
    'Gemini logs.jsonl': lines({
      context: source,
      request: { contents: [{ role: 'user', parts: [{ text: question }] }] },
      response: { candidates: [{ content: { role: 'model', parts: [{ text: answer }] } }] },
    }),
    'DeepEval goldens.json': JSON.stringify([
      { input: question, actual_output: answer, retrieval_context: [source], context: [source] },
    ]),
    'DeepEval test run.json': JSON.stringify({ testFile: 'a.py', testCases: [testCase] }, null, 1),
    'DeepEval latest run.json': JSON.stringify({ testRunData: { testCases: [testCase] } }),
    'DeepEval conversations.json': JSON.stringify({
      testCases: [],
      conversationalTestCases: [{ turns: [...asked, reply] }],
    }),
    'promptfoo.json': JSON.stringify(promptfoo, null, 2),
    'promptfoo.jsonl': lines(result),
    'promptfoo.csv': table({
      query: question,
      context: source,
      '[openai:small] Use this: {{context}}': answer,
      Status: 'PASS',
      Score: '1.00',
    }),
    'OpenAI logs.jsonl': lines({ request: { messages: asked }, response: completion }),
    'OpenAI stored completions.jsonl': lines({ ...completion, messages: asked }),
    'OpenAI responses.jsonl': lines({
      object: 'response',
      instructions: source,
      input: question,
      output: [
        { type: 'reasoning', summary: [{ text: answer.slice(-25) }] },
        { type: 'message', role: 'assistant', content: [{ type: 'output_text', text: answer }] },
      ],
      output_text: answer,
    }),
    'OpenAI evals.jsonl': lines({
      datasource_item: { question },
      results: [{ passed: true }],
      sample: { input: asked, output: [reply] },
    }),
  }
}
