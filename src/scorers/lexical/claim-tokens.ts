import { Tokenizer } from './tokenizer.ts'
import { MOST_TOKENS_KEPT, type Tokens } from './tokens.ts'

const LIST_NUMBER = /^[\s*#>(]{0,8}\d{1,3}[.)]\s/

let tokenizer = new Tokenizer()

/** The tokens of a claim, less its number in a list. They last until the next call. */
export function claimTokens(text: string): Tokens {
  if (tokenizer.tokens.count > MOST_TOKENS_KEPT) tokenizer = new Tokenizer()
  tokenizer.tokens.clear()
  tokenizer.read(text, LIST_NUMBER.exec(text)?.[0].length)
  return tokenizer.tokens
}
