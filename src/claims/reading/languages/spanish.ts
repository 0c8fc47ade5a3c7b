import type { Language } from '../language.ts'

const SOURCE = '(?:fuentes?|documentos?|textos?|contexto|pasajes?|documentación)'

export const spanish: Language = {
  functionWords: `el la los las lo un una unos unas este esta estos estas esto ese esa eso yo me mi mis
    mí nos nosotros tú te ti tu tus usted le les su sus se que qué cuál cuáles quién cómo cuándo dónde
    si y o pero así también muy más mucho mucha muchas muchos algo algún alguna algunos algunas otra
    otro otras otros cualquier todo de del a al en con por para sobre sin según acerca soy es son
    estoy está están estás ser sea sido he has ha haya hay tengo tienes tiene tenga tengas puedo
    puede puedes podría podrías pueda no aquí hoy ahora favor nuevo
    nada ninguna ninguno os vosotros ustedes les estamos estaré puedas podemos quiero ya aún
    siempre`,
  talkWords: `hola gracias siento perdón bienvenido bienvenida claro buen buena buenos buenas excelente
    ayudar ayudarte ayudarle ayuda ayude ayudado sirva útil pregunta preguntas preguntar preguntarme
    duda dudas consulta mensaje respuesta responder saber necesitas necesita necesites quieres desea
    oír escuchar decir explicar aclarar entender encontrar dar contactar contactarnos escribir
    escribirnos información datos detalles fuente fuentes documentos texto contexto proporcionadas
    proporcionados proporcionada disponibles adicional siguiente siguientes sigue siga continuación
    breve principales paso pasos consejos puntos ejemplo opciones razones comando cosa paciencia
    tiempo momento día días tardes noches problema problemas molestias inconvenientes confusión
    demora error comprensión interés lamentablemente desafortunadamente exactamente respecto hacer
    gusto frustración
    disculpas disculpa malentendido espera dificultades revisar comprobar ver déjame permíteme
    búsqueda encontrado sé seguro segura claro clara asistencia atenderte atenderle servirte
    disposición pronto causadas ocasionadas avisar gustaría sido tema placer contarme contar
    decirme
    quedo quedamos decír consultar volver lástima genial estupendo extraño comprensible frustrante
    saludar conocer`,
  sectionWords: `resumen ejecutivo introducción antecedentes conclusión conclusiones informe revisión
    trimestral anual resultados análisis recomendaciones riesgos perspectivas próximos anexo apéndice
    referencias índice notas objetivos metodología ventajas desventajas ingredientes requisitos
    comparación descripción general calendario estrategia capítulo parte
    ingresos ventas presupuesto costes costos finanzas financiera recursos mercado clientes
    productos proyecto proyectos trimestre año situación previsiones tabla figura`,
  numerals: 'dos tres cuatro cinco seis siete ocho nueve diez once doce',
  nounEndings: '[cs]ión, [cs]iones, mientos?, dad(?:es)?, [ae]ncias?, ajes?, uras?',
  inflections: `e?s, (?:me|te|le|nos|se)(?:l[oa])?, l[oa]`,

  verbs:
    'es, son, era, fue, fueron, está, están, ha, han, hemos, hay, tienen?, será, pueden?, puedes, debe, cuestan?, incluyen?, ofrecen?, reciben?, recibirás?, [a-zñ]{2}[a-zñ]*(?:ó|aron|ieron)',
  headlines: `(?:el|la|los|las) [a-zñáéíóú]+ [a-zñ]+(?:a|e|an|en) (?:el|la|los|las|un|una|su|sus)`,
  deeds: `(?<!no )(?:he|hemos|ha sido|han sido) (?!buscado|entendido|ayudado)[a-zñ]+[ai]d[oa]s?, recomiendo, sugiero`,
  boasts: `gratis, gratuit[oa]s?, mejor(?:es)?, (?:el|la) más, garantizad[oa]s?, ilimitad[oa]s?, de por vida, premiad[oa]s?, premios?, ganadora?, gana, líder, récord, cada, nunca, doble, duplican?, cien, mil, mill(?:ón|ones), por ciento,
    suben?, bajan, caen?, crecen?, aumentan?, superan?, dimite, adquiere, cierra, al alza, a la baja, descuentos?,
    fuertes?, débil(?:es)?`,
  negations: 'no, nunca, jamás, ningun[oa], ningún, nada, sin, evit[ae], excepto, salvo',
  joiners: 'pero, porque, ya que, aunque, puesto que, dado que, y(?= (?:yo|el|la|no|que) )',
  topics: 'por, con, sobre, de, del, acerca, en, tus?, sus?',
  conditions: `si, en caso de, cuando, en cuanto`,
  interrogatives: `qué, cuál, quién, cómo, dónde, cuándo, lo que, por qué`,
  relatives: `que, donde, el cual`,
  coordinators: `y, o, por, de, del, para`,
  choices: `o`,
  examples: `por ejemplo, p\\. ?ej, como`,
  countables: `pasos, formas, maneras, razones, opciones, consejos, puntos, métodos, fases`,
  speakers: `yo, me, estoy, puedo, déjame, permíteme`,
  listeners: `tú, te, ti, tus?, usted, sus?, le, [a-zñí]+(?:as|es|ás)(?<=ías|tas|des|nes|res|ás|sas|cas)`,
  possessions: `nuestr[oa]s?`,
  permissions: `espero, ojalá, dudes?, preocupes?, disfrut[ae]`,
  references:
    '(?:pasaje|fuente|paso|parte|sección|capítulo|anexo|tabla|figura) \\d+, \\d+ (?:palabras|frases), [qt][1-4]',

  greetings: `hola, buen[oa]s (?:días|tardes|noches), buen día, estimad[oa], querid[oa], bienvenid[oa]s?, gracias(?! a),
    me llamo, mi nombre es`,
  courtesies: `gracias(?! a(?:l)? (?!ti|usted)), agradezco, (?:lo )?siento, lamento, lamentamos, perd[oó]n[ae]?, disculp[a-z]+, de nada, no hay (?:de qué|problema), con (?:mucho )?gusto, un placer, no (?:te|se) preocupes?, ^(?:de acuerdo|entendido|vale|perfecto)$,
    encantad[oa] de, me alegr[ao], aquí para, (?:puedo|voy a) ayudar[a-z]*, (?:buena|excelente|gran) pregunta, espero, ojalá, no dudes? en, avís[ae]me, h[aá]z?(?:ga)?melo saber, d[ií](?:ga)?me, a (?:tu|su) disposición, entiendo, comprendo,
    (?:buen|excelente|feliz|gran|lindo) (?:día|fin de semana), (?:buena|mucha) suerte, adiós, hasta (?:luego|pronto), saludos(?: cordiales)?, un saludo, atentamente, un momento,
    (?:qué|una) (?:lástima|pena), ^(?:genial|estupendo)$, es (?:frustrante|comprensible|extraño)`,
  assents: 'claro(?: que sí)?, por supuesto, desde luego, ciertamente',
  polarQuestions: 'puedo, se puede, es, son, hay, tiene, debo, está, incluye',
  admissions: `no (?:lo |la |te |le )?(?:he |hemos )?(?:pude|puedo|podido|logré|logro) (?:encontrar|responder|confirmar|verificar|decir|ayudar|determinar)[a-z]*, no (?:lo |la )?(?:he )?(?:encontré|encuentro|encontrado|sé|veo), no (?:tengo|dispongo de|cuento con|hay) (?:esa |esta |suficiente |más )?(?:información|datos|acceso|detalles), no estoy segur[oa],
    ${SOURCE}(?: [^ ]+)? no (?:lo )?(?:menciona|indica|contiene|incluye|dice|especifica|proporciona)n?, no (?:aparece|figura|se menciona|consta) en (?:el|los|las?) ${SOURCE}`,
  sources: `fuentes?, documentos?, documentación, textos?, contexto, pasajes?, información`,
  tellings: `mencion[a-z]+, indic[a-z]+, contien[a-z]+, aparec[a-z]+, encontr[a-zéó]+, encuentr[a-z]+, disponibles?, dicen?, especific[a-z]+, figuran?`,
  sympathies: `(?:siento|lamento|alegra) (?:oír|escuchar|saber)`,
  questions:
    '(?:en |de |con |a |desde )?(?:qué|cuál(?:es)?|quién|cómo|cuándo|dónde|cuánt[oa]s?), (?:me |te |le |se )?(?:puedes?|podrías?|puedo|gustaría|refieres?), tienes?, hay, has?, quieres?, deseas?, necesitas?, es, está, algo, alguna, o',
  requests:
    '(?:indíc|indíqu|enví|proporción|cuént|facilít)[ae]me, por favor (?:indica|indique|proporciona|proporcione|envía|envíe|describe|describa|especifica), d[ií](?:ga)?me',
  presumptions: 'sabías?, sabían, sabes? que, por qué, no es (?:genial|increíble|cierto), verdad',
  announcements:
    'aquí (?:tienes?|están?|hay|te dejo|va), a continuación, siguientes?, (?:sigue|siga) estos, (?:estos|estas) son, por ejemplo$',
  prefaces: `aquí (?:tienes?|está) (?:una?|el|la)(?: [a-z]+)? (?:resumen|descripción|respuesta)`,
  furniture:
    '(?:estrictamente )?confidencial, (?:solo )?(?:para |de )?uso interno, borrador, todos los derechos reservados, (?:página|pág\\.|p\\.) ?\\d+(?: ?(?:de|/) ?\\d+)?, continúa, aviso legal',

  pronouns:
    'él, ella, ellos, ellas, sus?, ambos, ambas, est[ea] últim[oa], (?:también |además )?(?:cuesta|incluye|ofrece|tiene|cuenta con|fue|nació|murió|está|es)',
  persons: 'él, ella',
  singulars: `el, la, una?`,
  objects: `ello, ellos, ellas`,
  impersonals:
    'es (?:muy )?(?:importante|posible|necesario|recomendable|esencial|aconsejable|mejor), tiene que',
  pointers:
    'esto, eso, ello, est[ea](?! (?:año|mes|semana|trimestre)), est[oa]s, es[ea], es[oa]s, dich[oa]s?, tal(?:es)?(?! vez), allí',
  innerPointers: `esto, est[ea](?! (?:año|mes|semana|trimestre)), est[oa]s, allí`,
  others: `otr[oa]s?(?! lado| parte)`,
  articles: 'el, la, los, las',
  indefinites: 'una?',
  sequels:
    'por (?:lo )?tanto, por (?:eso|ello), así(?: que)?, en consecuencia, como resultado, por ejemplo, es decir, de lo contrario, luego, después(?! de), entonces, en (?:ese|este) caso, para ello, en cambio',
  additions:
    'además, también, asimismo, igualmente, por último, finalmente, y, por otr[oa] (?:lado|parte)',
  hearsay: `(?:algun[oa]s|much[oa]s)(?: [a-zñ]+)? (?:dicen|creen|piensan|afirman), se (?:dice|cree) que`,
  caveats: `pero, sin embargo, no obstante, ahora bien, eso sí, salvo, excepto, a menos que, ten en cuenta, tenga en cuenta, atención, cuidado, advertencia, en realidad, esto no, eso no, esto es falso, eso es falso,
    aun así, lamentablemente, por desgracia, de hecho`,
  innerCaveats:
    'sin embargo, no obstante, (?:es|era|resultó)(?: ser)? fals[oa], desmentid[oa], lo (?:niega|negó)',
  warnings: 'nunca, jamás, atención, cuidado, advertencia, evit[ae], no (?:ejecutes?|uses?|hagas?)',
  yes: 'sí, exacto, correcto, efectivamente',
  no: `no, (?:lamentablemente|desafortunadamente|me temo que)\\W+no, todavía no, falso,
    (?:lamentablemente\\W+|lo siento\\W+)?(?:eso )?no (?:es posible|se puede)`,
}
