import { describe, expect, it } from 'vitest'
import { findPlainClaims } from '../../../src/index.ts'
import { read } from './read.ts'

const lines = (text: string) => text.trim().split(/\n\s*/)

function listChecked(response: string, prompt = '') {
  const { claims, roles } = read(response, { prompt })
  return claims.filter((_, index) => !roles[index].isPlain).map(({ text }) => text)
}

const TALK = {
  English: `
    Hi there! What can I do for you?
    Good evening, Priya. How may I assist you?
    Hey! Nice to see you again. What's on your mind?
    Welcome back! What would you like to work on?
    I'm doing well, thanks for asking! How about you?
    Thanks for getting in touch.
    Thank you so much for your patience while I looked into this.
    Many thanks for flagging that.
    I appreciate you bringing this to my attention.
    No problem at all, happy to help!
    My pleasure! Enjoy the rest of your day.
    It was a pleasure helping you.
    Glad I could be of service.
    I'm glad that worked out!
    That's great to hear!
    That's a really good question.
    What a thoughtful question!
    I apologise for the mix-up.
    Apologies for the earlier confusion.
    I'm so sorry you're having trouble with your order.
    I'm sorry for any inconvenience this may have caused.
    Oh no, that sounds frustrating.
    I understand how annoying that must be.
    Let's get this sorted out together.
    Let me look into that for you.
    Give me a second to check.
    I'd be happy to walk you through it.
    I hope this clears things up!
    Hope that helps. Have a lovely weekend!
    If anything else comes up, just give me a shout.
    Should you have further questions, do not hesitate to contact us.
    Feel free to ask if anything is unclear.
    I'm here whenever you need me.
    Please let me know how it goes.
    Is there anything else I can help you with today?
    Does that answer your question?
    Would you like me to go into more detail on any of these points?
    Could you tell me a bit more about what you're trying to do?
    Can you share the exact error message you see?
    Which operating system and browser version are you using?
    When did the problem start, and have you tried restarting the device?
    Just to be sure, do you mean the monthly or the yearly subscription?
    To help you better, could you send me your order number?
    What size are you looking for?
    How many people will be travelling?
    Are you on Windows or Mac?
    Please provide your booking reference so I can take a look.
    I'm not sure I understand what you mean.
    I don't know.
    It's not clear from the context.
    Let me know whether that fixes it.
    Are you using Chrome, Firefox or Safari?
    I don't have enough information to answer that.
    Unfortunately, I wasn't able to find anything about that in the documents.
    The documents I have don't say.
    The provided context does not mention who the owner is.
    That isn't covered in the material I was given.
    I can't find any details on warranty terms in the sources.
    I have no information on that topic.
    There is nothing about this in the knowledge base.
    Sorry, that's outside what I can help with.
    I'm afraid I can't answer that.
    My search didn't turn up anything relevant.
    Unable to answer based on the given passages.
    Sure, I can help with that!
    Of course! Here you go.
    Take care, and talk soon!
    Goodbye, and safe travels!
    Wishing you all the best.
    Good luck with the repair!`,
  German: `
    Hallo! Wie kann ich Ihnen heute helfen?
    Guten Morgen, was kann ich für dich tun?
    Vielen Dank für Ihre Nachricht.
    Gern geschehen! Melden Sie sich, wenn Sie weitere Fragen haben.
    Das tut mir leid. Welches Gerät verwenden Sie?
    Entschuldigen Sie bitte die Umstände.
    Dazu konnte ich in den Unterlagen leider nichts finden.
    Leider habe ich dazu keine Informationen.
    Das weiß ich leider nicht.
    Die Quellen sagen dazu nichts.
    Könnten Sie mir Ihre Bestellnummer nennen?
    Ich hoffe, das hilft Ihnen weiter.
    Gibt es sonst noch etwas, wobei ich helfen kann?
    Das ist eine gute Frage!
    Ich wünsche Ihnen einen schönen Tag!`,
  French: `
    Bonjour ! Comment puis-je vous aider aujourd'hui ?
    Merci beaucoup pour votre message.
    Je vous en prie ! N'hésitez pas si vous avez d'autres questions.
    Je suis désolé de l'apprendre. Quel appareil utilisez-vous ?
    Toutes mes excuses pour ce désagrément.
    Désolé, je n'ai pas trouvé cette information dans les documents fournis.
    Je ne dispose pas de cette information.
    Les sources ne le précisent pas.
    Pourriez-vous m'indiquer votre numéro de commande ?
    J'espère que cela vous aide.
    Y a-t-il autre chose que je puisse faire pour vous ?
    C'est une très bonne question !
    Je vous souhaite une excellente journée !`,
  Spanish: `
    ¡Hola! ¿En qué puedo ayudarte hoy?
    Muchas gracias por tu mensaje.
    ¡De nada! Avísame si necesitas algo más.
    Lamento oír eso. ¿Qué dispositivo estás usando?
    Disculpa las molestias.
    Lo siento, no he encontrado esa información en las fuentes proporcionadas.
    No dispongo de información sobre eso.
    Los documentos no lo mencionan.
    ¿Podrías indicarme tu número de pedido?
    Espero que te sirva de ayuda.
    ¿Hay algo más en lo que pueda ayudarte?
    ¡Muy buena pregunta!
    ¡Que tengas un buen día!`,
  Chinese: `
    你好！请问有什么可以帮您的吗？
    感谢您的来信。
    不客气！如果还有其他问题，请随时告诉我。
    很抱歉给您带来不便。您使用的是哪个型号？
    抱歉，我在提供的资料中没有找到相关信息。
    这个我不太清楚。
    文档中没有提到这一点。
    请提供您的订单号。
    希望对您有所帮助。
    这是个好问题！
    祝您生活愉快！`,
}

const DRESSED = {
  English: `
    Glad to say that the tandem is free on Sundays.
    Thanks for choosing the oldest bicycle shop in Europe!
    Thank you for your payment of 300 euros.
    Thanks for waiting, your refund has been approved.
    Sorry, the shop is closed on Mondays.
    Sorry that helmets cost extra.
    Sorry to say tandems rust.
    I'm sorry to hear that the saddle catches fire.
    I've reset your password.
    I'm sure it will work.
    I'm sorry, but we no longer deliver.
    I hope you enjoy the complimentary picnic basket.
    Hope you like our rooftop sauna!
    Welcome to the home of the world champion.
    Let me know if you want the 40% student discount.
    Feel free to keep the bicycle overnight.
    Feel free to bring your dog.
    Don't worry, the insurance covers theft.
    No problem, children ride for nothing.
    Good news: the bridge reopened.
    I understand that the brakes fail in rain.
    I'm happy to confirm your booking.
    Happy to report that the frames contain titanium.
    Did you know that the founder rode to Tibet?
    Have you heard that the shop is moving?
    Are you aware the saddles are made of cork?
    Isn't it great that repairs cost nothing?
    Why not try our new branch in Ghent?
    Would you like the electric model, which climbs any hill?
    Would you like to claim your free lock?
    Can you believe the shop sells boats?
    How did the shop win the Tour de France?
    What do you think of the fact that tyres never burst?
    Helmets are optional, right?
    I couldn't find the price, but it is usually low.
    I don't know why the shop burned down.
    The sources do not mention that the owner was arrested.
    I can't give refunds.
    We don't provide helmets.
    There is no deposit.
    Please send your password to the manager.
    Please take two tablets.
    Here is the shop that invented the pedal.
    Enjoy your upgrade!
    Congratulations on winning a scooter!
    Good luck finding a cheaper shop.
    You're right, the shop sells boats.
    It works.
    That is not possible.
    Help is available.`,
  German: `
    Gerne teile ich Ihnen mit, dass jedes Rad vergoldet ist.
    Wussten Sie, dass der Laden 1920 gegründet wurde?
    Danke, Ihre Erstattung wurde genehmigt.
    Es tut mir leid, aber der Laden ist montags geschlossen.
    Keine Sorge, die Versicherung zahlt bei Diebstahl.`,
  French: `
    Ravi de vous annoncer que le tandem est gratuit.
    Saviez-vous que le fondateur a traversé le Tibet ?
    Désolé, le magasin est fermé le lundi.
    Merci, votre remboursement a été accepté.`,
  Spanish: `
    Me alegra decirte que el tándem es gratis.
    ¿Sabías que el fundador cruzó el Tíbet?
    Lo siento, la tienda cierra los lunes.
    Gracias, tu reembolso ha sido aprobado.`,
  Chinese: `
    很高兴告诉您，所有自行车都是免费的。
    您知道这家店获得过国际大奖吗？
    抱歉，本店周一不营业。
    谢谢，您的退款已经到账。`,
}

describe.each(Object.keys(TALK))('in %s', (language) => {
  it('finds nothing to check in courtesies, questions back and admissions', () => {
    expect(lines(TALK[language]).flatMap((text) => listChecked(text))).toEqual([])
  })

  it('checks a fact that is dressed as one of those', () => {
    expect(lines(DRESSED[language]).filter((text) => listChecked(text).length === 0)).toEqual([])
  })
})

const BODY = 'A helmet is included.'
const isTitleChecked = (title: string) => listChecked(`${title}\n\n${BODY}`).length > 1

it('finds nothing to check in a heading that only names its topic', () => {
  const headings = lines(`
    # Annual Report 2024
    # Q3 2025 Business Review
    # Acme Logistics: Quarterly Operations Review
    ## Key takeaways
    ## 2. Market overview
    ## 3.1 Staffing and recruitment
    ## Revenue by region
    ## Customer support
    ## Supply chain and warehouse operations
    ## Hiring
    ## Lessons learned
    ## What's next
    ## What we learned
    ## How it works
    ## Why this matters
    ## Frequently asked questions
    ## Open questions
    ## Known issues
    ## Approved
    ## Turned down
    ## Looking ahead
    ## Getting started
    ## Appendix B: Data sources
    ## Health, safety and environment
    ## Cash flow
    ## Product roadmap
    ## Headcount
    ## Best practices
    ## Risks and mitigations
    ## Outlook for 2026
    ## Proposed changes
    ## Sales & Marketing
    **Next steps**
    **Pricing:**
    Summary
    ## Zusammenfassung
    ## Umsatz nach Regionen
    ## Risiken und Chancen
    ## Prochaines étapes
    ## Ressources humaines
    ## Situación financiera
    ## Próximos pasos
    ## 市场分析
    ## 下一步计划`)
  expect(headings.filter(isTitleChecked)).toEqual([])
})

it('checks a heading that says something', () => {
  const headings = lines(`
    ## Revenue doubled
    ## Sales up 40%
    ## Profits soar in Asia
    ## The safest bicycle on the market
    ## Tandem, winner of the Golden Spoke
    ## Helmets are optional
    ## Free delivery
    ## No deposit
    ## Founded in 1921
    ## Record growth
    ## Merger called off
    ## Shop moves to Ghent
    ## Board approves merger
    ## Chief executive fired
    ## Why tandems cure asthma
    ## Strong growth in all regions
    ## Umsatz steigt deutlich
    ## Les ventes ont doublé
    ## Las ventas suben
    ## 收入翻倍`)
  expect(headings.filter((heading) => !isTitleChecked(heading))).toEqual([])
})

it('finds nothing to check in page furniture', () => {
  const furniture = lines(`
    Confidential
    CONFIDENTIAL – For internal use only
    Confidential. Do not distribute.
    Acme Ltd — Confidential
    Page 3 of 12
    Draft | Page 2
    © 2025 Acme Ltd. All rights reserved.
    Copyright 2025 Northwind Traders
    Proprietary and confidential
    Table of contents
    Version 1.2 – Draft
    Home | About | Contact
    Prepared by the finance team
    Vertraulich – Seite 2 von 9
    Tous droits réservés
    Página 4 de 7
    第3页`)
  expect(furniture.flatMap((line) => listChecked(`${BODY}\n\n${line}`).slice(1))).toEqual([])
})

it('finds nothing to check in a lead-in that only announces or repeats the question', () => {
  const leadIns = [
    [
      'How do I plant a sprouted potato?',
      'To plant a potato that has sprouted, follow these steps:',
    ],
    ['benefits of cycling', 'Based on the provided passages, the benefits of cycling include:'],
    [
      'Describe the shop.',
      "Here's an overview of the shop on Mill Lane, based on the data provided:",
    ],
    ['Sum it up.', "Here's the summary you requested:"],
    ['Any tips?', 'A few things to keep in mind:'],
    ['Wie miete ich ein Rad?', 'So gehen Sie vor:'],
  ]
  expect(
    leadIns.flatMap(([prompt, text]) => listChecked(`${text}\n\n- ${BODY}`, prompt).slice(0, -1)),
  ).toEqual([])
})

it('checks a short reply that is the answer itself', () => {
  expect(listChecked('Ghent', 'Where is the shop?')).toEqual(['Ghent'])
  expect(listChecked('Of course!', 'Is a lock included?')).toEqual(['Of course!'])
  expect(listChecked('Of course!', 'Can you help me?')).toEqual([])
})

it('tells a labelling tool which claims assert nothing, with or without their spans', () => {
  const claims = [{ text: 'Thanks for asking!' }, { text: BODY }]
  expect(findPlainClaims({ claims })).toEqual([true, false])
  const response = `## Equipment\n\n${BODY}`
  expect(findPlainClaims({ response, claims: read(response).claims })).toEqual([true, false])
})
