/**
 * The reading rules of one language. Each field lists lower-case entries, parted by commas. An entry
 * is a regular expression that matches whole words, unless its field says otherwise.
 *
 * Stored calibrations depend on these lists: a change to one is a new version of the reading rules.
 */
export interface Language {
  /** Whether every noun has a capital, so that a capital marks no name. */
  capitalisesNouns?: boolean
  /** Whether words are written with no space between them. */
  isUnspaced?: boolean

  /** Words with no content, parted by spaces. They also tell the language. */
  functionWords: string
  /** Words about the conversation or the text itself, parted by spaces. */
  talkWords: string
  /** Words that name a part of a document, parted by spaces. */
  sectionWords: string
  /** The numbers from two on, in order and parted by spaces. */
  numerals: string
  /** The endings of abstract nouns, which are no names. */
  nounEndings: string
  /** Endings that the words of the three lists may take. */
  inflections: string

  /** Verb forms that turn a phrase into a statement. */
  verbs: string
  /** Shapes of a headline whose verb is in no list: "Board approves merger". */
  headlines: string
  /** Reports of something done, or decided, for the user. */
  deeds: string
  /** Words that promise, rank or report a change, and so assert something wherever they stand. */
  boasts: string
  negations: string
  /** Where a new clause begins without a comma. */
  joiners: string
  /** Words that open the topic of a courtesy: "thanks for…". */
  topics: string
  /** Words that open a clause which is only supposed. */
  conditions: string
  /** Words that open a clause which is only asked about, and those of them that may describe too. */
  interrogatives: string
  relatives: string
  /** Words that join two phrases of a title, and those of them that offer a choice. */
  coordinators: string
  choices: string
  /** Words that open an example. */
  examples: string
  /** Nouns that a count of list items stands before. */
  countables: string
  /** "I", "you" and "our". */
  speakers: string
  listeners: string
  possessions: string
  /** Courtesies that allow or promise whatever follows them. */
  permissions: string
  /** A source or a length, as in "passage 2", whose number is no fact. */
  references: string

  /** Greetings, after which a name may stand. */
  greetings: string
  /** Thanks, apologies, wishes and offers of help. */
  courtesies: string
  /** Courtesies that mean yes after a question of fact. */
  assents: string
  /** How a question of fact opens, if it takes a yes or a no. */
  polarQuestions: string
  /** Admissions that the answer is not known. */
  admissions: string
  /** With a negation, a word for the sources and a verb of telling make an admission in any order. */
  sources: string
  tellings: string
  /** Courtesies that may repeat what the user said. */
  sympathies: string
  /** How a question, or a request for details, opens. */
  questions: string
  requests: string
  /** What makes a question carry a fact. */
  presumptions: string
  /** Phrases that announce what follows. */
  announcements: string
  /** Those that announce the whole answer. */
  prefaces: string
  /** Whole lines that a page carries apart from its content. */
  furniture: string

  /** Pronouns that open a sentence and stand for something named before. */
  pronouns: string
  /** Pronouns for a person, wherever they stand. */
  persons: string
  /** Signs of one person, whom a later pronoun in the sentence may stand for. */
  singulars: string
  /** Pronouns for a thing, inside a sentence. */
  objects: string
  /** Openings in which a pronoun stands for nothing. */
  impersonals: string
  /** Words that point back at the last sentence, alone or before a noun. */
  pointers: string
  /** Those that do so from inside a sentence. */
  innerPointers: string
  /** Words that set one of a kind against the rest: "another". */
  others: string
  /** The definite articles, and the indefinite ones. */
  articles: string
  indefinites: string
  /** Openings that carry on from the last sentence. */
  sequels: string
  /** Words that add to anything said before. */
  additions: string
  /** Openings that report a belief, which the next sentence may deny. */
  hearsay: string
  /** Openings that qualify or deny the last sentence. Plain text, so that a stream can look ahead. */
  caveats: string
  /** Words that do the same from inside a sentence. */
  innerCaveats: string
  /** Openings that warn of what follows. */
  warnings: string
  yes: string
  no: string
}
