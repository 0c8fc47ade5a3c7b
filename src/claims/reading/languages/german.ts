import type { Language } from '../language.ts'

const SOURCE = '(?:quellen?|dokumenten?|unterlagen|texten?|text|kontext|passagen?|abschnitten?)'

export const german: Language = {
  capitalisesNouns: true,
  functionWords: `der die das den dem des ein eine einen einem einer eines dies diese dieser dieses
    diesen diesem ich mich mir mein meine meinen wir uns unser unsere du dich dir dein deine deinen
    deiner deinem sie ihnen ihr ihre ihren ihrer ihrem euch es man sich was welche welcher welches
    welchen wer wie wann wo ob wenn falls und oder aber so als dann auch sehr noch nur mehr viel viele
    vielen etwas alles einige weitere weiteren weiteres weiter sonst von vom zu zum zur in im an am auf
    bei beim für aus mit nach über um durch laut dazu dabei damit darüber davon daran darauf hierzu
    hier da dass bin bist ist sind war sein habe hast hat haben hatte werde wird werden würde kann
    kannst können konnte könnte könnten soll sollte sollten muss nicht keine kein keinen bitte gern
    gerne jederzeit heute jetzt wieder einfach mal doch schon ganz wirklich gibt
    nichts denn ihm uns selbst hierbei wobei womit nun erst bisher leider gerade kurz weiterhin`,
  talkWords: `hallo danke dank herzlichen herzlich willkommen leid tut entschuldigung natürlich klar
    gut gute guten guter schön schönen helfen helfe hilft geholfen weiterhelfen weiterhilft hilfe
    hilfreich behilflich frage fragen anfrage nachricht antwort beantworten beantwortet wissen
    bescheid brauchen brauchst benötigen benötigst möchten möchtest hören sagen meinen erklären
    verstehen finden geben informationen information angaben details quelle quellen dokumenten
    unterlagen text kontext bereitgestellten vorliegenden verfügbaren basierend folgende folgenden
    folgt unten kurz kurze wichtigsten wichtige schritt schritte schritten tipps punkte beispiel
    möglichkeiten gründe anleitung befehl befolgen gehen vor geduld zeit moment tag abend morgen
    wochenende problem probleme unannehmlichkeiten verwirrung verzögerung fehler rückmeldung
    verständnis interesse leider genau verfügung stehe melden wenden wünsche ärgerlich tun
    umstände mühe missverständnis verzeihung entschuldigen freue freut freuen vergnügen nachfrage
    nachfragen hinweis anliegen thema unterstützung unterstützen prüfen schauen nachsehen sehen
    lassen lass suche suchen gefunden sicher genauer näher mitteilen kontakt kontaktieren
    erreichen ärger schwierigkeiten entstandenen entstanden beachten bereit verstanden verstehe
    weiß leid wiedersehen bald dokument dokumente nett
    zusammen immer schade super prima toll wunderbar nichts steht dienen ärgerlich verständlich
    seltsam meldung bleibe
    gemeldet gewandt`,
  sectionWords: `zusammenfassung überblick übersicht einleitung hintergrund fazit bericht
    quartalsbericht jahresbericht ergebnisse analyse empfehlung empfehlungen risiken ausblick nächste
    anhang inhalt inhaltsverzeichnis hinweise hinweis ziele methodik vorteile nachteile zutaten
    voraussetzungen vergleich beschreibung kennzahlen zeitplan strategie maßnahmen kapitel teil
    umsatz vertrieb kosten budget finanzen personal markt kunden produkte projekt projekte quartal
    jahr chancen entwicklung lage prognose protokoll abbildung tabelle`,
  numerals: 'zwei drei vier fünf sechs sieben acht neun zehn elf zwölf',
  nounEndings:
    'ung(?:en)?, [hk]eit(?:en)?, schaft(?:en)?, ion(?:en)?, tät(?:en)?, nis(?:se)?, liche?',
  inflections: `e[nmrs]?, n, s`,

  verbs: `ist, sind, war, waren, hat, haben, hatte, wird, werden, wurden?, kann, können, muss, müssen, darf, dürfen, gibt, kostet, kosten(?= [a-z]), enthält, bietet, erhält, erhalten, bekomm(?:t|en), gilt,
    (?<= )(?:ab|an|auf|aus|ein)?ge[a-zäöüß]{3}[a-zäöüß]*t$, (?<= )[a-zäöüß]+iert$, geschlossen, abgelaufen`,
  headlines: `(?<= )[a-zäöüß]+[^ahiklmsäf ]t (?!und|oder|im|in|nach|der|des)[a-zäöüß]+`,
  deeds: `(?:habe|haben|wurde|wurden|ist) [^.]*(?:ge[a-zäöüß]+t|iert)(?<!gefragt|gemeldet|gewandt), empfehle`,
  boasts: `kostenlos[a-z]*, gratis, beste[nrs]?(?! (?:grüße|dank)), (?:größ|schnell|günstig|höch|sicher)s?te[nrs]?, garantiert[a-z]*, unbegrenzt[a-z]*, lebenslang[a-z]*, preisgekrönt[a-z]*, [a-z]*sieger, gewinner, gewinnt, gewann, führend[a-z]*, rekord[a-z]*,
    jede[nrms]?, nie, niemals, weltweit, verdoppelt[a-z]*, halbiert, hundert, tausend, million(?:en)?, milliarden?, prozent, stieg(?:en)?, steig(?:t|en), sank(?:en)?, sink(?:t|en), fiel(?:en)?, fällt, wuchs, wächst, übertrifft, übernimmt, schließt, tritt, rabatte?,
    starke?[snrm]?, schwache?[snrm]?, deutlich`,
  negations: 'nicht, kein[a-z]*, nie, niemals, nichts, ohne, vermeiden?, außer',
  joiners: 'aber, weil, denn, obwohl, sondern, und(?= (?:ich|wir|es|der|die|das) )',
  topics: 'für, bei, beim, mit, über, zu, zum, zur, wegen, ihre?[nmr]?, deine?[nmr]?',
  conditions: `wenn, falls, ob, sollten sie, solltest du, sofern, sobald`,
  interrogatives: `was, welche[nrs]?, wer, wie, wo, wann, warum, wobei, womit`,
  relatives: `welche[nrs]?, wo`,
  coordinators: `und, oder, nach, der, des, im, für`,
  choices: `oder`,
  examples: `z\\. ?b, zum beispiel, etwa, beispielsweise`,
  countables: `schritten?, möglichkeiten, wege, gründe, tipps, punkte, methoden, optionen, phasen`,
  speakers: `ich, mir, mich`,
  listeners: `sie, ihnen, ihre?[nmrs]?, du, dir, dich, deine?[nmrs]?`,
  possessions: `unsere?[nmrs]?`,
  permissions: `hoffe, hoffentlich, keine sorge, gerne?`,
  references:
    '(?:passage|quelle|schritt|teil|abschnitt|kapitel|anhang|tabelle|abbildung) \\d+, \\d+ (?:wörtern?|sätzen?), q[1-4]',

  greetings: `hallo, hi, servus, moin, guten (?:tag|morgen|abend), liebe[r]?, sehr geehrte[r]?(?: (?:frau|herr))?, willkommen, danke,
    grüß gott, ich heiße, mein name ist`,
  courtesies: `danke(?:schön)?, dank(?! [a-z]), (?:vielen|herzlichen|besten) dank, bedanke, leid, entschuldig[a-z]+, verzeihung, bedaure, gern geschehen, ^gerne?$, ^sehr gerne?$, ^bitte(?: sehr| schön)?$, kein problem, keine (?:ursache|sorge), ^(?:alles klar|verstanden|in ordnung)$,
    helfe, gerne? (?:weiter)?helfen, freut mich, freue mich, (?:gute|interessante|berechtigte|tolle) frage, hoffe, hoffentlich, (?:lassen sie|lass) (?:es )?(?:mich|uns)(?: gerne?)? wissen, bescheid, (?:melden sie sich|melde dich), (?:zögern sie|zögere) nicht, zur verfügung, (?:fragen sie|frag) (?:einfach|gerne?), ich verstehe,
    schöne[ns] (?:tag|abend|wochenende), viel (?:erfolg|glück|spaß), alles gute, auf wiedersehen, tschüss, (?:freundlichen|viele|beste|liebe) grüßen?, einen moment,
    ^(?:dass )?(?:ich|das|dies|es)(?: (?:ihnen|dir))? (?:hilft|helfen konnte|konnte(?: (?:ihnen|dir))? (?:weiter)?helfen), ^das zu hören,
    schade, ^(?:super|prima|toll|wunderbar|perfekt)$, immer gerne?, (?:das ist|das klingt)(?: [a-z]+)? (?:ärgerlich|frustrierend|verständlich|seltsam)`,
  assents: 'natürlich, selbstverständlich, klar, sicher, absolut',
  polarQuestions: 'ist, sind, hat, gibt, darf, muss, kann (?:ich|man), bekomme',
  admissions: `(?:ich (?:kann|konnte|habe|finde|weiß)|(?:kann|konnte|habe|finde|weiß) ich)(?: [^ ]+)*? (?:nicht|nichts|keine[n]?)(?: [^ ]+)*? (?:finden|gefunden|beantworten|sagen|bestätigen|helfen|weiterhelfen|informationen?|angaben?|antwort),
    (?:ich weiß|weiß ich)(?: es| das| leider)* nicht, ich bin (?:mir )?(?:leider )?nicht sicher, liegen (?:mir )?(?:leider |dazu )*keine (?:informationen|angaben), ${SOURCE} (?:enthalten|enthält|nennen|nennt|steht|sagen|sagt|machen)(?: dazu| leider| darüber)* (?:keine[n]?|nichts|nicht), ${SOURCE} (?:leider )?nicht (?:erwähnt|genannt|hervor)`,
  sources: `quellen?, dokument(?:en?)?, unterlagen, text(?:en?)?, kontext, informationen?, angaben?`,
  tellings: `steht, erwähn(?:t|en), enth(?:ält|alten), finden?, gefunden, genannt, nenn(?:t|en), sag(?:t|en), hervor, vor, verfügbar, ersichtlich`,
  sympathies: `leid zu hören, freut mich zu hören`,
  questions:
    'was, welche[nrms]?, wer, wie, wann, seit wann, wo, wobei, womit, worum, um welche[ns]?, ist, sind, haben, hast, hat, kann, kannst, können, könnten, könntest, möchten, möchtest, soll, darf, gibt, brauchen, brauchst, benötigen, meinen, meinst, oder',
  requests:
    'bitte (?:nennen|teilen|senden|schicken|geben|beschreiben|nenne|schick|beschreibe), (?:nennen|sagen|teilen|schicken) sie mir',
  presumptions:
    'wusste(?:n|st), wissen sie(?= ?\\W* dass), dass, schon gehört, warum, wieso, nicht (?:toll|wahr|großartig)',
  announcements:
    'hier (?:ist|sind|finden sie|kommt), folgende[nrs]?, wie folgt, (?:befolgen sie|befolge) diese, so geht, zum beispiel$',
  prefaces: `hier ist (?:eine?|die|der)(?: [a-zäöüß]+)? (?:zusammenfassung|überblick|übersicht|antwort)`,
  furniture:
    '(?:streng )?vertraulich, (?:nur )?(?:für den |zum )?internen? gebrauch, intern, entwurf, alle rechte vorbehalten, (?:seite|s\\.|folie) ?\\d+(?: ?(?:von|/) ?\\d+)?, fortsetzung, impressum, datenschutz',

  pronouns: `er, es, sie(?= (?:ist|war|hat|hatte|wird|wurde|kann|[a-zäöüß]+e?t)(?![a-z])), seine?[nmrs]?, beide, letztere[rs]?, dessen, deren,
    sie(?= [a-zäöüß]+en (?:auch|außerdem|zudem|ebenfalls))`,
  persons: 'er, ihm, ihn',
  singulars: `der, die, eine?`,
  objects: `ihn, ihm`,
  impersonals:
    'es (?:gibt|gab|tut|empfiehlt|scheint|handelt|kommt|lohnt|wird empfohlen|ist (?:auch |sehr )?(?:wichtig|möglich|ratsam|nötig|notwendig|sinnvoll|unklar))',
  pointers:
    'dies, diese[nmrs]?(?! (?:jahr|woche|monat|quartal)), das(?= (?:ist|war|sind|bedeutet|heißt|gilt|führt|liegt|kann|macht|hat|wird|dauert|kostet) ), solche[nmrs]?, dort',
  innerPointers: `diese[nmrs]?(?! (?:jahr|woche|monat|quartal)), dort, dafür, davon, dadurch`,
  others: `eine? (?:weitere|andere)[rs]?, andere, weitere`,
  articles: 'der, die, das',
  indefinites: 'eine?[nmr]?',
  sequels:
    'daher, deshalb, deswegen, somit, also, folglich, dadurch, damit, dabei, dafür, dazu, davon, danach, dann, anschließend, stattdessen, andernfalls, sonst, zum beispiel, beispielsweise, dagegen',
  additions:
    'außerdem, zudem, auch, zusätzlich, darüber hinaus, ferner, des weiteren, ebenso, ebenfalls, schließlich, alternativ, und',
  hearsay: `(?:manche|viele|einige)(?: [a-zäöüß]+)? (?:sagen|glauben|behaupten|meinen), angeblich, oft heißt es`,
  caveats: `aber, allerdings, jedoch, doch, ausgenommen, es sei denn, beachten sie, bitte beachten, beachte, achtung, vorsicht, hinweis:, tatsächlich, in wahrheit, das stimmt nicht, das ist falsch, das ist nicht, das gilt nicht, dies gilt nicht, das gilt nur, dies gilt nur,
    dennoch, trotzdem, leider, in wirklichkeit`,
  innerCaveats:
    'jedoch, allerdings, (?:das|dies) (?:ist|war|stimmt|gilt) aber, widerlegt, dementiert, bestreitet (?:das|dies)',
  warnings: 'niemals, nie, achtung, vorsicht, warnung, führen sie [^.]* (?:nie|niemals|nicht)',
  yes: 'ja, genau, richtig, stimmt',
  no: `nein, leider (?:nicht|nein), nicht ganz, falsch,
    (?:das|dies) (?:geht|ist) (?:leider )?nicht(?: möglich)?, leider (?:geht|ist) (?:das|dies) nicht[^.]*`,
}
