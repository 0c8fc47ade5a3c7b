import type { Limits } from './limits.ts'
import type { Plugin } from './plugin.ts'

/** How a judge is used, wherever it runs. */
export interface JudgeOptions {
  /** For one attempt. Default 30 s. */
  timeoutMs?: number
  /** Further attempts after a 429, a 5xx, a stall or a broken connection. Default 2. */
  retries?: number
  /** The most calls in flight at once. Default 8. */
  concurrency?: number
  /** The most claims in one call. Default 40. */
  pieceSize?: number
  /** How many other answers `frequency` compares with. Default 5. */
  samples?: number
}

/** An endpoint that speaks OpenAI's protocol. */
export interface JudgeEndpoint extends JudgeOptions {
  /** The base URL, such as `http://127.0.0.1:11434/v1`. */
  url: string
  key?: string
  model?: string
  embeddingModel?: string
  /** The model that is asked for other answers outside the proxy. Default `model`. */
  sampleModel?: string
  /** Default 0. Null leaves it out of requests. */
  temperature?: number | null
  /** Left out of requests unless set. */
  maxTokens?: number
  /** As `maxTokens`, under the name that OpenAI's reasoning models take. It counts their reasoning too. */
  maxCompletionTokens?: number
  /** How JSON is asked for. Default `json_schema`. */
  format?: 'json_schema' | 'json_object' | 'text'
  fetch?: typeof fetch
}

/** The part of a LangChain chat model that a judge needs. */
export interface ChatModel {
  invoke(
    messages: [role: string, content: string][],
    options?: { signal?: AbortSignal; callbacks?: never[] },
  ): Promise<{ content: unknown }>
}

export interface JudgeChatModel extends JudgeOptions {
  chat: ChatModel
  /** Its name in fingerprints, when the chat model does not give one. */
  model?: string
  /** LangChain's `Embeddings`. */
  embeddings?: { embedDocuments(texts: string[]): Promise<number[][]> }
  embeddingModel?: string
}

/** A scoring service, for the `remote` scorer. */
export interface RemoteService extends Omit<JudgeOptions, 'samples'> {
  url: string
  key?: string
  /** Names what the service runs, so that a calibration refuses another. */
  model?: string
  fetch?: typeof fetch
}

/** How the `meaning` scorer runs its model. */
export interface MeaningOptions {
  /** For a fit, of a model in safetensors. A calibration keeps the one it was fitted with. Default `int8`, which is about three times as fast. */
  precision?: 'int8' | 'float32'
  /** By default, all cores but one, and at most 4. */
  threads?: number
  /** The most answers that may wait for the model. Further ones fail at once. Default 100. */
  queue?: number
}

/** Keeps what was paid for. Values are JSON, and may quote an answer. */
export interface JudgeCache {
  get(key: string): Promise<string | undefined>
  set(key: string, value: string): Promise<void>
}

/** What splitters and scorers may need from outside. Those that need no model use only `limits`. */
export interface Resources {
  /** The model that the judge's scorers ask: an OpenAI-style endpoint, or a LangChain chat model. */
  judge?: JudgeEndpoint | JudgeChatModel | ChatModel
  /** The service that the `remote` scorer calls. */
  remote?: RemoteService
  /** How the `meaning` scorer runs its model. */
  meaning?: MeaningOptions
  /** Texts that replace the bundled prompts, by name. */
  prompts?: Record<string, string>
  /** The largest answer that is accepted. */
  limits?: Partial<Limits>
  /** Keeps the judge's replies and the readings of `meaning`, so that none is paid for twice. */
  cache?: JudgeCache
  /** Your own scorers, from `defineScorer`. A calibration that names one needs it here. */
  plugins?: readonly Plugin[]
}

/** Takes the resources out of a larger options object. */
export function resourcesOf({
  judge,
  remote,
  meaning,
  prompts,
  limits,
  cache,
  plugins,
}: Resources): Resources {
  return { judge, remote, meaning, prompts, limits, cache, plugins }
}
