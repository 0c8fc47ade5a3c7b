import { type Command, InvalidArgumentError, Option } from 'commander'
import { type PolicySettings, policySettingsSchema, type Translated } from '../core/policy.ts'
import { InputError, parseOptions } from '../errors.ts'

const SETTINGS = [
  'mode',
  'cuts',
  'fallback',
  'marker',
  'note',
  'mark',
  'language',
  'minKept',
  'evidence',
] as const

export type PolicyFlags = Partial<Pick<PolicySettings, (typeof SETTINGS)[number]>>

export function parseShare(text: string): number {
  const share = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text)
  if (/\d/.test(text) && share >= 0 && share <= 1) return share
  throw new InvalidArgumentError('Expected a share from 0 to 1, such as 0.3 or 30%.')
}

/** `de=TEXT` sets one language. Plain text beside it stands for the others. */
function addText(value: string, before: Translated | undefined): Translated {
  const [, language, text] = /^([a-z]{2}(?:-[A-Za-z]{2,4})?)=(.*)$/s.exec(value) ?? []
  if (language === undefined && typeof before !== 'object') return value
  const texts = typeof before === 'string' ? { default: before } : before
  return { ...texts, [language ?? 'default']: text ?? value }
}

function parseMark(value: string): PolicySettings['mark'] {
  const [open, close, ...rest] = value.split('{}')
  if (open && close && rest.length === 0) return { open, close }
  throw new InvalidArgumentError('Put {} where the claim goes, as in "<mark>{}</mark>".')
}

export function addPolicyFlags(command: Command): void {
  const byLanguage = 'repeat it as de=TEXT for each language'
  command
    .addOption(
      new Option('--mode <mode>', 'flag marks doubtful claims, and removes nothing').choices([
        'enforce',
        'flag',
      ]),
    )
    .addOption(
      new Option('--cuts <how>', 'how a reader sees that text went (default: silent)').choices([
        'silent',
        'marked',
        'noted',
      ]),
    )
    .option('--fallback <text>', `shown when nothing is left; ${byLanguage}`, addText)
    .option('--marker <text>', `stands where text went; ${byLanguage}`, addText)
    .option('--note <text>', `the closing line of --cuts noted; ${byLanguage}`, addText)
    .option('--mark <pattern>', 'the mark of --mode flag, such as "<mark>{}</mark>"', parseMark)
    .option('--language <code>', "the language of added text (default: each answer's own)")
    .option('--min-kept <share>', 'withhold an answer that keeps less of its claims', parseShare)
    .option('--evidence', "give each kept claim's source passage in its verdict")
}

/** The settings, with each that a flag gives replaced. */
export function applyPolicyFlags(settings: PolicySettings, flags: PolicyFlags): PolicySettings {
  const given = SETTINGS.filter((name) => flags[name] !== undefined).map((name) => [
    name,
    flags[name],
  ])
  const merged = parseOptions(policySettingsSchema.strip(), {
    ...settings,
    ...Object.fromEntries(given),
  })
  if (flags.mark && merged.mode !== 'flag') throw new InputError('--mark needs --mode flag.')
  if (flags.note && merged.cuts !== 'noted') throw new InputError('--note needs --cuts noted.')
  return merged
}
