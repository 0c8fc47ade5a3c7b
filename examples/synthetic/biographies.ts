import type { Deal, Topic } from './topic.ts'

const GIVEN_NAMES = ['Ilsabet', 'Marisel', 'Odaline', 'Teodra', 'Yevane', 'Nerida', 'Sunniva']
const MENS_NAMES = ['Anselm', 'Corwin', 'Davor', 'Emeric', 'Joram', 'Lucan', 'Tavish']
const SURNAMES = ['Varnhollow', 'Okrande', 'Tessimer', 'Quarrendel', 'Brisvold', 'Maldrecht']
const TOWNS = ['Eldermouth', 'Carrowick', 'Port Senna', 'Dunmarrow', 'Velisk', 'Ashkeld', 'Orrinby']

export function scientist(deal: Deal): Topic {
  const [surname, mentor, stranger] = deal(...SURNAMES)
  const name = `${deal(...GIVEN_NAMES)[0]} ${surname}`
  const [home, university, elsewhere] = deal(...TOWNS)
  const [born, wrongBorn] = deal(1898, 1903, 1907, 1911, 1914)
  const [field, wrongField] = deal('botany', 'geology', 'chemistry', 'zoology')
  const [subject] = deal('salt marshes', 'peat bogs', 'limestone caves', 'mountain lakes')
  const [published, wrongYear] = deal(1946, 1949, 1952, 1957)
  const [retired] = deal(1968, 1971, 1975)
  return {
    prompts: [`Who was ${name}?`, `Write a short biography of ${name}.`],
    opening: `${name} was a field scientist.`,
    facts: [
      {
        source: `She was born in ${home} in ${born} and later moved to ${university}.`,
        right: [`${name} was born in ${home} in ${born}.`, `${surname} was a native of ${home}.`],
        altered: `${name} was born in ${elsewhere} in ${wrongBorn}.`,
        twisted: `${name} was born in ${university} in ${born}.`,
      },
      {
        source: `She studied ${field} under Professor ${mentor}.`,
        right: [
          `She studied ${field} under Professor ${mentor}.`,
          `Professor ${mentor} taught her ${field}.`,
        ],
        altered: `She trained in ${wrongField} with Professor ${stranger}.`,
        twisted: `Professor ${mentor} studied ${field} under her.`,
      },
      {
        source: `Her survey of ${subject}, published in ${published}, became a standard reference.`,
        right: [
          `Her survey of ${subject} was published in ${published}.`,
          `Her work on ${subject} came to be a standard text.`,
        ],
        altered: `Her survey of ${subject} appeared in ${wrongYear}.`,
        twisted: `Her survey of ${subject} was published in ${retired}.`,
      },
      {
        source: 'She was offered the post of dean but declined it.',
        right: ['She declined the post of dean.', 'She turned down an offer to become dean.'],
        twisted: 'She held the post of dean.',
      },
      {
        source: `She retired in ${retired} and left her notebooks to the town library.`,
        right: [`She retired in ${retired}.`, 'Her notebooks went to the town library.'],
        altered: 'Her notebooks were lost in a fire.',
      },
    ],
    inventions: [
      'A species of moss is named after her.',
      'She led two expeditions to the Arctic.',
      'She received the Royal Medal in 1962.',
      'Her three children all became doctors.',
    ],
  }
}

export function composer(deal: Deal): Topic {
  const [surname, poet] = deal(...SURNAMES)
  const name = `${deal(...MENS_NAMES)[0]} ${surname}`
  const [home, stage, elsewhere] = deal(...TOWNS)
  const [instrument, sisters, wrongInstrument] = deal('cello', 'organ', 'oboe', 'viola', 'harp')
  const [operas, symphonies, wrongCount] = deal('three', 'four', 'six', 'seven', 'nine')
  const [opera] = deal('The Glass Orchard', 'The Winter Ferry', 'A Crown of Reeds', 'The Tide Bell')
  const [premiere, wrongYear] = deal(1871, 1876, 1883, 1888)
  const [died, wrongDied] = deal(1902, 1909, 1913, 1921)
  return {
    prompts: [`Tell me about the composer ${name}.`, `What is ${name} known for?`],
    opening: `${name} was a composer from ${home}.`,
    facts: [
      {
        source: `As a child he played the ${instrument}, while his sister played the ${sisters}.`,
        right: [
          `${name} played the ${instrument} as a child.`,
          `${surname} took up the ${instrument} when he was young.`,
        ],
        altered: `${name} began his career on the ${wrongInstrument}.`,
        twisted: `As a child ${name} played the ${sisters}.`,
      },
      {
        source: `He wrote ${operas} operas and ${symphonies} symphonies.`,
        right: [`He wrote ${operas} operas.`, `His output includes ${symphonies} symphonies.`],
        altered: `He completed ${wrongCount} symphonies.`,
        twisted: `He wrote ${symphonies} operas and ${operas} symphonies.`,
      },
      {
        source: `His best-known opera, ${opera}, opened in ${stage} in ${premiere}.`,
        right: [
          `${opera}, his best-known opera, opened in ${premiere}.`,
          `He is remembered above all for ${opera}.`,
        ],
        altered: `${opera} had its premiere in ${elsewhere} in ${wrongYear}.`,
        twisted: `His opera ${opera} opened in ${home}.`,
      },
      {
        source: `The poet ${poet} wrote the words for all of his songs.`,
        right: [
          `The poet ${poet} wrote the words for his songs.`,
          `His songs set texts by ${poet}.`,
        ],
        twisted: 'He wrote the words for all of his songs.',
      },
      {
        source: `He died in ${died}, leaving a requiem unfinished.`,
        right: [`He died in ${died}.`, 'He never completed his requiem.'],
        altered: `He died in ${wrongDied}, soon after finishing a requiem.`,
      },
    ],
    inventions: [
      'He conducted the court orchestra for twenty years.',
      'In later life he lost his hearing.',
      'A festival is held in his honour every June.',
      'He toured America twice.',
    ],
  }
}
