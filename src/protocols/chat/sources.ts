// The sources that come with a chat completion. Only places that are known to hold a source's own
// words are read: many a "citation" is an excerpt of the answer, which would then support itself.

import { isObject, type JsonObject, objectsIn } from '../json.ts'
import type { Question } from '../question.ts'
import { readSource } from '../sources.ts'

/** Azure's `context`, Groq's `executed_tools`, and OpenRouter's annotations. */
export function listMessageSources(message: JsonObject, { searches }: Question): string[] {
  const { context, executed_tools: tools, annotations } = message
  if (!context && !tools && !searches) return []
  const cited = searches ? objectsIn(annotations).map(({ url_citation: details }) => details) : []
  return [
    ...objectsIn(isObject(context) && context.citations).map(({ title, content }) => [
      title,
      content,
    ]),
    ...objectsIn(tools).map(({ output, search_results: results }) => output ?? results),
    ...objectsIn(cited).map(({ content }) => content),
  ].map(readSource)
}

/** Perplexity's `search_results` and Open WebUI's `sources`. */
export function listReplySources(reply: JsonObject): string[] {
  const { search_results: results, sources } = reply
  if (!results && !sources) return []
  return [
    ...objectsIn(results).map(({ snippet }) => snippet),
    ...objectsIn(sources).map(({ document }) => document),
  ].map(readSource)
}
