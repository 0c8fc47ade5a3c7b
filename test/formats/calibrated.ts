import { fit } from '../../src/library.ts'
import { fixture } from './reading.ts'

export const SOURCES = fixture('sources.txt')

const TRUE = 'Every plan includes 100 GB of storage.'
const FALSE = 'The Team plan adds badgers, comets and gondolas.'

/** Its threshold lies between what the sources say and what shares no word with them. */
export const calibration = await fit(
  Array.from({ length: 30 }, (_, index) => ({
    prompt: `Question ${index}`,
    context: `${SOURCES} Page ${index}.`,
    response: `${`${TRUE} `.repeat(5)}${FALSE}`,
    errors: [[(TRUE.length + 1) * 5, (TRUE.length + 1) * 5 + FALSE.length]],
  })),
  { scorers: ['grounding'], combine: 'mean' },
)

/** A word from each claim of the fixtures that the sources do not support. */
export const UNSUPPORTED = /Zebras|Quuxcorp|Penguins|Volcanic|Astronauts|Walrus|doubloons/i
