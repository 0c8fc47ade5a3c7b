// Written as in lexical/word-lists.ts. A word here overrides its role there.
// "rise+" stands for the word and its regular inflections.

/** Each line holds words of about one meaning, a bar, and their opposites. */
export const OPPOSITES = `
  rise+ rose risen increase+ grow+ grew grown growth climb+ raise+ boost+ soar+ surge+ stieg stiegen steigt steigen gestiegen erhoht aumento aumenta aumentaron subio subieron augmente hausse 上升 增加 增长 上涨 提高 | fall+ fell fallen decrease+ decline+ drop+ dropped dropping reduce+ reduction shrink+ shrank shrunk lowers lowered lowering plunge+ sank sanken sinkt sinken gesunken fiel fielen senkt disminuyo disminuye cayo cayeron diminue baisse 下降 减少 下跌 降低
  improve+ | worsen+ deteriorate+
  strong+ stronger strongest strengthen+ | weak+ weaker weakest weaken+
  win+ won winning winner+ gewann gewonnen gewinnt gano gagne | lose+ lost loser+ verlor verloren verliert perdio perdu
  profit+ gain+ surplus gewinn 盈利 | loss losses deficit+ verlust 亏损
  buy+ bought purchase+ acquire+ acquisition kaufte kauft gekauft compro achete 收购 购买 | sell+ sold verkaufte verkauft vendio vendu 出售
  lend+ lent | borrow+
  import+ 进口 | export+ 出口
  open+ geoffnet offnet offen abierto abierta abre ouvert ouverte ouvre 开放 开门 | close closes closed closing shut shuts sealed geschlossen schliest cerrado cerrada cierra ferme fermee 关闭 关门
  start+ begin+ began begun beginning beginnt begann 开始 | end+ finish+ endet endete 结束
  arrive+ arrival+ 到达 | depart+ departure+ leave+ 出发
  enter+ entrance | exit+
  accept+ approve+ approval grant+ genehmigt angenommen 批准 接受 | reject+ rejection denied abgelehnt 拒绝
  support+ favour+ favor+ | oppose+
  agree+ | disagree+
  likes liked love+ | dislike+ hate+
  praise+ | criticize+ criticise+
  succeed+ success successful+ pass passes passed 成功 | fail+ failure+ 失败
  enable+ activate+ 启用 | disable+ deactivate+ 禁用
  add adds added adding | remove+ delete+
  connect+ | disconnect+
  install+ | uninstall+
  encrypt+ | decrypt+
  upload+ | download+
  upgrade+ | downgrade+
  hire+ recruit+ | fired dismiss+ sacked
  convict+ guilty | acquit acquitted innocent
  expand+ extend+ widen+ lengthen+ | narrowed shorten+
  accelerate+ fast faster fastest quick+ quicker rapid+ schneller | slow+ slower slowest langsamer
  attract+ | repel+ repelled
  absorb+ | emit+ emitted
  stimulate+ promote+ | inhibit+ suppress+ demote+
  survive+ alive | died dies dying dead death deaths
  safe+ safer safest harmless sicher seguro 安全 | dangerous harmful risky hazardous toxic poisonous gefahrlich peligroso dangereux 危险
  benign | malignant
  acute | chronic
  mild+ minor | severe+ serious+ major
  legal+ lawful+ | illegal+
  valid | invalid
  possible | impossible
  effective | ineffective
  efficient | inefficient
  compatible | incompatible
  correct+ accurate+ | incorrect+ inaccurate+ wrong+
  complete | incomplete
  active | inactive
  visible | invisible hidden
  direct directly | indirect+
  dependent | independent
  eligible | ineligible
  sufficient adequate enough | insufficient inadequate
  soluble | insoluble
  edible | inedible
  reversible | irreversible
  regular+ | irregular+
  honest | dishonest
  satisfied pleased happy | dissatisfied disappointed sad
  advantage+ | disadvantage+
  required mandatory compulsory obligatory | optional voluntary
  permanent+ | temporary temporarily
  public+ | private+
  internal+ | external+
  indoor indoors inside | outdoor outdoors outside
  online | offline
  manual+ | automatic+
  present | absent
  full | empty
  common+ frequent+ | rare+ seldom
  maximum max maximal | minimum minimal
  majority | minority
  high higher highest hoher hoch 高于 最高 | low lower lowest niedriger niedrig 低于 最低
  large larger largest big bigger biggest huge groser groste 最大 | small smaller smallest tiny kleiner kleinste 最小
  long longer longest tall taller tallest langer | short shorter shortest kurzer
  old older oldest elder eldest alter | young younger youngest newer newest junger
  heavy heavier heaviest | lighter lightest lightweight
  wide wider widest broad | narrow narrower narrowest
  thick thicker | thin thinner
  deep deeper deepest | shallow shallower
  hot hotter hottest warm warmer warmest | cold colder coldest cool cooler
  wet wetter | dry drier
  hard harder difficult | easy easier soft softer
  loud louder noisy | quiet quieter silent
  bright brighter | dark darker
  clean | dirty
  rich richer richest wealthy | poorer poorest
  expensive costly pricey teuer teurer | cheap cheaper cheapest inexpensive affordable billig billiger
  better best besser | worse worst schlechter
  good | bad
  positive+ | negative+
  upper top | bottom
  front | rear
  upstream | downstream
  clockwise | anticlockwise counterclockwise
  male males | female females
  senior | junior
  urban | rural
  domestic | foreign
  summer | winter
  morning+ | evening+
  first | last`

/** Opposites that a paraphrase brings in freely, so that no source is expected to hold them. */
export const LIGHT_OPPOSITES = `
  before earlier prior vor bevor antes avant 之前 | after later nachdem despues apres 之后
  above over more exceed+ greater mehr 超过 以上 | below under less fewer weniger unter menos moins 以下
  most | least fewest
  early | late
  up | down
  include+ inclusive | exclude+`

export const SYNONYMS = `
  cost+ price+
  employee+ staff worker+
  revenue+ turnover
  doctor+ physician+
  film+ movie+
  car cars automobile+
  child children kid kids
  founded founder+ establish+
  weekday+ workday+
  percent percentage prozent pct
  dollar+ usd
  euro+ eur
  metre+ meter+
  millimetre+ millimeter+ mm
  centimetre+ centimeter+ cm
  millilitre+ milliliter+ ml
  litre+ liter+
  north northern
  south southern
  east eastern
  west western
  milligram+ mg`

export const NEGATIONS = `
  keinem keiner keines niemals nichts weder nadie ningunos tampoco nul nulle non hardly mustnt neednt`

/** They deny what they are said of, as "not allowed" does. */
export const PROHIBITIONS = `
  prohibit+ forbid+ forbidden forbade banned bans barred disallow+ avoid+ contraindicated refuse+
  prevent+ verboten untersagt prohibido prohibida interdit interdite 禁止 避免`

export const PERMISSIONS = 'allow+ permit+ permitted erlaubt gestattet permitido autorise 允许'

/** Their opposites tell of the same deal from the other side. */
export const DEALS = 'buy lend win import'

export const MUTUAL_WORDS = `
  marry married marries meet+ met join+ merge+ border+ resemble+ equal+ match+ play+ face+ versus vs
  partner+ alongside near next beside aka known called named`

/** The small words that say how the next word is tied in, in the order of marks.ts. */
export const LINKS = `
  by von durch par por
  is are was were be been ist sind est sont es
  from
  to
  than als
  of des del de du
  in im en dans
  on am
  at bei
  for fur pour para
  with mit avec con
  into
  as
  per`

export const UNIVERSALS = `
  all every always any everyone everybody everything anyone anybody anything anytime everywhere both
  each whenever regardless alle jeder jede jeden immer beide tous toutes toujours todos todas siempre`

export const LIMITS = `
  some usually sometimes often typically generally mostly mainly partly occasionally selected
  einige manche meistens certains parfois algunos`

export const EXCLUSIVES = 'only solely exclusively nur seulement uniquement solo'

/** These open a clause that limits the rest of its sentence. */
export const CONDITIONS = 'if whether unless except provided wenn falls sofern auser sauf salvo'

export const CONJUNCTIONS = 'and und et sowie'

export const PRONOUNS = 'it its he his she her they their this these er sie il elle ils'

export const FUNCTION_WORDS = `
  dr mr mrs ms prof
  den einen einem eines wird werden wurde wurden hat haben hatte sich auch aus nach zum zur vom beim
  uber oder dass sein seine seiner ihre ihrer kann konnen diese dieser dieses wie um bis noch
  aux ce cette ces sa ses leur leurs sur ont ete etre elles ne ou comme peut peuvent qu cela
  al lo su sus fue fueron ha han ser este esta estos estas como puede pueden sobre entre tambien unos
  unas desde hasta
  का के की को में से पर है हैं था थे थी और या एक यह वह ये वे इस उस इन ने भी ही तो कि जो लिए साथ द्वारा
  होता होती होते हो किया करने कर करता करते गया गई गए जाता जाती जाते सकता सकती सकते रूप`

/** A model adds these when it praises, advises or infers beyond its sources. */
export const FLOURISHES = `
  amazing impressive stunning excellent exceptional outstanding remarkable superb perfect ideal
  thrilling exciting dramatic intense dominant dominate comfortable convincing decisive crucial
  popular famous renowned beloved favorite unique charming cozy vibrant lively elegant sleek stylish
  delicious fresh authentic diverse extensive ample plenty spacious powerful robust reliable durable
  smooth seamless efficient convenient versatile affordable premium quality crisp sharp immersive
  pleasant relaxed casual romantic welcoming inviting solid decent moderate gentle steady stable
  relatively consistently significantly highly truly particularly ultimately undoubtedly clearly
  suitable advisable essential vital beneficial enhance showcase boast cater destination choice
  performance capability atmosphere ambiance imply assume presumably apparently despite throughout`

/** They begin as a negation does, and are none. */
export const NOT_NEGATED =
  /^(?:unlike$|under|uni(?!nt|ns|nf|nh|mp)|unt(?:il|er|en)|unles|unanim|unser|uncle(?!a)|ungef|nonet|nonsen)/
