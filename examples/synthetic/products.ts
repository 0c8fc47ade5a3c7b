import type { Deal, Topic } from './topic.ts'

const MAKERS = ['Halvoren', 'Corvane', 'Isbrook', 'Meridell', 'Tolvik', 'Anselby', 'Rennix']

export function headphones(deal: Deal): Topic {
  const name = `${deal(...MAKERS)[0]} ${deal('Drift', 'Hush', 'Arc', 'Tempo', 'Nook')[0]}`
  const [withIt, wrongHours] = deal(18, 22, 26, 28)
  const [without] = deal(36, 40, 44, 55)
  const [grams, wrongGrams] = deal(195, 230, 254, 280, 310)
  const [colour, second, wrongColour] = deal('black', 'sand', 'navy', 'olive', 'silver')
  const [years, wrongYears] = deal('two', 'three', 'five')
  return {
    prompts: [`Are the ${name} headphones good for travel?`, `Describe the ${name} headphones.`],
    opening: `The ${name} is a pair of wireless over-ear headphones.`,
    facts: [
      {
        source: `The battery lasts ${withIt} hours with noise cancelling on and ${without} hours with it off.`,
        right: [
          `The battery lasts ${withIt} hours with noise cancelling on.`,
          `Turn noise cancelling off and they run for ${without} hours.`,
        ],
        altered: `You get ${wrongHours} hours of listening with noise cancelling on.`,
        twisted: `The battery lasts ${without} hours with noise cancelling on.`,
      },
      {
        source: `They weigh ${grams} grams and fold flat.`,
        right: [`They fold flat and weigh ${grams} grams.`, `Their weight is ${grams} grams.`],
        altered: `They weigh only ${wrongGrams} grams.`,
      },
      {
        source: 'A USB-C cable is included, but the travel case is sold separately.',
        right: ['A USB-C cable is included.', 'You have to buy the travel case on its own.'],
        twisted: 'The travel case is included.',
      },
      {
        source: `They come in ${colour} or ${second} only.`,
        right: [`They come in ${colour} or ${second}.`, `The colours are ${second} and ${colour}.`],
        altered: `You can get them in ${wrongColour}.`,
      },
      {
        source: `The warranty runs for ${years} years and does not cover water damage.`,
        right: [`The warranty runs for ${years} years.`, 'Water damage is not under warranty.'],
        altered: `They are guaranteed for ${wrongYears} years.`,
        twisted: 'The warranty does cover water damage.',
      },
    ],
    inventions: [
      'Ten minutes of charging gives five hours of play.',
      'A companion app lets you tune the bass.',
      'They won a design award in 2021.',
      'An airline adapter comes in the box.',
    ],
  }
}

export function coffeeMaker(deal: Deal): Topic {
  const name = `${deal(...MAKERS)[0]} ${deal('Morning', 'Crema', 'Pour', 'Ember', 'Duet')[0]}`
  const [litres, wrongLitres] = deal('1.2', '1.4', '1.8', '2.1')
  const [seconds, minutes, wrongTime] = deal(20, 25, 35, 40, 45)
  const [price, wrongPrice] = deal(129, 179, 219, 349)
  const [steps, wrongSteps] = deal(8, 12, 15, 18)
  return {
    prompts: [`Summarise the ${name} for a shopper.`, `What do I get with the ${name}?`],
    opening: `The ${name} is a coffee maker with a built-in grinder.`,
    facts: [
      {
        source: `Its removable water tank holds ${litres} litres.`,
        right: [`The water tank holds ${litres} litres.`, 'You can take the water tank out.'],
        altered: `The tank has room for ${wrongLitres} litres of water.`,
      },
      {
        source: `It heats up in ${seconds} seconds and switches off after ${minutes} minutes unused.`,
        right: [
          `It heats up in ${seconds} seconds.`,
          `Left idle for ${minutes} minutes, it turns itself off.`,
        ],
        altered: `It is ready to brew in ${wrongTime} seconds.`,
        twisted: `It heats up in ${minutes} seconds.`,
      },
      {
        source: `The grinder has steel burrs and ${steps} settings.`,
        right: [`The grinder has ${steps} settings.`, 'Beans are ground by steel burrs.'],
        altered: `The ceramic grinder offers ${wrongSteps} settings.`,
      },
      {
        source: 'The drip tray is dishwasher safe; the milk jug must be washed by hand.',
        right: ['The milk jug must be washed by hand.', 'The drip tray can go in a dishwasher.'],
        twisted: 'The milk jug is dishwasher safe.',
      },
      {
        source: `It costs $${price}, including delivery.`,
        right: [`The ${name} costs $${price}, including delivery.`, `The price is $${price}.`],
        altered: `It sells for $${wrongPrice}.`,
      },
    ],
    inventions: [
      'You can start it from your phone over Wi-Fi.',
      'It also accepts coffee pods.',
      'Reviewers call it the quietest in its class.',
      'A timer can brew your first cup at dawn.',
    ],
  }
}
