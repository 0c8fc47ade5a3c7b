/** One thing that a source says, with ways to repeat it and ways to get it wrong. */
export interface Fact {
  source: string
  /** The first stays close to the source. The second is a paraphrase, which overlap doubts. */
  right: [close: string, loose: string]
  /** Contradicts the source with a value that the source lacks. */
  altered?: string
  /** Contradicts the source in the source's own words, which overlap cannot see. */
  twisted?: string
}

export interface Topic {
  prompts: string[]
  /** Opens the source. */
  opening: string
  facts: Fact[]
  /** Plausible, and backed by nothing in the source. */
  inventions: string[]
}

/** Gives the items in a random order, so that destructuring takes distinct ones. */
export type Deal = <Item>(...items: Item[]) => Item[]

export type TopicWriter = (deal: Deal) => Topic
