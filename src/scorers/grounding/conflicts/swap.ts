import { LIGHT, NAME, NUMBER } from '../../lexical/tokens.ts'
import { type Alignment, countBits, type Sentence, type Word } from '../alignment.ts'
import * as Mark from '../marks.ts'
import { findSingleTerms, measureCloseness, measureCover } from './fit.ts'

/** A sentence's words that it and another each have just once, by which their orders are compared. */
interface Landmark {
  word: Word
  /** The last link since the landmark before. */
  link: number
}

function listLandmarks({ words }: Sentence, single: number): Landmark[] {
  const landmarks: Landmark[] = []
  let link = 0
  for (const word of words) {
    link = word.flags & Mark.LINK || link
    if (!(word.bit & single)) continue
    landmarks.push({ word, link })
    link = 0
  }
  return landmarks
}

/** Whether two parties have changed places around the landmarks from `first` to `last` of the claim. */
function isSwappedAround(
  here: Landmark[],
  there: Landmark[],
  places: number[],
  first: number,
  last: number,
): boolean {
  const [start, end] = [places[first], places[last]]
  const [left, right] = [here[first - 1].word, here[last + 1].word]
  const [leftThere, rightThere] = [places[first - 1], places[last + 1]]
  if (
    left.clause !== right.clause ||
    (left.flags | right.flags) & LIGHT ||
    (left.flags ^ right.flags) & NUMBER
  )
    return false
  if (there[leftThere].word.clause !== there[rightThere].word.clause) return false
  if (here[first].word.place - left.place > 3 || right.place - here[last].word.place > 3)
    return false
  const { link } = here[last + 1]
  const linkThere = there[end + 1]?.link
  if (leftThere < start && rightThere > end) {
    // "A was bought by B" for "A bought B".
    const isPassive = link === Mark.BY
    const [passive, active] = isPassive ? [here[first], there[start]] : [there[start], here[first]]
    if (passive.link !== Mark.BE || active.link === Mark.BE || right.flags & NUMBER) return false
    return isPassive ? linkThere === 0 : link === 0 && linkThere === Mark.BY
  }
  if (!(leftThere > end && rightThere < start) || leftThere - end > 3 || start - rightThere > 3)
    return false
  return (
    link === linkThere &&
    link !== Mark.JOINED &&
    link !== Mark.BE &&
    here[first].link === there[start].link
  )
}

/** "From B to A" for "from A to B". */
function isTurnedRound(here: Landmark[], there: Landmark[], places: number[]): boolean {
  const goes = (from: number, to: number): boolean =>
    here.some(({ link }, at) => link === from && there[places[at]].link === to)
  return goes(Mark.FROM, Mark.TO) && goes(Mark.TO, Mark.FROM)
}

/** Who did what to whom is the other way round in the sentence that shares most with the claim. */
export function findSwap({ claim, best, weighty, known }: Alignment): number {
  if (best === undefined || 2 * countBits(best.reach & weighty) < countBits(weighty)) return 0
  const single = findSingleTerms(claim, best)
  if (countBits(single) < 2) return 0
  const here = listLandmarks(claim, single)
  const there = listLandmarks(best, single)
  const places = here.map(({ word }) => there.findIndex((other) => other.word.bit === word.bit))
  if (isTurnedRound(here, there, places))
    return countBits(best.reach & weighty) / countBits(weighty)
  for (let first = 1; first < here.length - 1; first++) {
    for (let last = first; last < here.length - 1; last++) {
      const { word } = here[last]
      if (last > first && places[last] !== places[last - 1] + 1) break
      if (word.flags & Mark.MUTUAL || (word.flags ^ there[places[last]].word.flags) & Mark.INVERTED)
        break
      if (last === first && word.flags & (NAME | NUMBER) && !(word.flags & Mark.LINK)) break
      if (!isSwappedAround(here, there, places, first, last)) continue
      const twin = there[places[last]].word
      return measureCover(word, best, weighty, known, 3) * measureCloseness(word, twin, weighty)
    }
  }
  return 0
}
