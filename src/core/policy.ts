import * as z from 'zod'

export const DEFAULT_FALLBACK = 'I could not verify an answer to this.'

const LANGUAGE = /^[a-z]{2,3}(?:-[A-Za-z]{2,4})?$/
const languageSchema = z
  .string()
  .regex(LANGUAGE, 'expected a language code, such as "de" or "pt-BR"')
const signSchema = z
  .string()
  .max(200)
  .regex(/^[^\r\n]*\S[^\r\n]*$/, 'expected one line of text that is not blank')

/** One text for every answer, or one for each language, with `default` for the rest. */
export type Translated = string | Record<string, string>

function translated(text: z.ZodString): z.ZodType<Translated, Translated> {
  const isKey = (key: string): boolean => key === 'default' || LANGUAGE.test(key)
  const error = 'expected a text, or texts by language code, such as {"de": "…", "default": "…"}'
  return z.union([text, z.record(z.string().refine(isKey), text)], { error })
}

export const policySettingsSchema = z.strictObject({
  /**
   * `flag` removes nothing, and marks the doubtful claims: the guarantee is about the unmarked text.
   * `shadow` changes nothing: the verdict is `unchecked`, and counts what would have been removed.
   */
  mode: z
    .enum(['enforce', 'shadow', 'flag'])
    .default('enforce')
    .describe(
      '`flag` marks doubtful claims and removes nothing. `shadow` changes nothing, and records what it would have removed.',
    ),
  /** The text shown when nothing could be kept: one text, or one for each language. */
  fallback: translated(z.string())
    .default(DEFAULT_FALLBACK)
    .describe('The text shown when nothing could be kept: one text, or one for each language.'),
  /** How a reader sees that text went: by a `marker` in its place, by a closing `note`, or not at all. */
  cuts: z
    .enum(['silent', 'marked', 'noted'])
    .default('silent')
    .describe('`marked` puts a marker where text went, and `noted` adds one closing line.'),
  /** Stands where text went, and for a missing step whatever `cuts` says. The default is `[…]`. */
  marker: translated(signSchema).optional().describe('Stands where text went (default: […]).'),
  /** The closing line for `cuts: "noted"`: one text, or one for each language. */
  note: translated(z.string().min(1)).optional().describe('The closing line for `cuts: "noted"`.'),
  /** What `mode: "flag"` puts around a doubtful claim. The default gives `⟦unverified: …⟧`. */
  mark: z
    .strictObject({ open: signSchema, close: signSchema })
    .optional()
    .describe('What `mode: "flag"` puts around a doubtful claim.'),
  /** The language of the fallback, marker, note and mark. The default is each answer's own. */
  language: languageSchema
    .optional()
    .describe("The language of added text (default: the answer's own)."),
  /** An answer that keeps less than this share of its claims is withheld. Streams then wait for the end. */
  minKept: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe('An answer that keeps less than this share of its claims is withheld.'),
  /** Whether each verdict gives, for each kept claim, the source passage that is closest to it. */
  evidence: z
    .boolean()
    .default(false)
    .describe('Whether verdicts give the source passage of each kept claim.'),
  /** An answer that cannot be checked is withheld (the default), or passed on as `unchecked`. */
  onFailure: z
    .enum(['withhold', 'pass'])
    .default('withhold')
    .describe('When an answer cannot be checked, `pass` sends it on, marked unchecked.'),
  /** An answer unlike the calibration's examples gets `warnings` (the default), or is withheld too. */
  onUnusual: z
    .enum(['warn', 'withhold'])
    .default('warn')
    .describe("What happens to an answer that is unlike the calibration's examples."),
  /** For the proxy and the middleware: whether a request may ask for the claims, removed ones too. */
  explain: z
    .boolean()
    .default(false)
    .describe('Whether a request may ask for the claims, removed ones included.'),
  /** For a model's whole reply: its reasoning is removed (the default) unless it calls a tool, or is passed on unchecked. */
  reasoning: z
    .enum(['remove', 'pass'])
    .default('remove')
    .describe("`pass` sends the model's reasoning on, marked unchecked."),
  /** For the proxy and the middleware: the string fields to filter in JSON output. By default, every string that reads as a sentence. */
  jsonFields: z
    .array(z.string())
    .default([])
    .describe(
      'For JSON output, the string fields to filter (default: all that read as sentences).',
    ),
})

export type PolicySettings = z.output<typeof policySettingsSchema>

/** The mode of the gate, for a caller that sees to shadow mode itself. */
export function withoutShadow(mode: PolicySettings['mode'] | undefined): 'enforce' | 'flag' {
  return mode === 'flag' ? mode : 'enforce'
}
