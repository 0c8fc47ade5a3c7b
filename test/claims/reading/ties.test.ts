import { describe, expect, it } from 'vitest'
import { readRoles } from '../../../src/claims/reading/roles.ts'
import { tieScores } from '../../../src/claims/reading/ties.ts'
import { read } from './read.ts'

/** What stays when only the claims that hold `doubt` score low. */
function keep(response: string, doubt: string, options = {}) {
  const { claims, roles } = read(response, options)
  const scores = tieScores(
    claims.map(({ text }) => Number(!text.includes(doubt))),
    roles,
  )
  return claims.filter((_, index) => scores[index] > 0).map(({ text }) => text)
}

const FIRST = 'A helmet is included.'

describe.each([false, true])('with streaming %s', (streaming) => {
  /** Of pairs of sentences, those of which one outlives the other. */
  function listSurvivors(pairs: string, lost: 0 | 1) {
    return pairs
      .trim()
      .split(/\n\s*/)
      .filter((pair) => {
        const response = pair.replaceAll(' ¶ ', '\n\n')
        const { claims } = read(response)
        const doubt = claims.at(-lost)?.text ?? ''
        return keep(`${FIRST}\n\n${response}`, doubt, { streaming }).join() !== FIRST
      })
  }

  it('removes a sentence with the one that it points back at', () => {
    const pairs = `
      The tandem dates from 1950. It costs 20 euros.
      The tandem dates from 1950. It's red. Its bell is brass.
      Two guides work here. They also repair tyres.
      Maria Keller owns the shop. In 2019, she sold the vans.
      Maria Keller owns the shop. Later that year she sold the vans.
      Maria Keller owns the shop. Customers praise her.
      You can patch the tube with glue. This method takes an hour.
      You can patch the tube with glue. With this method, repairs take an hour.
      You can patch the tube with glue. Many riders prefer this approach.
      The road floods in spring. That is why tours stop in April.
      The road floods in spring. As a result, tours stop in April.
      The road floods in spring. Because of this, tours stop in April.
      We stock tandems and trikes. Both cost 20 euros.
      We stock tandems and trikes. Each of them costs 20 euros.
      We stock tandems and trikes. The latter are slower.
      A branch opened in Ghent. The branch employs six people.
      Spoke Cafe opened in May. The cafe serves soup.
      A storm is due on Monday. Although it may be loud, tours will run.
      One guest liked the tandem. Another guest liked the bell.
      Maria Keller owns the shop. Keller sold the vans.
      Guests reported issues with brakes. Mechanics try hard to fix these issues.
      A branch opened in Ghent. Six people work there.
      A tandem costs 20 euros. You can book it online.
      Das Tandem stammt von 1950. Es kostet 20 Euro.
      Man kann den Schlauch kleben. Diese Methode dauert eine Stunde.
      Zwei Führer arbeiten hier. Sie reparieren auch Reifen.
      Le tandem date de 1950. Il coûte 20 euros.
      On peut coller la chambre. Cette méthode prend une heure.
      El tándem es de 1950. Cuesta 20 euros.
      Se puede pegar la cámara. Este método tarda una hora.
      双人车产于1950年。它的价格是20欧元。
      可以用胶水修补内胎。这种方法需要一个小时。`
    expect(listSurvivors(pairs, 0)).toEqual([])
  })

  it('removes a statement with its caveat or denial', () => {
    const pairs = `
      Tandems can be returned late. However, a fee applies on Sundays.
      Tandems can be returned late. ¶ **However**, a fee applies on Sundays.
      Tandems can be returned late. But not on Sundays.
      Tandems can be returned late. This does not apply to students.
      Tandems can be returned late. Unfortunately, Sundays are excluded.
      Tandems can be returned late. That said, a fee applies.
      Tandems can be returned late. Nevertheless, a fee applies.
      Tandems can be returned late. Just be aware that a fee applies.
      Some say that cycling harms the knees. This is a myth.
      Some say that cycling harms the knees. In fact, it strengthens them.
      Some say that cycling harms the knees. Doctors have found no sign of harm.
      Tandems darf man später abgeben. Allerdings kostet das eine Gebühr.
      On peut rendre le tandem plus tard. Cependant, des frais s'appliquent.
      El tándem se puede devolver tarde. Sin embargo, hay un recargo.
      双人车可以晚些归还。但是周日需要付费。`
    expect(listSurvivors(pairs, 1)).toEqual([])
  })

  it('keeps a "no" and its explanation together', () => {
    const pairs = `
      No. Bicycles must be back by six.
      No, that is too late. Bicycles must be back by six.
      Unfortunately not. Bicycles must be back by six.
      I'm afraid that won't be possible. Bicycles must be back by six.
      Sorry, you can't. Bicycles must be back by six.
      No, you cannot keep the tandem overnight at your hotel. Bicycles must be back by six.
      Nein, das geht nicht. Die Räder müssen um sechs zurück sein.
      Non, c'est trop tard. Les vélos doivent rentrer à six heures.
      No, es demasiado tarde. Las bicicletas se devuelven a las seis.
      不行。自行车必须在六点前归还。`
    expect(listSurvivors(pairs, 0)).toEqual([])
    expect(listSurvivors(pairs, 1)).toEqual([])
  })

  it('leaves sentences that stand alone', () => {
    for (const second of [
      'It is important to wear a helmet.',
      'Locks cost 2 euros, and they are sturdy.',
      'This year, locks cost 2 euros.',
      'There is a pump by the door.',
    ]) {
      expect(keep(`The tandem dates from 1950. ${second}`, '1950', { streaming })).toEqual([second])
    }
  })

  it('removes items with a heading or lead-in that asserts something, and no others', () => {
    const response =
      '## Hire\n\n- Bicycles cost 12 euros.\n\n## Tandem, winner of the Golden Spoke\n\n- Seats two.'
    expect(keep(response, 'Golden', { streaming })).toEqual(['Hire', 'Bicycles cost 12 euros.'])
    const leadIn = `${FIRST}\n\nThe board rejected these in 2019:\n\n- Close the shop.\n\nLocks cost 2 euros.`
    expect(keep(leadIn, '2019', { streaming })).toEqual([FIRST, 'Locks cost 2 euros.'])
  })

  it('removes a plain heading only with all that is under it', () => {
    const response =
      '## Hire\n\nBicycles cost 12 euros.\n\n## Risks\n\nBrakes fail.\n\nHope that helps!'
    expect(keep(response, 'Brakes', { streaming })).toEqual([
      'Hire',
      'Bicycles cost 12 euros.',
      'Hope that helps!',
    ])
  })

  it('never leaves a count over fewer items', () => {
    const response = 'Follow these three steps:\n\n1. Pay.\n2. Sign the form.\n3. Ride off.'
    expect(keep(response, 'Sign', { streaming })).not.toContain('Follow these three steps:')
  })

  it('keeps courtesies while some fact stays, and not after', () => {
    expect(keep(`Sure! ${FIRST} Boats cost 3 euros.`, 'Boats', { streaming })).toEqual([
      'Sure!',
      FIRST,
    ])
    expect(keep('Sure! Boats cost 3 euros. Anything else?', 'Boats', { streaming })).toEqual([])
  })
})

it('honours a caveat from inside a sentence, where the whole answer is at hand', () => {
  expect(keep('Tandems can be returned late. A fee, however, applies.', 'fee')).toEqual([])
})

it('ties atomic claims as their sentences are tied', () => {
  const response = 'The tandem is red and old. It costs 20 euros.'
  const claims = [
    { text: 'The tandem is red.', span: [0, 26] },
    { text: 'The tandem is old.', span: [0, 26] },
    { text: 'The tandem costs 20 euros.', span: [27, 45] },
  ]
  const roles = readRoles(response, claims, { prompt: '', context: '', streaming: false })
  expect(tieScores([0.1, 0.4, 0.9], roles)).toEqual([0.1, 0.4, 0.4])
})
