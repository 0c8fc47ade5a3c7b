// The commands that fit take some sixty flags. Their help shows those that most people need.
import { type Command, Help, type HelpConfiguration } from 'commander'

const GUARANTEE = ['set', 'alpha', 'maxFalse', 'among', 'groups', 'scorers']

const USUAL_FLAGS: Record<string, readonly string[] | undefined> = {
  fit: ['out', 'activate', ...GUARANTEE, 'splitter', 'streaming', 'scoreFrom', 'column'],
  evaluate: ['splits', 'report', 'json', ...GUARANTEE, 'splitter', 'scoreFrom', 'column'],
  plan: ['json', ...GUARANTEE, 'delta', 'column'],
}

/** The flags to show, or nothing where all are shown: by `--help all`, or since there are few. */
function findUsualFlags(command: Command): readonly string[] | undefined {
  const isTopLevel = command.parent?.parent === null
  const wantsAll = command.args.some(
    (word, at) => /^(-h|--help)$/.test(word) && command.args[at + 1] === 'all',
  )
  return isTopLevel && !wantsAll ? USUAL_FLAGS[command.name()] : undefined
}

export const shortHelp: HelpConfiguration = {
  visibleOptions(command) {
    const all = new Help().visibleOptions(command)
    const usual = findUsualFlags(command)
    return usual ? all.filter((option) => usual.includes(option.attributeName())) : all
  },
}

export function pointToFullHelp(program: Command): void {
  for (const command of program.commands) {
    command.addHelpText('after', () =>
      findUsualFlags(command) ? `\nFor every flag: claimgate ${command.name()} --help all` : '',
    )
  }
}
