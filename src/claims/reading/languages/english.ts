import type { Language } from '../language.ts'

const SOURCE =
  '(?:passages?|sources?|documents?|documentation|context|texts?|articles?|data|information|materials?|records|excerpts?|knowledge base)'
const NOT = "(?:n't| not|not)"
/** Participles that describe a text or a topic, and report no event. */
const NO_VERB =
  '(?!(?:bas|provid|structur|request|detail|relat|learn|start|ask|need|requir|mention|describ|list|propos|plann|discuss|rais|complet|look|caus|shar|involv)ed)'

export const english: Language = {
  functionWords: `although though a an the this that these those some any all each both other another such own same
    i me my we us our you your yours it its they them their there here what which who whom whose how
    when where why whether if and or but so as than then also too very really quite just still only
    more much many most few lot lots bit little further else anything something everything of to in
    on at by for from with about into over out up off back around through via per regarding within
    without upon along am is are was were be been being do does did have has had having will would
    can could may might shall should must cannot not don doesn didn isn aren couldn won haven s m re
    ve ll d t get got let again now today ever always anytime well however therefore oh ah please
    while before after down no nothing whenever whatever myself yourself together one ones even
    right outside beyond able unable been`,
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
    fantastic excellent interesting truly sincerely caused cause start started doing
    afraid second minute check checking looked search searched turn walk guide go goes went mix
    misunderstanding oversight bother hassle difficulty difficulties apologies apologise apologize
    appreciate appreciated pleasure pleased delighted gladly happily enjoy enjoyed talking speak
    speaking shout stay mind keep bear follow catch caught missed unclear clearer confusing
    confused wrong certain aware idea ideas thought thoughts sounds sound seems seem feel feeling
    fine ready best better hard tough annoying upsetting stressful disappointing disappointed
    worry sort figure dive dig begin continue proceed move forward ahead point direction suggest
    suggestion suggestions recommend advice knowledge base material materials documentation
    records subject regard related particular specifically directly simply actually completely
    totally fully perfectly properly correctly quickly shortly later earlier first last new little
    moment wrong rephrase elaborate describe described mention mentioned noted note shared sent
    send flagging raising stopping visiting choosing patience year holiday holidays night trip
    travels journey virtual digital bot chatbot requested required cover covered covers breakdown
    rundown outline consider considerations aspects factors typical typically generally usually
    awesome amazing brilliant cool super sincere accept hang hold pull bring troubleshoot
    misunderstood misread smooth odd strange weird tricky hmm wow yes personal opinion means
    friend folks everyone hand struggle bit reply update explore learn chance opportunity valued
    trust gesture compliment fair valid totally warm dear sake drop line ping holler pop cleared
    unsure uncertain doubt curious wonder
    terribly awfully deeply meet allow reliable posted`,
  sectionWords: `letter cash flow summary executive overview introduction background conclusion conclusions review
    report quarterly annual monthly weekly results findings analysis discussion recommendation
    recommendations risks risk outlook highlights takeaways next appendix references contents table
    notes note scope purpose objectives goals methodology approach status update updates agenda
    actions action items decisions pros cons advantages disadvantages benefits drawbacks features
    requirements prerequisites ingredients directions usage installation setup troubleshooting faq
    comparison differences similarities description financial performance metrics timeline plan
    strategy priorities challenges opportunities abstract glossary acknowledgements limitations
    final thoughts remarks closing section chapter part figure location hours reviews customer
    revenue revenues sales marketing budget costs expenses finance finances financials operations
    staffing hiring headcount people product products services pricing market markets customers
    region regions regional segment growth forecast roadmap milestones progress lessons learned
    getting started completed discussed raised taken open known proposed planned changes business
    company quarter year month period fiscal board meeting minutes attendees project projects
    security compliance legal governance engineering research development technical specifications
    configuration preparation history mitigation mitigations assumptions dependencies deliverables
    observations insights trends targets kpis exhibit index preface foreword disclaimer january
    february march april june july august september october november december`,
  numerals: 'two three four five six seven eight nine ten eleven twelve',
  nounEndings: 'tions?, sions?, ments?, ings?, ity, ities, ness, [ae]nces?, ships?, ics, ures?, al',
  inflections: `s, ed, ing, ly`,

  verbs: `am, is, are, was, were, has, have, had, will, would, can, cannot, could, must, should, does,
    did, [a-z]+n't, (?:it|that|there|he|she)'s, [a-z]+'(?:re|ve|ll), (?<=[ (])${NO_VERB}[a-z]{2}[a-z]*[^e ]ed(?! [a-z]+$),
    (?<= )${NO_VERB}[a-z]+ed (?:in|by|at|on|to), includes, offers, gets?, comes, takes, makes, gives, causes, cures,
    kills, prevents, needs, requires, means, covers, lasts, works, went, took, made, gave, sold, bought,
    (?<= )[a-z]+[^s' ]s (?:an?|the|its|their|our|your|all)`,
  headlines: `(?!(?:sales|operations|news|customers|people|products|services|systems|resources|results|benefits|accounts|earnings|claims|skills|rights|goods|sports|communications|relations|markets|materials|savings|returns|refunds|payments|this|its|has|as|vs) )[a-z]+[^siuc' ]s (?!(?:and|or|by|of|for|in|on|per|vs|versus|at|from|with|to|ahead|this|over|under|across|during|about|quarterly|annual|monthly|weekly|status|business|ltd|inc|overview|summary|report|review|analysis|update|[a-z]+(?:ed|ing|tions?|ments?))(?![a-z]))[a-z]+,
    [a-z]+ [a-z]+[^siuc' ]s to(?! (?:date|watch|consider|know|note|avoid|remember|follow|take|ask|do|the)), ^[a-z]+ed (?:in|by|on|at|for), (?:customers|people|products|users) (?:love|hate|prefer|want|say|cause),
    ^an? (?!brief|short|quick|closer|look|note|word|few|guide|summary|overview|comparison|introduction|example|review)[a-z]+ [a-z]+,
    [a-z]+ [a-z]+ed (?:off|up|down|out)`,
  deeds: `(?:i|we)(?:'ve| have|'d| had)?(?: just| already| now)? (?!looked|missed|wanted|hoped|need|checked|searched|appreciated|enjoyed|confused)(?:[a-z]+ed|sent|made|found(?! no| nothing)|took|taken), (?:has|have) been [a-z]+ed, (?:is|are|was|were|'s) (?:now )?(?:resolved|sorted|available|included|covered),
    i(?:'ll| will) (?:send|contact|cover), i (?:recommend|suggest|think|believe),
    (?<!not )(?:afraid|sure|certain|know|confirm|say|tell you)(?: that)? (?:it|that|this|you|we|they|there)(?:'[a-z]+| is| are| was| will| won't| can| do| does| works| isn't| should)`,
  boasts: `free(?! to| cash| text| trade), best(?! (?:regards|wishes|practices?|of luck)), worst, [a-z]+est(?<=fastest|cheapest|largest|biggest|highest|lowest|safest|strongest|oldest),
    guaranteed?, unlimited, lifetime, awards?, winners?, winning, wins?(?! and), won(?!'), leading, record(?= [a-z]), certified, proven,
    every, never, forever, worldwide, twice, half, double[ds]?, triple[ds]?, hundreds?, thousands?, [mb]illions?, percent,
    rose, rises?, fell, falls?, grew, grows?, soars?, surges?, jumps?, drops?, plunges?, slumps?, climbs?, shrinks?, shrank,
    beats?, miss(?:es), exceeds?, outperforms?, resigns?, quits?, acquires?, buys, sells, launches, opens, closes, fails?, lost, dies,
    (?:sales|revenues?|profits?|costs?|prices?|margins?|churn) (?:up|down), cheaper, faster, safer, higher, lower, better than, discounts?, bankrupt,
    strong(?:er)?, weak(?:er)?, outstanding(?= (?:results|performance|growth|year)), (?<!be )improved, rising, falling, declining, booming, complimentary, exclusive, since(?= \\d|$), (?:above|below|ahead of|behind|on) (?:target|plan|budget|schedule|track), sold out,
    zero,
    (?:market|industry|world|global) leaders?, (?:new|all-time) (?:high|low)`,
  negations:
    "not, no, never, none, nothing, neither, nor, cannot, [a-z]+n't, avoid, except, without",
  joiners:
    'but, because, since, although, though, whereas, given that, now that, so(?! much| far| sorry| glad| happy| very), as(?= (?:it|we|they|the|our|there) ), and(?= (?:i|we|it|they|the|our|you|please|let|feel|have|thanks?) )',
  topics: 'for, about, with, regarding, on, of, to, your, in',
  conditions: `if, whether, should you, should there, should anything, in case, whenever, once you, when you, as soon as you`,
  interrogatives: `what, which, who, how, where, when, why, while`,
  relatives: `which, who, where`,
  coordinators: `and, or, vs, versus, by, of, for, in, per`,
  choices: `or`,
  examples: `e\\.g, such as, for example, for instance`,
  countables: `steps, ways, reasons, options, tips, things, points, methods, stages, phases, types, kinds, rules, factors, items, parts, plans, benefits, requirements`,
  speakers: `i, me, my, let's, let us`,
  listeners: `you, your`,
  possessions: `our`,
  permissions: `feel free, hesitate, hope, hopefully, enjoy, worry, go ahead, welcome to (?!the|our)[a-z]+ (?:your|the|an?), wish(?:ing)? you, congratulations`,
  references: `passages? \\d+(?:(?: and|\\W|\\W and) ?\\d+)*, \\d+[ -](?:words?|sentences?), (?:version|week|sprint|step|part|section|chapter|appendix|table|figure|option|method|phase) \\d+, q[1-4],
    ^not (?=[a-z]+ed\\W*$)`,

  greetings: `hello, hi, hey, dear, greetings, good (?:morning|afternoon|evening|day), welcome(?: back)?, thanks, thank you,
    howdy, hiya, ^(?:morning|afternoon|evening)$, ^i(?:'m| am)(?= [a-z]+$), my name is(?= [a-z]+$)`,
  courtesies: `thanks?, appreciate, sorry, apolog(?:y|ies|i[sz]e), pardon, excuse me, my (?:pleasure|mistake|bad), you(?:'re| are) (?:very |most |so )?welcome,
    no (?:problem|worries|trouble), not a problem, don't worry, any ?time$, ^(?:ok|okay|alright|all right|got it|understood|noted|great|perfect|wonderful|i see|will do|sounds good)$,
    (?:happy|glad|pleased|delighted|here|ready|love|like|able|try|best) to (?:help|assist|explain|clarify|answer|hear|meet|chat|look|be of), glad, (?:nice|good|great|pleasure) (?:to )?(?:meet|hear|see|talk|chat|speak|help|assist)(?:ing)?,
    (?:i|we) can (?:certainly |definitely |gladly )?(?:help|assist), (?:let me|let's|i'll|i will) (?:help|check|explain|see|look|take a look|clarify|walk you through|break (?:it|this|that) down|get started|dive in|do my best),
    (?:great|good|excellent|interesting|fair|thoughtful) (?:question|point|catch), hope, hopefully, let (?:me|us) know, feel free, (?:don't|do not) hesitate, just (?:ask|say), reach out,
    (?:i|we) (?:completely |totally |fully |do |can )?(?:understand|see|imagine), (?:sounds|must be) (?:really |very |so )?(?:frustrating|difficult|annoying|stressful|hard|tough|upsetting), bear with me, one moment,
    have an? (?:nice|good|great|wonderful|lovely|fantastic|safe|pleasant) [a-z]+, good luck, best of luck, take care$, enjoy(?: your (?:meal|stay|visit|ride|purchase))?, happy [a-z]+ing$, goodbye, bye, cheers, (?:best|kind|warm) (?:regards|wishes), ^regards, sincerely$, all the best, congratulations,
    please (?:try again|contact (?:our |customer )?support),
    wish(?:ing)? you, safe travels, (?:talk|speak|see you|chat) (?:to you )?(?:soon|later|again), stay safe, oh (?:no|dear), (?:that's|that is|how) (?:great|good|wonderful|lovely|kind|nice|so kind)(?: news)?, good to know, (?:a|been a) pleasure, no need to (?:apologi[sz]e|thank), you got it, at your service, (?:happy|merry) (?:new year|holidays|birthday|christmas), (?:thanks|thank you) to you,
    ^(?:not at all|awesome|excellent|fantastic|brilliant|cool|hmm+|wow|oops|ouch|good|nice|fair enough|no rush|never mind)$, means a lot, let(?: me|'s) (?!know)[a-z-]+, (?:hang|hold) on, i (?:misunderstood|misread),
    (?:that|this|it)(?:'s| is| sounds| seems| must be| must have been| can be)(?: an?)?(?: [a-z]+ly| so| very| quite| a bit)? (?:odd|strange|weird|tricky|tough|frustrating|stressful|annoying|upsetting|disappointing|confusing|understandable|exciting|interesting|a shame|a pity|a relief|unfortunate|awful|terrible|no fun|kind of you),
    (?:lovely|wonderful|pleased) to (?:meet|hear|see), (?:great|good|excellent|nice) (?:idea|thinking), gets? you up and running`,
  assents: 'sure(?: thing)?, certainly, of course, absolutely, definitely',
  polarQuestions:
    '(?:is|are|was|were|does|did|has|have|should|may|(?:do|can|could|will|would)(?! you))',
  admissions: `(?:i|we)(?:'m| am|'re| are| was| were| have|'ve)?(?: [a-z]+ly)? ?(?:(?:could|can|ca|do|did|have|was)?${NOT}|unable to)(?: been)?(?: able to)?(?: seem to)?(?: [a-z]+ly)? (?:find|found|locate|see|know|answer|say|tell|determine|verify|confirm|(?<!we [a-z']+ )help|assist|access|understand|sure|certain|aware of|have (?:any |enough |that |this |the |specific |sufficient |more |real-time )*(?:information|details|data|access|answers?|context|knowledge)),
    (?:i|we) (?:found|have|see) (?:nothing|no (?:information|details|data|mention|record|answer|way of knowing)), unable to (?:answer|find|determine|provide),
    ${SOURCE}(?: (?:provided|given|available|i have|you (?:shared|provided|gave me)))? (?:do|does|did)${NOT}(?: [a-z]+ly)? (?:seem to )?(?:mention|say|state|specify|contain|include|provide|cover|address|discuss|answer|give|explain|list|offer|have),
    none of the (?:[a-z]+ )?${SOURCE} (?:mentions?|says?|states?|contains?|provides?|covers?), there(?: is|'s| was) (?:no|not enough|insufficient) (?:[a-z]+ )?(?:information|mention|detail),
    (?:is|are|was)${NOT} (?:[a-z]+ly )?(?:mentioned|stated|specified|covered|provided|addressed|given|found) in (?:the|my|these|any)(?: [a-z]+)? ${SOURCE},
    (?:i|we)(?:'m| am|'re| are)? ?(?:(?:could|can|ca|do|did)?(?:n't| not|not)|unable to)(?: able to)? (?:provide|give|offer|share)(?: you)?(?: with)?(?: [a-z]+){0,3}? (?:information|details|answers?|advice|response),
    (?:nothing|no (?:[a-z]+ )?(?:information|mention|details?|results?|answer))(?: [a-z]+){0,4}? in (?:the|my|these|your)(?: [a-z]+)? ${SOURCE}, (?:cannot|can't|could not|couldn't) be (?:determined|answered|found|verified|confirmed)(?= (?:from|in|based|with)),
    ^(?:couldn't|could not|can't|cannot|didn't|did not) (?:find|see|locate), found nothing,
    ${SOURCE} (?:is|are) silent`,
  sources: `passages?, sources?, documents?, documentation, context, text, article, information, materials?, knowledge base, excerpts?`,
  tellings: `mention(?:s|ed)?, cover(?:s|ed)?, says?, state[sd]?, specif(?:y|ies|ied), contain(?:s|ed)?, address(?:es|ed)?, discuss(?:es|ed)?, f(?:i|ou)nd, available, clear, provide[sd]?, tells?, appears?, indicate[sd]?, listed, answers?`,
  sympathies: `(?:sorry|glad|happy|pleased|great|good) to (?:hear|learn)`,
  questions: `what, which, who, how, when, where, is, are, was, were, do, does, did, have, has, can, could, would, will, may, shall, should, any(?:thing)?, want, need, or,
    (?:for|in|on|at|to|from|with|since|about) (?:what|which|how|when|whom), why, still, ready, care to, mind`,
  requests: `(?:please |kindly |just )(?:provide|share|send|tell|give|specify|clarify|describe|confirm|rephrase|paste|upload), tell me, let (?:me|us) know, i(?:'d| would|'ll| will)? need (?:to know|more|a (?:bit|little) more),
    (?:i|we)(?:'d| would|'ll| will)?(?: just| first)? need (?:your|a few|some more|some additional), it would help to (?:know|have|see)`,
  presumptions: `(?:you|ya) (?:know|knew|hear|heard|aware|realise|realize|notice|noticed|believe|remember|forget)(?! (?:if|whether|what|which|when|where|how|who|the|your|any)), you (?:know|heard|aware)(?: of| about)? (?:the|our|your) [a-z ]+ (?:is|are|has|was|will|can),
    ^(?:is|are|was|does|do|did|has|have|would|wo|ca)n't, why, how come, mention(?:ed)? that, the fact, [a-z]+ (?:which|who|that) (?:is|are|was|has|[a-z]+ed|won|comes|includes|costs),
    surprise you, guess what, (?:i|we) (?:mention|tell you), (?:that|which|who) [a-z]+[^su' ]s (?:an?|the|with|you|any|all|for), send [a-z ]+ to (?!me|us)[a-z]+,
    (?:seen|see|read|told|learned) that, (?:that|which|who) (?!is|was|has|does)[a-z]+[^su' ]s [a-z]+, wouldn't,
    you reali[sz]e, to (?:say|tell you|report|announce|inform you|let you know), (?:noting|mentioning|pointing out|saying) that, nothing (?:is|was)`,
  announcements: `here(?:'s| is| are| you go), below (?:is|are), below you, (?:see|are|is|listed|shown) below, the following, as follows, follow(?:ing)? (?:these|the), (?:these|those) are, (?:try|use|run|consider|see) (?:this|these), for (?:example|instance)$, like (?:this|so)$`,
  prefaces: `(?:here's|here is|below is) (?:an?|the|my)(?: [a-z]+){0,2} (?:summary|overview|answer|description)`,
  furniture: `(?:strictly |company |highly )?(?:private (?:and|&) )?confidential, (?:for )?internal(?: use)?(?: only)?, draft, do not (?:distribute|forward|copy), not for distribution, all rights reserved,
    (?:page|p\\.|slide) ?\\d+(?: ?(?:of|/) ?\\d+)?, continued(?: on (?:the )?next page)?, back to top, skip to (?:main )?content, end of (?:report|document), this page (?:is )?intentionally left blank, privacy policy, terms of (?:use|service),
    (?:proprietary|privileged|private) (?:and|&) confidential, confidential (?:and|&) (?:proprietary|privileged), (?:commercial )?in confidence, restricted, proprietary, (?:for )?(?:board|staff|official|discussion|review)(?: use| purposes)? only,
    (?:classification: )?(?:internal|confidential) (?:draft|document|report|information), not for (?:external |public )?(?:circulation|release|publication|distribution), (?:please )?do not (?:share|circulate|reproduce)(?: [a-z]+){0,4},
    this (?:document|report|message|email|page) (?:is|contains) (?:strictly )?(?:confidential|proprietary)(?: information)?(?: and (?:is )?(?:intended )?(?:only |solely )?for [a-z ]+)?,
    (?:table of )?contents, home, contact(?: us)?, about(?: us)?, cookie (?:policy|settings), unsubscribe, print this page, prepared (?:by|for) the [a-z]+ (?:team|department|office|committee|board)`,

  pronouns: `it, its, they, their, he, his, she, her, both(?= (?:are|were|have|can|of them)), the (?:former|latter), neither(?= (?:is|was|of them)),
    both(?= [a-z]+ (?:\\d|an?|the)), (?:each|all|none|one|some|most|either) of them`,
  persons: 'he, she, his, her, him',
  singulars: `an?, one, another, the, this, each, every, someone, anyone, ^(?![a-z]+s )(?!(?:in|on|at|after|before|despite|during|later|when|while|as|by|with|for|from|born) )[a-z]+`,
  objects: `(?<!(?:makes?|making|made|finds?|found) )it, them, they`,
  impersonals: `it(?:'s| is| was| may be| can be| would be| might be)(?: also| not| [a-z]+ly| always| often| very)* (?:important|worth|essential|crucial|recommended|advisable|advised|best|necessary|possible|impossible|unclear|clear|likely|helpful|difficult|easy|common|believed|said|estimated|thought|known|suggested|unusual|a good idea|[a-z]+ (?:to|that)(?= )),
    it (?:seems|appears|depends|turns out|should be noted|takes)`,
  pointers:
    'this(?! (?:year|month|week|quarter|morning|article|passage|report|document|summary)), these(?! days), that, those(?! who| with), such',
  innerPointers: `this(?! (?:year|month|week|quarter|morning|day|time|article|passage|report|document|summary|question)), these(?! days| passages), there(?=\\W*$), the above, as mentioned, (?:do|doing|does) so, the same(?=\\W*$)`,
  others: `another, other, one(?! of), a (?:second|third|different)`,
  articles: 'the',
  indefinites: 'an?',
  sequels: `therefore, thus, hence, so(?! far), as a result, consequently, for (?:example|instance), in other words, instead, otherwise, then, after(?:wards?| that), in (?:that|this) case, doing so, to do (?:so|this), by doing, in (?:contrast|turn), on the other hand, conversely, the same, the other, others, specifically, in particular, still, despite (?:this|that|these),
    because of (?:this|that), it (?:is|was) also (?:mentioned|noted|said|reported|stated), for (?:this|that) reason, that is why, that's why, in response, since then, subsequently, later(?! versions?), even if, either way, if (?:so|not)`,
  additions:
    'also, additionally, in addition(?! to), furthermore, moreover, besides, similarly, likewise, alternatively, finally, lastly, next, and, plus, meanwhile',
  hearsay: `(?:some|many)(?: people| [a-z]+s)? (?:say|claim|believe|think|assume), it(?: is|'s) (?:often|commonly|widely|sometimes) (?:said|claimed|believed|thought|assumed), you (?:may|might) (?:think|have heard|assume|expect), an? (?:common|popular) (?:myth|belief|misconception), rumou?rs?, myth:, legend has it`,
  caveats: `however, but, yet, that said, having said that, except, unless, only if, note that, note:, please note, keep in mind, bear in mind, be aware, the exception, the only exception, one exception, the catch, warning, caution, actually, in reality, in truth, on the contrary,
    this is not, this isn't, that is not, that's not, that isn't, this is false, that is false, that's false, this is wrong, that is wrong, that's wrong, this is a myth, that is a myth, that's a myth, this is untrue, this is incorrect, that is incorrect, this was false, this does not apply, this doesn't apply, this only applies, this applies only, this excludes, not so, not true,
    nevertheless, nonetheless, even so, in fact, just be aware, just note, just keep in mind, do note, unfortunately, the downside, the drawback, one caveat, important:, exceptions, this won't, this will not, this does not, this doesn't, this only, it does not apply, it doesn't apply, this claim is, that claim is, it isn't, it is not true`,
  innerCaveats: `however, though(?=\\W*$), (?:this|that|these|those|it)(?: [a-z]+)? (?:is|was|are|were|has been|have been|turned out to be|proved)(?: later| since| simply)? (?:false|untrue|wrong|incorrect|a myth|a hoax|denied|debunked|disproved|retracted|refuted|not true), den(?:y|ies|ied) (?:this|that|it|these|the (?:claims?|allegations?|charges?|reports?|accusations?))`,
  warnings:
    "never, do not, don't, warning, caution, danger, be careful, beware, avoid, only (?:run|use|do)",
  yes: 'yes, yeah, yep, correct, right, indeed, true',
  no: `no, nope, not (?:really|quite|exactly|yet|at all|anymore), (?:unfortunately|sadly|i'm afraid|sorry)\\W+(?:no|not), false, incorrect,
    (?:unfortunately|sadly|i'm afraid|i am afraid|sorry|i'm sorry)\\W+(?:but )?(?:that|this|it|you|we)(?:'s| is| are| will| do| does)? ?(?:not|no longer|cannot|can't|won't|isn't|don't|doesn't|aren't|too late)[^.]*,
    (?:that|this|it)(?:'s| is) (?:not (?:possible|allowed)|too late), you (?:can't|cannot), (?:absolutely|definitely|certainly|probably|of course) not`,
}
