// Each line holds English words that can stand for one another in some sense. A word may be in
// several lines, and its regular inflections are implied.

export const THESAURUS = `
  company firm business corporation enterprise organisation organization
  revenue sales income turnover takings
  profit earnings income
  cost expense spending expenditure outlay
  cost fee charge fare rate tariff pay
  pay spend
  pay salary wage earn compensation
  money cash funds funding capital
  debt borrowing liability loan
  refund reimburse repay
  discount rebate saving
  free complimentary gratis
  customer client buyer shopper consumer patron guest
  customer user subscriber member
  employee employ workforce personnel
  employee work
  job role position post occupation
  chief head boss leader director ceo executive president chairman
  lead run head manage direct chief executive oversee operate
  manager supervisor boss
  own possess belong hold
  founded start create launch form
  build construct erect
  make produce manufacture create develop build
  design architect devise
  invent devise create develop
  write author pen compose
  discover find uncover detect identify
  publish release issue launch
  shop store outlet boutique
  warehouse depot
  factory plant mill
  office headquarters based
  goods item product merchandise article
  order purchase
  shipping delivery postage shipment
  deliver ship send dispatch mail post
  parcel package packet shipment
  warranty guarantee
  cover include insure protect
  contract agreement deal accord
  plan tier subscription package
  plan intend aim propose
  cancel terminate end quit
  renew extend
  book reserve reservation
  ticket admission entry fare pass
  bill invoice
  rent lease hire
  tenant renter
  landlord owner
  insurance cover policy
  rule regulation policy law legislation
  require need must necessary demand
  allow let permit entitle eligible
  help assist aid support
  answer reply respond response
  ask request inquire enquire
  tell notify inform advise alert warn
  contact reach call
  phone telephone call
  email mail message
  announce declare reveal disclose
  show display demonstrate reveal exhibit
  choose select pick opt elect
  change alter modify adjust edit amend revise
  replace swap exchange substitute
  repair fix mend restore
  break damage broken faulty defective
  damage harm injure hurt wound injury
  destroy demolish ruin wreck
  fault defect flaw bug error
  problem issue trouble difficulty
  check verify inspect examine test review
  keep retain store save preserve hold
  keep maintain remain stay
  remove erase wipe discard eliminate
  stop halt cease end suspend pause discontinue
  start commence launch initiate open
  end conclude complete expire
  delay postpone defer late
  last take duration
  get obtain receive gain acquire
  give provide supply offer grant
  use utilize utilise employ apply
  try attempt effort
  move relocate transfer shift
  travel journey trip voyage
  carry transport bring haul
  leave depart
  arrive reach come
  visit attend
  visitor guest tourist attendance
  live reside dwell inhabit
  resident inhabitant population citizen people
  home house residence dwelling
  flat apartment
  city town municipality
  country nation state
  area region zone district
  place location site spot venue
  road street avenue highway
  floor storey level
  lift elevator
  car vehicle
  truck lorry
  bike bicycle cycle cyclist
  plane aircraft airplane jet flight
  boat ship vessel ferry
  train rail railway
  bag luggage baggage suitcase
  hotel accommodation lodging
  restaurant eatery diner cafe
  food meal dish cuisine eat
  drink beverage
  alcohol alcoholic liquor
  tasty delicious flavorful yummy
  cook prepare bake
  mix combine blend stir
  cut slice chop
  heat warm preheat hot
  cold chill refrigerate fridge refrigerator
  wash clean rinse
  put place set lay
  pet animal dog
  child minor youngster
  baby infant newborn
  adult grown
  old elderly senior
  old age aged
  student pupil learner
  teacher instructor tutor lecturer professor
  course class lesson
  exam examination test
  school college university
  study research trial survey investigation analysis
  scientist researcher expert
  result outcome finding
  doctor clinician gp medic
  hospital clinic
  drug medicine medication tablet pill
  dose dosage
  treat treatment therapy cure remedy
  illness disease sickness condition disorder ill sick
  pain ache sore painful
  sleep sleepy drowsy drowsiness
  tired fatigue exhausted
  nausea nauseous sick
  vaccine vaccination jab immunization
  surgery operation
  kidney renal
  heart cardiac
  swallow oral mouth
  risk danger hazard threat chance
  cause trigger induce provoke lead
  effect impact affect influence
  protect guard shield defend
  die kill fatal perish murder
  police officer cop authorities
  arrest detain custody apprehend
  prison jail imprison
  charge accuse allege indict
  sue lawsuit suit case
  court judge tribunal
  rule decide decision verdict judgment
  lawyer attorney solicitor counsel
  fine penalty penalise penalize
  steal stole stolen theft rob
  attack assault strike raid
  war conflict fight battle
  army military troops soldier forces
  government administration authorities officials
  vote ballot poll election
  protest demonstration rally
  win beat defeat victory triumph champion
  match game fixture
  team side club squad
  coach manager trainer
  score goal
  prize award trophy honour honor
  contest competition tournament
  song track single
  album record
  photo photograph picture image
  book novel
  show programme program series
  actor actress star
  wife husband spouse marry
  mother mum mom parent
  father dad parent
  family relative
  software app application program
  computer laptop pc machine
  device gadget unit appliance
  phone smartphone handset mobile
  screen display monitor
  website site page web online
  internet web wifi online
  update upgrade patch
  version release edition
  setting option preference configuration
  password passcode credentials
  login signin logon
  click tap press select
  enter type input
  file document
  folder directory
  storage space capacity
  backup copy
  support compatible work
  connect link attach join
  admin administrator
  power electricity energy
  charge recharge
  fuel petrol gasoline gas
  rain rainfall shower precipitation
  wind breeze gust windy
  cloud cloudy overcast
  sun sunny clear sunshine
  temperature degree
  sea ocean marine
  forest wood woodland
  mountain peak mount summit
  earth world globe global planet worldwide
  weigh weight heavy mass
  long length
  high height altitude elevation
  wide width
  deep depth
  fast speed
  large size
  limit cap maximum ceiling restrict
  amount quantity total sum
  share portion proportion fraction
  part component section piece
  kind type sort category
  group collection set
  goal aim purpose objective target
  reason cause motive
  benefit advantage perk
  drawback disadvantage downside
  method technique approach procedure
  idea concept notion
  near nearby close adjacent
  far distant remote away
  whole entire complete full total
  main primary principal major key chief
  important essential crucial vital critical significant
  usual normal typical standard regular ordinary
  same identical equal alike
  different distinct differ vary
  famous renowned popular celebrated notable
  good great excellent fine superb outstanding amazing fantastic wonderful
  bad poor terrible awful horrible
  friendly welcoming kind nice pleasant
  rude impolite
  beautiful pretty attractive lovely
  easy simple straightforward
  hard tough challenging complex
  new recent modern latest
  old ancient historic
  correct right proper
  immediate instant straight promptly
  almost nearly approximately
  day daily
  night nightly overnight
  week weekly
  month monthly
  year annual yearly
  noon midday
  autumn fall
  holiday vacation leave
  weekday workday
  weekend saturday sunday
  meeting conference summit talks
  happen occur arise
  think believe consider feel
  want wish desire seek
  worry concern fear anxious
  see view watch observe notice
  look appear appearance
  talk speak discuss
  learn understand realize realise
  suggest recommend advise propose
  promise pledge vow commit
  admit acknowledge concede confess
  expect anticipate predict forecast estimate
  collect gather
  divide split separate
  spread distribute
  hide conceal
  hit strike crash collide collision
  accident crash incident
  fire blaze burn
  rescue save
  escape flee fled
  resign quit retire
  appoint name nominate
  rubbish garbage trash waste
  clothes clothing garment
  toilet restroom bathroom`

/** Each line holds a word, and verbs with a particle that mean the same. */
export const PHRASAL_VERBS = `
  rise: go/went/gone up, shoot up, move up, pick up
  fall: go/went/gone down, come/came down, bring/brought down, cut back, cut down
  disable: turn off, switch off
  enable: turn on, switch on
  close: shut down
  return: send back, give/gave/given back, bring/brought back, take/took/taken back, come/came back, go/went/gone back, ship back
  refund: pay back, money back
  buy: take/took/taken over
  founded: set up
  cancel: call off
  reject: turn down
  resign: step down, stand/stood down
  delay: put off
  discover: find/found out
  discard: throw/threw/thrown away, throw/threw/thrown out
  register: sign up
  login: sign in, log in`

/** Each line holds things of one kind, of which a source that says one does not mean another. */
export const ALTERNATIVES = `
  second minute hour day night week month year
  millimetre centimetre metre kilometre inch foot yard mile
  milligram gram kilogram tonne ounce pound
  millilitre litre gallon
  kb mb gb tb
  dollar euro pound yen franc rupee
  celsius fahrenheit
  weekday weekend
  once twice
  north south east west
  red orange yellow blue purple pink brown black white grey`
