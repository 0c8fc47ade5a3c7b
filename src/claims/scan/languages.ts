// What a full stop means in each language, for version 2 of the rules. A stream does not say its
// language, so all of these apply at once: list no word that ends sentences in another language.

/** Each field is a list of words, parted by white space, without their last stop. */
export interface StopWords {
  /** These lead into a name or an example, so they never end a sentence. */
  leading: string
  /** These end no sentence if a number follows. In lower case. */
  beforeNumber?: string
  /** These, like initials, end a sentence only before one of the `openers`. */
  doubtful?: string
  /** Words that open sentences, and are nobody's name. */
  openers?: string
  /** A number with a stop is an ordinal after one of these, */
  beforeOrdinal?: string
  /** or before one of these. */
  afterOrdinal?: string
  /** Words as short as an initial that do end sentences. */
  closing?: string
}

/** A form with inner stops, such as `z.B`, also stands for its spaced form, `z. B`. */
export const STOP_WORDS: Record<string, StopWords> = {
  en: {
    leading: `Mr Mrs Ms Mx Dr Drs Prof Rev Fr Hon Gen Col Maj Capt Lt Sgt Cpl Pvt Adm Cmdr Det Insp
      Supt Gov Sen Rep Pres Mt Ft Messrs e.g E.g i.e I.e cf Cf vs Vs v viz`,
    beforeNumber: `no nos fig figs eq eqs vol vols ch chap sec art p pp para ref tab ver op approx ca
      c est ext tel rs jan feb mar apr jun jul aug sep sept oct nov dec`,
    doubtful: `al etc Inc Ltd Co Corp Bros Jr Sr St Ste Ave Blvd Rd Dept Univ Assn Calif Fla Mass
      approx incl oz lb lbs ft tsp tbsp`,
    openers: `The This That These Those There It Its He She They We You His Her Their Our Your In On
      At As An If For But However Also Additionally Moreover Furthermore Overall After Before When
      While Although Despite According Some Many Most Both What Then Thus Therefore Since Today
      Please How Why Where Which Who Did Does Is Are Was Were Here Each Because Finally`,
  },
  de: {
    leading: `Hr Hrn Frl Dipl Ing z.B Z.B d.h D.h u.a U.a z.T u.U v.a i.d.R s.o s.u o.g z.Zt bzw vgl
      Vgl ggf sog bspw evtl inkl exkl zzgl bzgl gem lt ca geb ehem insb med kath z.Z`,
    beforeNumber: 'nr abs abb bd kap s rn ziff az',
    doubtful: 'usw Mio Mrd Tsd Str Jh Jhd Std u.ä o.ä u.Ä o.Ä u.v.m v.Chr n.Chr e.V a.D',
    openers: `Der Die Das Dies Diese Dieser Dieses Ein Eine Er Sie Es Wir Ich Im Aber Doch Dann Danach
      Außerdem Daher Deshalb Wenn Für Mit Bei Auch`,
    beforeOrdinal:
      'am Am im Im der Der den Den dem des das Das die Die vom Vom zum zur beim bis und',
    afterOrdinal: `Januar Februar März April Mai Juni Juli August September Oktober November Dezember
      Jahrhundert Jahrhunderts Jh Klasse Platz Stock Auflage Geburtstag Weltkrieg Quartal`,
  },
  fr: {
    leading: 'Mme Mmes Mlle Mgr Pr p.ex P.ex c.-à-d av apr',
    beforeNumber: 'n° env éd janv févr avr juil déc',
    doubtful: 'J.-C Cie bd boul',
    openers:
      'Il Ils Elle Elles Nous Vous Ce Cet Cette Ces Cela Une Mais Dans Pour Cependant Ensuite',
  },
  es: {
    leading: 'Sra Sras Sres Srta Dra Dña Lic Lcdo Profa Sto Sta Av Avda Gral p.ej P.ej ej',
    beforeNumber: 'pág págs núm aprox cap dto párr ene abr dic lun mié jue',
    doubtful: 'Ud Uds Vd Vds EE.UU RR.HH JJ.OO a.C d.C Cía Dpto',
    openers: 'Él Ella Ellos Este Esta Esto Estos Una Pero Además Por Para Sin También Luego',
  },
  it: { leading: 'Dott Sig Avv Ing', doubtful: 'ecc' },
  nl: { leading: 'dhr Dhr mevr Mevr bijv o.a d.w.z', doubtful: 'enz' },
  sv: { leading: 't.ex bl.a' },
  fi: { leading: 'esim' },
  cs: { leading: 'např tzv', beforeOrdinal: 'dne' },
  pl: { leading: 'np tzw m.in ul', doubtful: 'itd itp' },
  ru: {
    leading: 'ул пгт пос им проф акад т.е т.к т.н напр',
    beforeNumber: 'стр рис табл кв',
    doubtful: 'т.д т.п др гг руб тыс млн млрд н.э Дж',
    openers: 'Он Она Оно Они Мы Вы Это Этот Эта Но Однако Затем Если На',
    closing: 'я',
  },
  el: { leading: 'π.χ δηλ βλ Δρ', doubtful: 'κ.λπ κτλ π.Χ μ.Χ' },
  hi: {
    leading: 'डॉ कि प्रो',
    doubtful: 'एम एन एस एल एफ एच आर आई वाई एक्स',
    closing: 'है हैं था थे थी थीं हो हों हूँ हूं की दी ली दें लें से में',
  },
  gu: { leading: 'ડૉ', closing: 'છે છો છું' },
}
