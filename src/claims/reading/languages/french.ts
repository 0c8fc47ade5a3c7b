import type { Language } from '../language.ts'

const SOURCE = '(?:sources?|documents?|textes?|contexte|passages?|extraits?)'

export const french: Language = {
  functionWords: `le la les l un une des du de d ce cet cette ces c cela ça ceci je j me m moi mon ma
    mes nous notre nos tu te t toi ton ta tes vous votre vos il elle ils on se s y en qui que qu quoi
    quel quelle quels quelles comment quand où si et ou mais donc aussi très plus encore beaucoup bien
    tout toute tous toutes autre autres quelque quelques chose à au aux dans sur pour par avec sans
    selon après concernant suis es est êtes sont être été ai as a avez avons ont avoir aura sera
    serai peux puis peut pouvez pourriez pu ne n pas ici là aujourd hui maintenant vraiment plaît
    rien aucun aucune puisse puissiez pourrais voudrais serais avais dont vers chez déjà alors lui`,
  talkWords: `bonjour bonsoir salut merci désolé désolée bienvenue sûr bon bonne excellente aider aide
    aidé aidera utile utiles question questions demande message réponse répondre répond savoir besoin
    souhaitez voulez entendre apprendre dire expliquer préciser précisions comprendre trouver donner
    poser contacter contactés contacté information informations renseignements détails source sources
    documents texte contexte fournis fournies fourni disponibles supplémentaires suivant suivante
    suivants suivantes suit suivez dessous ci bref principaux principales étape étapes conseils points
    exemple options raisons commande patience temps instant journée soirée problème problèmes gêne
    occasionnée désagrément confusion retard erreur retour compréhension intérêt malheureusement
    exactement sujet faire souhaite plaisir frustration
    excuses malentendu attente soucis souci difficultés ravi ravie heureux vérifier regarder voir
    laissez permettez recherche trouvé sais certain certaine clair claire éclaircissement
    assistance renseigner disposition bientôt moment désagréments causé causée prie signalé
    aimeriez
    reste restons recontacter revenir solliciter dommage super génial parfait étrange
    compréhensible frustrant`,
  sectionWords: `faits marquants clés résumé synthèse aperçu introduction conclusion rapport bilan trimestriel annuel
    résultats analyse recommandations risques perspectives prochaines annexe références sommaire table
    matières remarques objectifs méthodologie avantages inconvénients ingrédients prérequis
    comparaison description calendrier stratégie chapitre partie
    chiffre affaires ventes budget coûts finances financière ressources marché clients produits
    projet projets trimestre année situation prévisions tableau figure`,
  numerals: 'deux trois quatre cinq six sept huit neuf dix onze douze',
  nounEndings: '[ts]ions?, ments?, ités?, [ae]nces?, ages?, ures?, iques?',
  inflections: `e?s, e`,

  verbs:
    'est, sont, était, étaient, a, ont, avons, avez, sera, seront, peut, peuvent, pouvez, doit, devez, coûte, coûtent, comprend, inclut, offre(?= (?:un|une|des|le|la) ), reçoit, recevrez, fait',
  headlines: `(?:le|la|les|l') ?[a-zéèêàç]+ [a-zéèêàç]+(?:e|ent) (?:le|la|les|un|une|son|sa|ses)`,
  deeds: `(?:j'ai|avons|a été|ont été) (?!pas|cherché|trouvé aucun)[a-zéèê]+ée?s?, recommande, conseille`,
  boasts: `gratuite?s?, gratuitement, meilleure?s?, l[ea] plus, garantie?s?(?= |$)(?<!garantie), illimitée?s?, à vie, primée?s?, lauréate?, gagnante?, remporte, remporté, leader, record, chaque, jamais, doublée?, triplée?, cent, mille, millions?, milliards?,
    augmente(?:nt)?, baissent, chute(?:nt)?, bondit, progresse(?:nt)?, recule(?:nt)?, en (?:forte )?(?:hausse|baisse), dépasse(?:nt)?, rachète, démissionne, ferme, remises?, réductions? de,
    forte?s?, faibles?`,
  negations: "pas, jamais, aucune?, rien, sans, évitez, sauf, ne, n'",
  joiners:
    "mais, car, parce qu[e'], puisqu[e'], bien qu[e'], alors qu[e'], et(?= (?:je|nous|il|elle|le|la|n'hésitez) )",
  topics: "pour, de, d', avec, sur, concernant, à, votre, vos, ton, ta, tes",
  conditions: `si, s'il, au cas où, en cas de, dès que`,
  interrogatives: `quel(?:le)?s?, comment, où, quand, ce que, ce qui, qui, pourquoi`,
  relatives: `qui, où`,
  coordinators: `et, ou, par, de, des, du, pour`,
  choices: `ou`,
  examples: `par exemple, par ex, comme`,
  countables: `étapes, façons, raisons, options, conseils, points, méthodes, phases`,
  speakers: `je, j', moi, me`,
  listeners: `vous, votre, vos, tu, te, t', toi, ton, ta, tes`,
  possessions: `notre, nos`,
  permissions: `espère, hésite[sz]?, profitez`,
  references:
    '(?:passage|source|étape|partie|section|chapitre|annexe|tableau|figure) \\d+, \\d+ (?:mots|phrases), [qt][1-4]',

  greetings: `bonjour, bonsoir, salut, coucou, cher, chère, bienvenue, merci,
    je m'appelle`,
  courtesies: `merci, remercie, désolée?s?, navrée?, excuses?, excusez, pardon, regrette, de rien, je (?:vous|t')? ?en prie, avec plaisir, pas de (?:problème|souci|quoi), ^(?:d'accord|entendu|compris|très bien|parfait)$,
    (?:ravie?|heureux|heureuse|contente?|là|plaisir) (?:de |d'|pour |que ), je (?:peux|vais) (?:vous |t')aider, (?:bonne|excellente|très bonne) question, espère, n'hésite[sz]? pas, (?:faites|fais)-(?:le-)?moi savoir, (?:dites|dis)-moi, à votre disposition, je comprends,
    (?:bonne|belle|excellente) (?:journée|soirée|chance|continuation), bon courage, au revoir, à bientôt, cordialement, un instant,
    dommage, ^(?:super|génial)$, c'est (?:frustrant|compréhensible|étrange|embêtant)`,
  assents: 'bien sûr, certainement, absolument, tout à fait, volontiers',
  polarQuestions: 'est-ce, puis-je, peut-on, dois-je, y a-t-il',
  admissions: `je (?:ne |n')(?:[^ ]+ )?(?:[a-z]+ment )?(?:pas|aucune?|rien)(?: [^ ]+)?(?: [^ ]+)? (?:d')?(?:trouvée?|trouver|répondre|confirmer|dire|aider|informations?|réponse|accès|sûre?|certaine?), je ne (?:le )?(?:sais|trouve|vois|connais)(?: [a-z]+ment)? (?:pas|rien|aucune?), je n'ai (?:[a-z]+ment )?trouvé (?:aucune?|rien), je l'ignore,
    ${SOURCE}(?: [^ ]+)? (?:ne |n')(?:le |en )?(?:mentionne|précise|contien|indique|di|parle|fourni|donne)[a-z]* (?:pas|rien|aucune?), (?:ne figure|n'apparaît|n'est) pas(?: [^ ]+)? dans (?:les?|mes) ${SOURCE}`,
  sources: `sources?, documents?, documentation, textes?, contexte, passages?, informations?`,
  tellings: `mentionn[a-zé]+, précis[a-zé]+, indiqu[a-zé]+, contien[a-z]+, figur[a-z]+, trouv[a-zé]+, disponibles?, di(?:t|sent), abord[a-zé]+`,
  sympathies: `(?:désolée?|navrée?|ravie?) d'(?:apprendre|entendre)`,
  questions:
    "que, qu', quel(?:le)?s?, de quel(?:le)?s?, qui, comment, quand, depuis quand, où, combien, en quoi, est-ce, y a-t-il, puis-je, [a-zéèê]+-(?:vous|tu|t-il|t-elle|il|elle), s'agit-il, ou, besoin",
  requests:
    "(?:veuillez|merci de) (?:me |m')?(?:préciser|indiquer|fournir|envoyer|décrire|donner|reformuler), (?:indiquez|donnez|envoyez|dites)-moi",
  presumptions:
    "saviez-vous, savais-tu, savez-vous qu[e'], entendu dire, pourquoi, n'est-(?:ce|il) pas",
  announcements: 'voici, voilà, ci-dessous, suivante?s?, comme suit, suivez ces, par exemple$',
  prefaces: `voici (?:une?|le|la)(?: [a-zéè]+)? (?:résumé|aperçu|synthèse|réponse)`,
  furniture:
    '(?:strictement )?confidentiel(?:le)?, (?:à )?usage interne(?: uniquement)?, brouillon, projet, tous droits réservés, (?:page|p\\.) ?\\d+(?: ?(?:sur|de|/) ?\\d+)?, suite, mentions légales',

  pronouns:
    'ils?, elles?, son, sa, ses, leurs?, celui-ci, celle-ci, ceux-ci, celles-ci, ce dernier, cette dernière, les deux',
  persons: 'lui-même, elle-même',
  singulars: `le, la, l', une?`,
  objects: `celui-ci, celle-ci, eux`,
  impersonals:
    "il (?:y a|n'y a|faut|ne faut|existe|s'agit|suffit|semble|convient|vaut|est (?:également |aussi |très )?(?:important|possible|recommandé|conseillé|nécessaire|essentiel|préférable))",
  pointers:
    "cela, ceci, ça, c'est, ce(?! mois| trimestre| matin), cet, cette(?! année| semaine), ces, de tel(?:le)?s, une? tel(?:le)?",
  innerPointers: `cela, cet, cette(?! année| semaine), ces`,
  others: `une? autre, d'autres`,
  articles: 'le, la, les',
  indefinites: 'une?',
  sequels:
    "donc, ainsi, par conséquent, c'est pourquoi, par exemple, autrement dit, sinon, ensuite, puis, dans ce cas, pour (?:cela|ce faire), à l'inverse, malgré (?:cela|tout)",
  additions: 'de plus, en outre, par ailleurs, également, aussi, de même, enfin, et',
  hearsay: `(?:certains|beaucoup)(?: [a-zéè]+)* (?:disent|pensent|croient|affirment), on (?:dit|entend|croit) (?:souvent|parfois)`,
  caveats: `mais, cependant, toutefois, néanmoins, pourtant, en revanche, par contre, sauf, à moins, cela dit, notez, veuillez noter, attention, en réalité, en fait, c'est faux, ce n'est pas, cela ne s'applique,
    malheureusement, malgré cela, malgré tout`,
  innerCaveats:
    'cependant, toutefois, néanmoins, pourtant, (?:est|était|révélée?) (?:faux|fausse), démentie?',
  warnings: "jamais, attention, avertissement, évitez, (?:ne |n')[a-zéè]+z (?:pas|jamais)",
  yes: 'oui, exactement, en effet',
  no: `non, malheureusement\\W+(?:non|pas), pas (?:vraiment|du tout|encore), faux,
    (?:malheureusement\\W+)?(?:ce n'est pas possible|c'est impossible|c'est trop tard)`,
}
