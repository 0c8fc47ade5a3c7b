import type { Deal, Topic } from './topic.ts'

export function returns(deal: Deal): Topic {
  const [first] = deal('Larkmoor', 'Penhallow', 'Quillon', 'Tarnside', 'Brindlewick', 'Osier')
  const shop = `${first} ${deal('Outfitters', 'Home', 'Cycles', 'Books', 'Supply')[0]}`
  const [days, saleDays, wrongDays] = deal(14, 21, 28, 30, 45, 60)
  const [wait, wrongWait] = deal(3, 5, 7, 10)
  const [fee, wrongFee] = deal('3.50', '4.95', '6.25', '7.80')
  const [barred] = deal('Gift cards', 'Engraved items', 'Custom orders', 'Digital downloads')
  return {
    prompts: [`How do returns work at ${shop}?`, `Can I send an order back to ${shop}?`],
    opening: `${shop} returns policy.`,
    facts: [
      {
        source: `Full-price items can be returned within ${days} days of delivery, and sale items within ${saleDays} days.`,
        right: [
          `You can return full-price items within ${days} days of delivery.`,
          `For anything bought in a sale, you have ${saleDays} days.`,
        ],
        altered: `Sale items can be returned within ${wrongDays} days.`,
        twisted: `Full-price items can be returned within ${saleDays} days of delivery.`,
      },
      {
        source: `Refunds reach the original payment method in ${wait} working days.`,
        right: [
          `Your refund reaches the original payment method in ${wait} working days.`,
          `Expect your money back in ${wait} working days.`,
        ],
        altered: `Refunds usually take ${wrongWait} working days to arrive.`,
      },
      {
        source: `A return by post costs $${fee}, while a return in a store is free.`,
        right: [`A return by post costs $${fee}.`, 'Taking it to a store costs you nothing.'],
        altered: `You pay $${wrongFee} for return postage.`,
        twisted: 'A return by post is free.',
      },
      {
        source: `${barred} cannot be returned.`,
        right: [`${barred} cannot be returned, though.`, `${barred} are excluded.`],
        twisted: `${barred} can be returned.`,
      },
      {
        source: 'Items must be unused and in their original packaging.',
        right: [
          'Items must be unused and in the original packaging.',
          'Keep the item unused, in the box it came in.',
        ],
        altered: 'Lightly worn items are accepted too.',
      },
    ],
    inventions: [
      'A courier can collect the parcel from your door.',
      'Loyalty members get an extra 90 days.',
      'You will also receive a 10% voucher for your next purchase.',
      'Exchanges for another size ship overnight.',
    ],
  }
}

export function subscription(deal: Deal): Topic {
  const [service] = deal('Notewren', 'Ledgerloft', 'Pixelmarsh', 'Tasklark', 'Draftmoth', 'Vaultle')
  const [basic, wrongPrice] = deal(4, 6, 8, 9)
  const [team] = deal(15, 18, 24, 32)
  const [trial, kept, wrongDays] = deal(7, 14, 30, 60, 90)
  const [space, wrongSpace] = deal(20, 50, 100, 250)
  return {
    prompts: [`What should I know before paying for ${service}?`, `Explain ${service}'s plans.`],
    opening: `${service} billing help.`,
    facts: [
      {
        source: `The Basic plan costs $${basic} a month and the Team plan costs $${team} a month.`,
        right: [`The Basic plan costs $${basic} a month.`, `Team is priced at $${team} monthly.`],
        altered: `Basic is priced at $${wrongPrice} a month.`,
        twisted: `The Team plan costs $${basic} a month.`,
      },
      {
        source: `New accounts get a free trial of ${trial} days, with no card required.`,
        right: [
          `New accounts get a free trial of ${trial} days.`,
          'You can try it without giving a card.',
        ],
        altered: `The free trial lasts ${wrongDays} days.`,
        twisted: 'A card is required for the free trial.',
      },
      {
        source: `Every plan includes ${space} GB of storage.`,
        right: [`Each plan includes ${space} GB of storage.`, `You get ${space} GB on any plan.`],
        altered: `Every plan comes with ${wrongSpace} GB of storage.`,
      },
      {
        source: 'Only the account owner can cancel, on the Billing page; admins can view invoices.',
        right: [
          'Only the account owner can cancel, on the Billing page.',
          'Invoices are visible to admins.',
        ],
        altered: 'To cancel, you have to phone customer care.',
        twisted: 'Admins can cancel on the Billing page.',
      },
      {
        source: `After you cancel, your data is kept for ${kept} days and then deleted.`,
        right: [
          `Your data is kept for ${kept} days after you cancel.`,
          `Cancelling erases your data ${kept} days later.`,
        ],
        altered: 'Your data stays available forever after you cancel.',
      },
    ],
    inventions: [
      'Students and charities pay half price.',
      'Paying yearly saves you 20%.',
      'Live chat is staffed around the clock.',
      'Unused time is refunded automatically.',
    ],
  }
}
