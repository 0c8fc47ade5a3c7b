import { Tokenizer } from '@huggingface/tokenizers'

/** A premise and a hypothesis as the model reads them, with its own marks around them. */
export interface EncodedPair {
  ids: number[]
  /** 0 for the premise's tokens and 1 for the hypothesis's, in models that tell them apart. */
  types: number[]
}

/**
 * Gives one row for each part of the hypothesis, and in it that part beside each part of the
 * premise. A pair that fits the model's window, as nearly all do, has one of each.
 */
export type EncodePair = (premise: string, hypothesis: string) => EncodedPair[][]

/** The most marks that a model puts around a pair: RoBERTa has four. */
const MOST_MARKS = 4

/** Into the fewest parts that fit, all of about one length. */
function cutEvenly(tokens: string[], longest: number): string[][] {
  const count = Math.max(1, Math.ceil(tokens.length / longest))
  const length = Math.ceil(tokens.length / count)
  return Array.from({ length: count }, (_, at) => tokens.slice(at * length, (at + 1) * length))
}

/** Takes the contents of tokenizer.json and tokenizer_config.json, and the most tokens in a pair. */
export function createPairEncoder(definition: object, config: object, window: number): EncodePair {
  const tokenizer = new Tokenizer(definition, config)
  const unknown = tokenizer.model?.unk_token_id ?? 0
  const marks = new Set(
    [...tokenizer.get_added_tokens_decoder().values()]
      .filter(({ special, id }) => special && id !== unknown)
      .map(({ content }) => content),
  )

  /** A "[SEP]" in someone's text is spelled out, or it would end the premise there. */
  function tokenize(text: string): string[] {
    return tokenizer
      .tokenize(text)
      .flatMap((token) =>
        marks.has(token) ? tokenizer.tokenize(`${token[0]} ${token.slice(1)}`) : token,
      )
  }

  function join(premise: string[], hypothesis: string[]): EncodedPair {
    const joined = tokenizer.post_processor?.(premise, hypothesis, true)
    const tokens = [
      ...(joined?.tokens ?? premise),
      ...(joined ? (joined.tokens_pair ?? []) : hypothesis),
    ]
    const ids = tokens.map((token) => tokenizer.token_to_id(token) ?? unknown)
    return { ids, types: joined?.token_type_ids ?? ids.map(() => 0) }
  }

  return (premise, hypothesis) => {
    const room = window - MOST_MARKS
    const evidence = tokenize(premise)
    const longest = Math.max(Math.floor(room / 2), room - evidence.length)
    return cutEvenly(tokenize(hypothesis), longest).map((part) =>
      cutEvenly(evidence, room - part.length).map((passage) => join(passage, part)),
    )
  }
}
