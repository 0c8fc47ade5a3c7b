import type { Language } from '../language.ts'

const SOURCE =
  '(?:passages?|sources?|documents?|documentation|context|texts?|articles?|data|information|materials?|records|excerpts?|knowledge base)'
const NOT = "(?:n't| not|not)"

export const english: Language = {
  functionWords: `a an the this that these those some any all each both other another such own same
    i me my we us our you your yours it its they them their there here what which who whom whose how
    when where why whether if and or but so as than then also too very really quite just still only
    more much many most few lot lots bit little further else anything something everything of to in
    on at by for from with about into over out up off back around through via per regarding within
    without upon along am is are was were be been being do does did have has had having will would
    can could may might shall should must cannot not don doesn didn isn aren couldn won haven s m re
    ve ll d t get got let again now today ever always anytime well however therefore oh ah please`,
  talkWords: `hello hi hey thanks thank sorry welcome sure okay ok alright great good nice glad happy
    help helps helped helpful helping assist assistance assistant ai language model question questions
    ask asking asked answer answers answered answering query request inquiry message reply response
    responding reach reaching contact contacting touch know need needs needed want like wish hope hear
    hearing say said mean meant tell talk chat chatting discuss explain explanation clarify clarifies
    clarification clear clears understand understanding think try trying look looking see find found
    give given provide provided providing share sharing based according available relevant specific
    additional extra detail details detailed information info context passage passages source sources
    document documents text article news data structured json format following follow follows below
    above include includes including listed list brief briefly short quick simple concise objective
    general main key several various different possible common basic important useful step steps way
    ways tip tips thing things point points example examples option options reason reasons method
    methods instructions guide use using take run command commands code snippet local business
    patience patient time moment day morning afternoon evening weekend week trouble problem problems
    issue issues confusion inconvenience delay wait waiting mistake error frustration frustrating
    concern concerns feedback interest kind kindly words unfortunately sadly honest currently exactly
    accurate accurately definitive luck rest topic matter case support team work works working worked
    sorted resolved solve solves sense makes make come comes arise going stuck experience experiencing
    certainly absolutely course bringing attention letting pointing writing soon wonderful lovely
    fantastic excellent interesting truly sincerely caused cause start started doing`,
  sectionWords: `summary executive overview introduction background conclusion conclusions review
    report quarterly annual monthly weekly results findings analysis discussion recommendation
    recommendations risks risk outlook highlights takeaways next appendix references contents table
    notes note scope purpose objectives goals methodology approach status update updates agenda
    actions action items decisions pros cons advantages disadvantages benefits drawbacks features
    requirements prerequisites ingredients directions usage installation setup troubleshooting faq
    comparison differences similarities description financial performance metrics timeline plan
    strategy priorities challenges opportunities abstract glossary acknowledgements limitations
    final thoughts remarks closing section chapter part figure location hours reviews customer`,
  numerals: 'two three four five six seven eight nine ten eleven twelve',
  nounEndings: 'tions?, sions?, ments?, ings?, ity, ities, ness, [ae]nces?, ships?, ics, ures?, al',

  verbs: `am, is, are, was, were, has, have, had, will, would, can, cannot, could, must, should, does,
    did, [a-z]+n't, (?:it|that|there|he|she)'s, [a-z]+'(?:re|ve|ll), (?<= )[a-z]{2}[a-z]*[^e ]ed(?! [a-z]+$),
    (?<= )[a-z]+ed [a-z]+(?<=in|by|at|on|to), includes, offers, gets?, comes, takes, makes, gives, causes, cures,
    kills, prevents, needs, requires, means, covers, lasts, works, went, took, made, gave, sold, bought,
    (?<= )[a-z]+[^s' ]s (?:an?|the|its|their|our|your|all)`,
  boasts: `free(?! to), best(?! (?:regards|wishes|practices?|of luck)), worst, [a-z]+est(?<=fastest|cheapest|largest|biggest|highest|lowest|safest|strongest|oldest),
    guaranteed?, unlimited, lifetime, awards?, winners?, winning, wins?, won(?!'), leading, record(?= [a-z]), certified, proven,
    every, never, forever, worldwide, twice, half, double[ds]?, triple[ds]?, hundreds?, thousands?, [mb]illions?, percent,
    rose, rises?, fell, falls?, grew, grows?, soars?, surges?, jumps?, drops?, plunges?, slumps?, climbs?, shrinks?, shrank,
    beats?, miss(?:es), exceeds?, outperforms?, resigns?, quits?, acquires?, buys, sells, launches, opens, closes, fails?, lost, dies,
    (?:sales|revenues?|profits?|costs?|prices?|margins?|churn) (?:up|down), cheaper, faster, safer, higher, lower, better than, discounts?, bankrupt`,
  negations:
    "not, no, never, none, nothing, neither, nor, cannot, [a-z]+n't, avoid, except, without",
  joiners:
    'but, because, since, although, though, whereas, given that, now that, so(?! much| far| sorry| glad| happy| very), as(?= (?:it|we|they|the|our|there) ), and(?= (?:i|we|it|they|the|our|you|please|let|feel|have|thanks?) )',
  topics: 'for, about, with, regarding, on, of, to, your, in',
  conditions: 'if, whether, should you, in case, whenever, what, which, how, where, when, once you',
  references: `passages? \\d+(?:(?: and|\\W|\\W and) ?\\d+)*, \\d+[ -](?:words?|sentences?), (?:step|part|section|chapter|appendix|table|figure|option|method|phase) \\d+, q[1-4]`,

  greetings:
    'hello, hi, hey, dear, greetings, good (?:morning|afternoon|evening|day), welcome(?: back)?, thanks, thank you',
  courtesies: `thanks?, appreciate, sorry, apolog(?:y|ies|i[sz]e), pardon, excuse me, my (?:pleasure|mistake|bad), you(?:'re| are) (?:very |most |so )?welcome,
    no (?:problem|worries|trouble), not a problem, don't worry, any ?time$, ^(?:ok|okay|alright|all right|got it|understood|noted|great|perfect|wonderful|i see|will do|sounds good)$,
    (?:happy|glad|pleased|delighted|here|ready|love|like|able|try|best) to (?:help|assist|explain|clarify|answer|hear|meet|chat|look|be of), glad, (?:nice|good|great|pleasure) (?:to )?(?:meet|hear|see|talk|chat|speak|help|assist)(?:ing)?,
    (?:i|we) can (?:certainly |definitely |gladly )?(?:help|assist), (?:let me|let's|i'll|i will) (?:help|check|explain|see|look|take a look|clarify|walk you through|break (?:it|this|that) down|get started|dive in|do my best),
    (?:great|good|excellent|interesting|fair|thoughtful) (?:question|point|catch), hope, hopefully, let (?:me|us) know, feel free, (?:don't|do not) hesitate, just (?:ask|say), reach out,
    (?:i|we) (?:completely |totally |fully |do |can )?(?:understand|see|imagine), (?:sounds|must be) (?:really |very |so )?(?:frustrating|difficult|annoying|stressful|hard|tough|upsetting), bear with me, one moment,
    have an? (?:nice|good|great|wonderful|lovely|fantastic|safe|pleasant) [a-z]+, good luck, best of luck, take care$, ^enjoy(?: your [a-z]+)?$, happy [a-z]+ing$, goodbye, bye, cheers, (?:best|kind|warm) (?:regards|wishes), ^regards, sincerely$, all the best, congratulations,
    please (?:try again|contact (?:our |customer )?support)`,
  assents: 'sure(?: thing)?, certainly, of course, absolutely, definitely',
  polarQuestions:
    '(?:is|are|was|were|does|did|has|have|should|may|(?:do|can|could|will|would)(?! you))',
  admissions: `(?:i|we)(?:'m| am|'re| are| was| were| have|'ve)?(?: [a-z]+ly)? ?(?:(?:could|can|ca|do|did|have|was)?${NOT}|unable to)(?: been)?(?: able to)?(?: seem to)?(?: [a-z]+ly)? (?:find|found|locate|see|know|answer|say|tell|determine|verify|confirm|provide|give|help|assist|access|understand|sure|certain|aware of|have (?:any |enough |that |this |the |specific |sufficient |more |real-time )*(?:information|details|data|access|answers?|context|knowledge)),
    (?:i|we) (?:found|have|see) (?:nothing|no (?:information|details|data|mention|record|answer|way of knowing)), i'm afraid$, unable to (?:answer|find|determine|provide),
    ${SOURCE}(?: (?:provided|given|available|i have|you (?:shared|provided|gave me)))? (?:do|does|did)${NOT}(?: [a-z]+ly)? (?:seem to )?(?:mention|say|state|specify|contain|include|provide|cover|address|discuss|answer|give|explain|list|offer|have),
    none of the (?:[a-z]+ )?${SOURCE} (?:mentions?|says?|states?|contains?|provides?|covers?), there(?: is|'s| was) (?:no|not enough|insufficient) (?:[a-z]+ )?(?:information|mention|detail),
    (?:is|are|was)${NOT} (?:[a-z]+ly )?(?:mentioned|stated|specified|covered|provided|addressed|given|found) in (?:the|my|these|any)(?: [a-z]+)? ${SOURCE}`,
  questions: `what, which, who, how, when, where, is, are, was, were, do, does, did, have, has, can, could, would, will, may, shall, should, any(?:thing)?, want, need, or`,
  requests: `(?:please |kindly |just )(?:provide|share|send|tell|give|specify|clarify|describe|confirm|rephrase|paste|upload), tell me, let (?:me|us) know, i(?:'d| would|'ll| will)? need (?:to know|more|a (?:bit|little) more)`,
  presumptions: `(?:you|ya) (?:know|knew|hear|heard|aware|realise|realize|notice|noticed|believe|remember|forget)(?! (?:if|whether|what|which|when|where|how|who|the|your|any)), you (?:know|heard|aware)(?: of| about)? (?:the|our|your) [a-z ]+ (?:is|are|has|was|will|can),
    ^(?:is|are|was|does|do|did|has|have|would|wo|ca)n't, why, how come, mention(?:ed)? that, the fact, our (?!team|support|conversation)[a-z]+, [a-z]+ (?:which|who|that) (?:is|are|was|has|[a-z]+ed|won|comes|includes|costs)`,
  announcements: `here(?:'s| is| are| you go), below (?:is|are), the following, as follows, follow(?:ing)? (?:these|the), (?:these|those) are, (?:try|use|run|consider|see) (?:this|these), for (?:example|instance)$, like (?:this|so)$`,
  furniture: `(?:strictly |company |highly )?(?:private (?:and|&) )?confidential, (?:for )?internal(?: use)?(?: only)?, draft, do not (?:distribute|forward|copy), not for distribution, all rights reserved,
    (?:page|p\\.|slide) ?\\d+(?: ?(?:of|/) ?\\d+)?, continued(?: on (?:the )?next page)?, back to top, skip to (?:main )?content, end of (?:report|document), this page (?:is )?intentionally left blank, privacy policy, terms of (?:use|service)`,

  pronouns:
    'it, its, they, their, he, his, she, her, both(?= (?:are|were|have|can|of them)), the (?:former|latter), neither(?= (?:is|was|of them))',
  persons: 'he, she, his, her, him',
  impersonals: `it(?:'s| is| was| may be| can be| would be| might be)(?: also| not| [a-z]+ly| always| often| very)* (?:important|worth|essential|crucial|recommended|advisable|advised|best|necessary|possible|impossible|unclear|clear|likely|helpful|difficult|easy|common|believed|said|estimated|thought|known|suggested|unusual|a good idea|[a-z]+ (?:to|that)(?= )),
    it (?:seems|appears|depends|turns out|should be noted|takes)`,
  pointers:
    'this(?! (?:year|month|week|quarter|morning|article|passage|report|document|summary)), these(?! days), that, those(?! who| with), such',
  articles: 'the',
  sequels: `therefore, thus, hence, so, as a result, consequently, for (?:example|instance), in other words, instead, otherwise, then, after(?:wards?| that), in (?:that|this) case, doing so, to do (?:so|this), by doing, in (?:contrast|turn), on the other hand, conversely, the same, the other, others, specifically, in particular, even so, nevertheless, nonetheless, still, despite (?:this|that|these)`,
  additions:
    'also, additionally, in addition(?! to), furthermore, moreover, besides, another, similarly, likewise, alternatively, finally, lastly, next, and, plus, meanwhile, other',
  caveats: `however, but, yet, that said, having said that, except, unless, only if, note that, note:, please note, keep in mind, bear in mind, be aware, the exception, the only exception, one exception, the catch, warning, caution, actually, in reality, in truth, on the contrary,
    this is not, this isn't, that is not, that's not, that isn't, this is false, that is false, that's false, this is wrong, that is wrong, that's wrong, this is a myth, that is a myth, that's a myth, this is untrue, this is incorrect, that is incorrect, this was false, this does not apply, this doesn't apply, this only applies, this applies only, this excludes, not so, not true`,
  innerCaveats: `however, though(?=\\W*$), (?:this|that|these|those|it)(?: [a-z]+)? (?:is|was|are|were|has been|have been|turned out to be|proved)(?: later| since| simply)? (?:false|untrue|wrong|incorrect|a myth|a hoax|denied|debunked|disproved|retracted|refuted|not true), den(?:y|ies|ied) (?:this|that|it|these|the (?:claims?|allegations?|charges?|reports?|accusations?))`,
  warnings:
    "never, do not, don't, warning, caution, danger, be careful, beware, avoid, only (?:run|use|do)",
  yes: 'yes, yeah, yep, correct, right, indeed, true',
  no: "no, nope, not (?:really|quite|exactly|yet|at all|anymore), (?:unfortunately|sadly|i'm afraid|sorry)\\W+(?:no|not), false, incorrect",
}
