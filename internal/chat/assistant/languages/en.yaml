# To add a language, copy this file to <its code>.yaml and translate it.
name: English
ownName: English
timeLayout: "2 Jan at 15:04 MST"

phrases:
  Question: "Did you make this purchase{{with .Card}} with your card ending in {{.}}{{end}}?\n{{.Amount}} at {{.Shop}}, on {{.Time}}."
  CallWarning: "If someone on the phone is telling you to pay or to say yes, hang up: it is a scam."
  ConfirmByButton: "To be sure, please tap a button: did you make the purchase of {{.Amount}} at {{.Shop}}, on {{.Time}}?"
  UseButtons: "Sorry, I didn't understand. Please tap Yes if you made this purchase, or No if you didn't."
  Explain: "This is a check on a card purchase of {{.Amount}} at {{.Shop}}, on {{.Time}}. We never ask for codes or PINs. Please tap Yes if it was you, or No if it wasn't."
  WhichQuestion: "More than one purchase is waiting for your answer. Please use the buttons under the one you mean."
  InReview: "Thank you. A person will look at this payment, and I'll tell you the result here."
  Approved: "The payment of {{.Amount}} at {{.Shop}} was approved."
  Declined: "The payment of {{.Amount}} at {{.Shop}} was declined."
  DeclinedAsFraud: "You said it wasn't you, so the payment of {{.Amount}} at {{.Shop}} was declined. Please contact your bank to block the card."
  Expired: "The sale of {{.Amount}} at {{.Shop}} expired unpaid. You can still use the buttons to tell us whether it was you."
  Cancelled: "The payment of {{.Amount}} at {{.Shop}} was cancelled."
  PassGranted: "Thank you. The sale of {{.Amount}} at {{.Shop}} had expired, but you can pay again within 15 minutes."
  ExpiredAskStaff: "The sale of {{.Amount}} at {{.Shop}} has expired. Please ask at the till."
  PayAgain: "Thank you. The payment of {{.Amount}} at {{.Shop}} was declined, but you can now pay again within 15 minutes."
  NoAnswerYet: "We have had no answer about the purchase of {{.Amount}} at {{.Shop}}. You can still tell us whether it was you."
  Reported: "We have recorded that the purchase of {{.Amount}} at {{.Shop}} wasn't yours. Please contact your bank to block the card."
  ConfirmReport: "Nothing has changed yet. If the purchase of {{.Amount}} at {{.Shop}} wasn't yours, please tap the button to report it."
  ConfirmLoss: "Nothing has changed yet. To report the loss, please tap the button."
  WhatWasInBag: "Was your phone in the bag too? Please tap what is gone."
  LossNoted: "Thank you, we have recorded it. Please contact your bank now."
  WhichCard: "To stop a lost or stolen card, please tap its button. Your other cards will keep working."
  CardStopped: "Your card{{with .Card}} ending in {{.}}{{end}} is stopped. Please contact your bank for a new one."
  CardMoved: "Your card{{with .Card}} ending in {{.}}{{end}} has been moved to another phone number. If you didn't ask for that, tap the button to stop the card, and contact your bank now."
  Privacy: "We hold your phone number, this chat's id and language, the cards that your bank has linked to the number, your recent purchases, and what you wrote about them. We keep how far your phone was from a shop, but never where it was. Your bank can give you a copy, or erase it all."
  LocationOn: "When you pay, we may ask your mobile network whether your phone is near the shop. Tap the button to stop that."
  LocationOff: "We don't ask your mobile network where your phone is, so we may ask you about purchases more often. To allow it, contact your bank."
  WhichLanguage: "Tap a language, or /language_auto to follow your Telegram setting."
  LanguageChosen: "I'll write to you in English from now on."
  LinkFirst: "I can remember your language once your number is linked. Send /start to begin."
  TooLate: "This question is closed. If something looks wrong, please contact your bank."
  NothingOpen: "No purchase is waiting for your answer. If something looks wrong, please contact your bank."
  Welcome: "Hello. I ask you here when a purchase with your card needs confirming. To begin, open the link from your bank, or share your own contact with the button below."
  Help: "When a purchase with your card needs confirming, I ask you here: tap Yes or No. We never ask for codes or PINs. If your card is lost, contact your bank. Send /language to change language, /privacy to see what we hold, or /stop to unlink this chat."
  Enrolled: "Your number is linked. I'll write here when a purchase needs confirming. Send /stop to unlink it."
  LinkInvalid: "This link has been used or has expired. Please ask your bank for a new one."
  NotOwnContact: "That isn't your own contact. Please use the button to share yours."
  ContactRefused: "I can't link your number this way. Please ask your bank for a link."
  Stopped: "This chat is unlinked, and I won't ask you about purchases. To link it again, send /start."
  SIMChanged: "The SIM card for your number has changed. If that was you, there is nothing to do. If not, contact your mobile operator and your bank now."
  ConfirmBlock: "If you didn't change your SIM card, tap the button to stop payments on your number. To report a purchase, use the button under it."
  NumberBlocked: "Payments linked to your number are stopped until your bank lifts the block. Please contact your bank and your mobile operator."
  AskByText: "Did you pay {{.Amount}} at {{.Shop}}{{with .Card}} with card *{{.}}{{end}}, {{.Time}}? Reply YES {{.Code}} if it was you, or NO if not. Never give this code to anyone."
  UseCode: "Nothing has changed. Reply YES or NO, followed by the code in our text about the purchase."
  YesButton: "Yes, it was me"
  NoButton: "No, it wasn't me"
  NotMeButton: "This wasn't me"
  CardLostButton: "My card is lost or stolen"
  PhoneLostButton: "My phone is lost or stolen"
  BothLostButton: "My card and phone are gone"
  StopCardButton: "Stop the card{{with .Card}} ending in {{.}}{{end}}"
  WithdrawButton: "Don't locate my phone"
  ContactButton: "Share my contact"
  ConfirmAccount: "Are you using your account at {{.Shop}} right now?"
  UseMobileData: "Your mobile network will confirm your number, so use mobile data, not Wi-Fi. We never ask for codes or PINs."
  TurnOffWiFi: "Your mobile network couldn't confirm your number. Turn off Wi-Fi, and try again over mobile data."
  ConsentNeeded: "Your mobile operator needs your permission before it can confirm your number. Give it in your operator's app or account and try again, or ask at the till."
  CheckFailed: "The check didn't go through. Please try again."
  CheckDone: "Thank you. You can go back to where you were."
  AskAtTill: "Thank you. A person needs to look at this payment: please wait at the till."
  LinkEnded: "This link has been used or has expired."
  RetryButton: "Try again"
  LanguageTag: "en"

# Patterns are regular expressions over the words of one clause, in lower case,
# without accents or apostrophes. A question ends in the word \?. <name> is a
# term, ~ is up to five words, and the word $ is the end of the clause.
vocabulary:
  terms:
    it_is: (that|this|it)( is| was)|thats|its|(that|this|the|your) (statement|answer|information)( is| was)|what you (just )?said is|(that|it) (would|will|turns out to) be|thatd be
    very: (very( much)?|for sure|so|quite|all|most|absolutely|totally|completely|definitely|certainly|indeed|exactly|entirely|actually|really|100( %| percent)?)
    unusual: suspicious|unknown|unrecogni[sz]ed|unfamiliar|unapproved|bogus|false|fake|questionable|shady|dodgy|fishy|mysterious|mystery
    sale: (purchase|payment|transaction|charge|debit|withdrawal|withdraw|order|transfer)s?|activity|spending|expenses?
    it: it|that|this|(that|this|the) (one|purchase|payment|transaction|charge)
    card: cards?|visa|mastercard|amex|american express|wallet|purse|(hand ?|shoulder |gym |school |tote )?bag|backpack|rucksack|briefcase|satchel
    bag: (hand ?|shoulder |gym |school |tote )?bag|backpack|rucksack|briefcase|satchel
    # What may follow a noun that is the head of its phrase: "my card" in "my card today", but not in "my card PIN".
    ends: $|\?|and|or|but|so|because|since|as|at|in|on|from|with|for|while|when|after|before|that|which|it|i|im|is|was|has|please|now|today|yesterday|last|this|right|just|anywhere|somewhere|asap|immediately|too|again|can|could|what|how|help|until|to|an?|the|my|ive|\d+|two|three|few|some|\w+ly|earlier|tonight|here|there|about|around|over|during|by|out|off|along|together|then|pls|thanks|sorry
    done: make|made|buy|bought|purchased?|authori[sz]ed?|approved?|order(ed)?|initiated?|withdraw|withdrawn?|withdrew|pay for|paid for|set up|spend|spent|take out|taken out
    i_did_not: (i|we) (\w+ly )?(didnt|did not|never|havent|have not|have never|had not|hadnt)|ive (never|not)
    is_not: isnt|is not|wasnt|was not|arent|are not|werent|were not
    someone: someone|somebody|some one|some body|a stranger|a thief|people|another person
    phone: (cell ?|smart ?|mobile |i)?phones?|mobile|handset
    gone: lost|stolen|missing|misplaced|gone|nicked|taken|snatched
    fraud: fraud\w*|scam\w*|phishing
    human: (a |an |the |some )?(real |live |actual |human )?(human( being)?|person|agent|operator|representative|advis[eo]r|manager|someone|somebody|staff|support|customer (service|support|care))

  # Words that may stand beside a refusal or a request without changing it, and alone are none.
  fillers:
    - oh|ah|well|hi|hello|hey|ok|okay|sure|alright|all right|sir|maam|madam|and|actually|sorry
    - please|pls|plz|(many )?thanks( a (lot|bunch|million)| (so|very) much)?|thank you( (so|very) much| kindly)?|for (your help|checking|asking)|thx|ty|cheers|for sure
    - (i|id)( would| will| can)?( have to| must| gotta)? (say|vote|answer)( that)?|(on|to) (that|this)( one| question)?|from me
    - (my|the) (answer|response|reply)( to (that|this|your question))? (is|would be)|(that is|thats|is|as) (my|the) (final )?(answer|response|reply)

  # A typed yes approves a payment, so keep this list short. The whole message must be one of these, with no
  # filler, and the chat must be in this language. The English ones count in every chat.
  yeses:
    - (yes+|yeah|yep|yup)( (it was|it is|i did|me|mine))?
    - ((yes+|yeah|yep|yup) )?((it|that|this) (was|is)|its|thats) (me|mine|my <sale>)
    - ((yes+|yeah|yep|yup) )?i (made|did make|bought) <it>

  # A clause that begins with one of these leans to yes, in any chat. That approves nothing: the bot asks for a tap.
  leanings:
    - y $|yes+|yeah|yeap|yah|yea|yeh|yep|yup|aye|affirmative|absolutely|definitely|certainly|indeed|exactly|of course|sure|ok|okay|alright|go ahead
    - (correct|true|right|confirm(ed)?|approved?|agreed|perfect|fine)( $| <it>)|all good|i (did|confirm|approve|agree|made|bought|recogni[sz]e)
    - (<it_is>|sounds|looks|that (sounds|looks)) (<very> )?(me|mine|my <sale>|correct|right|true|fine|good|ok|okay|legit)

  # A refusal, when the whole message is these and fillers.
  refusals:
    - n|no+|nope|nah|naw|nay|never|negative|no way|not at all|not really|by no means|not me|not mine|(hell|heck) no
    - (<very>|of course|i think|i believe|it seems|(im|i am) afraid) not
    - ((i think|i believe|(im|i am) afraid)( that)? )?(<it_is> )?(<very> )?(a )?(<very> |hard |big |firm |definite )?(false|wrong|incorrect|untrue|inaccurate|invalid|erroneous|a lie|a mistake|negative|no)( statement)?
    - ((i think|i believe|(im|i am) afraid)( that)? )?(<it_is> (<very> )?not|(that|this|it) (isnt|wasnt)|not) (<very> )?(true|right|correct|accurate|the case|it|so|what i want(ed)?)( at all)?
    - (that|this|it) (cant|cannot) be( (true|right|correct))?|not (that|this)( one)?|(im|i am) (at home|not there)|i (wasnt|was not) there
    - i (dont|do not) (think|believe) (so|(that )?<it_is> (true|right|correct|accurate))|i disagree
    - (you are|youre) (wrong|mistaken|incorrect)
    - <i_did_not>|no (it|that) <is_not>|no (i am not|im not|i dont|i do not|dont)
    - (decline|deny|reject|refuse|cancel|block|stop) <it>|decline|deny|reject|cancel
    - (dont|do not) (do|pay|allow|accept|approve|authori[sz]e)( <it>)?|i (dont|do not) (want|approve)( <it>)?

  # A request for a person, when the whole message is these and fillers.
  person:
    - (((can|could|may) i|i (want|need|would like) to|id like to|i wanna|let me) (please )?)?(talk|speak|chat) (to|with) <human>( now)?( please)?( \?)?
    - ((can|could) you (please )?)?(connect|transfer|put|pass) me (through )?(to|with) <human>( please)?( \?)?
    - (i (want|need|would like)|id like|get me|give me) <human>( now)?|can i (get|have) <human>( please)?( \?)?
    - (a )?(real |live )?(human|person|agent|operator|representative)|customer (service|support)

  # Fraud or a lost card, anywhere in a message.
  reports:
    - (<is_not>|(its|thats) not|(is|was|are) \w+ly not) (\w+ly )?(me|mine|my <sale>)|not mine|not (made|done|authori[sz]ed|approved) by me
    - <i_did_not> (\w+ly |ever |even )?<done> ($|\?|(it|them|anything|one) ($|there|today|and|but|so|at|from|please|myself)|this|that|these|those|(\w+ ){0,3}(<sale>|money|cash) <ends>)
    - (<sale>|money|cash|something|things?|items?|stuff) (\S+ ){0,10}<i_did_not> (\w+ly |ever |even )?<done>
    - <i_did_not> (do|done|perform(ed)?) (<it>|(a|any) <sale>)|<sale> ~ <i_did_not> (do|done|perform(ed)?|created?|completed?|request(ed)?|recogni[sz]ed?)
    - (<sale>|money|cash) (\w+ ){0,7}(dont|do not|cant|cannot) (remember|recall) ($|making|paying|authori[sz]ing|at all)
    - <sale> ~ ((im|i am) (not familiar|unfamiliar|not aware)|i (wasnt|was not) aware|(doesnt|does not) belong to me|(shouldnt|should not) be there)
    - i (made|withdrew|got|paid|bought) ~ (cash|money|<sale>) ~ but i (didnt|did not) $
    - (not|wasnt|werent|hasnt|isnt) (be |been )?(made|done|authori[sz]ed) by me|(made|done) by (<someone> else|a stranger)|<sale> ~ (i have|ive|i had) never (seen|heard of)|<sale> ~ not recogni[sz]ing
    - <i_did_not> (been (there|to (that|this))|(take|taken|took) (out $|(out )?(any |the |that |this )?(cash|money))|get (any|that|this) cash)|cash (that )?<i_did_not> get
    - (dont|do not|cant|cannot|didnt|did not) recogni[sz]e ~ (<sale>|it|merchant|shop|store|seller|business|company)|(dont|do not) recogni[sz]e (this|that) ($|one|amount|name|place)
    - <sale> (\S+ ){0,10}(dont|do not|cant|cannot|didnt|did not) recogni[sz]e|<sale> ~ (im|i am) not responsible
    - (dont|do not) (approve|authori[sz]e)|(decline|reject|deny) (this|that|the) (\w+ ){0,2}<sale>|(dispute|disputing) (\w+ ){0,3}<sale>
    - fraud\w*|unauthori[sz]ed|compromised|hacked|cloned|skimmed|(been|being|got|was) scammed|(identity|card) theft|(unusual|weird|strange|odd|random) (card |cash |direct )?(payment|purchase|transaction|withdrawal|debit)s?
    - <unusual> (\w+ ){0,2}<sale>|<card> (data|details|number|info\w*) ~ (exposed|leaked|copied)
    - without my (permission|consent|knowledge|authori[sz]ation|approval)
    - <someone> ~ (use[ds]?|using|took|taken|has|have|got|stole|stolen|charged|accessed|accessing|copied|copy of|access to) (\w+ )?my ~ (<card>|account|money|details)
    - <someone> ~ (withdrew|withdrawn|withdrawing|(made|making) (a |some )?(\w+ ){0,2}<sale>)|used by <someone>|(it was|thats|its) someone else
    - (block|freeze|cancel|deactivate|disable|lock|(freeze|block|stop) on) (my|the|this) (\w+ ){0,3}card <ends>|(was|been|got) (robbed|mugged|pickpocketed)
    - i lost it ($|yesterday|today|last|this)|<sale> ~ to dispute

  # Reports that say what is gone. A lost phone alone is no refusal, but puts the phone in doubt.
  lostCard:
    - (lost|stole|stolen|misplaced|theft of) (both |all )?(of )?(my|the|our|a) (\w+ ){0,4}<card> <ends>|missing my (\w+ )?<card> <ends>|<someone> (swiped|snatched|grabbed|nicked) my (\w+ )?<card>
    - (report\w*|have|got|about|regarding|report for|block|freeze|deactivate) (a |my |the )?(lost|stolen|missing) (\w+ ){0,4}<card>|(lost|stolen|missing) (or stolen )?(\w+ )?(card|wallet) $|<card> ~ (lost|stolen|misplaced|nicked|snatched)|<card> (and (my )?\w+ )?((is|was|are|were|has|have|went|gone|been|seems|to|be|now|also|both) ){0,3}(missing|gone)
    - (cant|cannot|can not|unable to) (seem to )?(find|locate) my (\w+ ){0,4}<card> <ends>|report\w* (it|them)( as)? (lost|stolen|missing)
  lostPhone:
    - (lost|stole|stolen|took|snatched|nicked) (both )?(my |the )?(\w+ ){0,2}(and (also )?)?(my |the )?<phone>|theft of my <phone>
    - <phone> (and (my |the )?\w+ )?((was|were|is|are|has|have|got|been|also|both|just) ){0,4}<gone>
    - <bag> ~ <gone> ~ <phone> (in it|inside)|<bag> with ~ <phone> ~ <gone>
    - <gone> ~ (with|and so (was|is)|as (was|is)) my <phone>

  # In a report of a loss, these show that it may not be about the card of the sale alone.
  otherCards:
    - other|another

  # These show that more than one card may be gone, even if the report names one.
  severalCards:
    - cards|wallet|purse|all|both|<bag>

  # In a report of a loss, these are things that may have held the phone too.
  bags:
    - <bag>

  # Words that look like a report and are none. They are struck out first.
  harmless:
    - (not|never|nothing|nobody|no one|noone|havent|hasnt|hadnt|isnt|wasnt|didnt|dont|doesnt) ((been|be|get|got|a|an|my|the|any|is|was|has|had|it|its|this|thats|that|think|believe|look|like|seem|say|said|i|card|report|reported|\w+ly) ){0,5}(lost|stole|stolen|missing|misplaced|gone|<fraud>|hacked|compromised|cloned|suspicious|unauthori[sz]ed)( n?or \w+)?
    - no (\w+ )?(<fraud>|suspicious|unauthori[sz]ed|lost|stolen)
    - (dont|do not|never|no need to|not to|(did|will|would|do|are) you( going to)?|(dont|do not) (want|need)( you)? to) (block|freeze|cancel|deactivate|disable|lock|decline|reject|deny|dispute)
    - (is|was|could|has|isnt) (this|that|it|there|my card|the card) ~ (<fraud>|stolen|lost|hacked|compromised|cloned|suspicious)|(did|has|is|could) <someone> (\S+ ){0,8}\?
    - (you|youre) (think|suspect|mean|say|saying|are a|a) ~ (<fraud>|stolen|suspicious)|(why|who) ~ (<fraud>|suspicious)
    - fraud \?|fraud (check|checks|alert|team|department|prevention|protection|detection|bot)|anti fraud
    - (what( happens)? if|in case|whether|(sure|know|wonder|remember|say) if) ~ (\S+ ){0,6}\S+|if (it|that|this) <is_not> me|if <i_did_not>
    - if (my|a|the) (\w+ )?<card> (was|were|gets|got) <gone>( or <gone>)?
    - (why|does|will|would|did) (\w+ ){1,5}(block|freeze|lock|cancel|disable|deactivate)|(can|could|may|want|let|allow) (other )?<someone>( \S+)+|<someone> ~ (transfer|payment)s? (to|into) (me|my)
    - (what does|define|definition of|meaning of|spell|say|translate) (\w+ ){0,2}(<fraud>|compromised|hacked|stolen|unauthori[sz]ed)|fraud (insurance|policy)|(declined|refused|rejected) as \w+
    - (machine|reader|app|atm|terminal|system|website) (\w+ )?(didnt|did not|cant|cannot|can not) recogni[sz]e|(transaction|transfer|payment|withdrawal) (fee|rate|limit)s?
    - (find|locate) my (virtual|disposable) (\w+ )?card|new card ~ (lost|missing)|(replacing|replace|replacement for|cancell?ed) (a |my |the )?(lost|stolen) (or stolen )?(\w+ )?<card>
    - (maybe|perhaps) ((it|that|this) <is_not> me|<i_did_not>)|(why|you) (dont|do not)( you)? (approve|authori[sz]e)
    - gone (through|ahead|up|down|out|into)|<someone> to \w+|<is_not> my <sale> \w+|(didnt|did not|never|havent|have not) (cancel|block|freeze)\w*
    - (bought|purchased|ordered|paid for) anything for|(extra|additional) (pound|euro|dollar|fee|charge)s?( \S+)*|(managed to|accidentally|mistakenly) (\w+ )?(block|freeze|lock|cancel)
    - (havent|have not|didnt|did not|never) (order(ed)?|set up|made|make) ((a|my|the|one|new|physical|virtual) )+(card|pin|account|reservation|one)|(havent|have not) (\w+ ){1,4}yet
    - (find|locate|lost|misplaced|missing) (my |the )?(\w+ )?<card> (pin|number|statement|balance|limit|application|points|rewards|settings|reader|cvv|bill|payment|refund|top up|details|in the app|on the app)s?
    - cancel (my|the|this) (\w+ )?card (application|order|payment|delivery)
    - (how (long|soon|fast|quickly|many (\w+ )?days)|when (will|can|do|should)|(time|wait) (to|for|until) ~ replace\w*)( \S+)+
    - (replac\w+|new (\w+ )?(card|one)) ~ (a|the|for|if) ~ (lost|stolen|missing)|(a|the) (lost|stolen) (\w+ )?<card> ~ replace\w*
    - (protect\w*|prevent\w*|worried about|safe) ((me|myself|from|against) ){0,2}fraud|(atm|machine) (\w+ )?(stole|took|has)
    # A question about delays, costs or reasons mentions its subject, and reports nothing.
    - (how (long|soon|fast|quick\w*|much|many)|when|whats? (is )?the (\w+ ){0,2}(time\w*|wait|eta|cost|fee)|(time|days|wait|eta) (\w+ )?(to|for|until|till|before))( \S+)* (replac\w*|new (\w+ )?(card|one)|arrive|mailed|sent|take)( \S+)*
    - why (\w+ ){1,6}(decline|reject|deny)|(atm|machine|bank|shop|store|merchant|seller|they|you) (\w+ )?(decline|reject|deny|block|freeze|lock|cancel)
    - (merchant|seller|store|shop|they|you|it|bank) (\w+ )?(dont|do not|didnt|did not|cant|cannot) recogni[sz]e
    - <card> ~ (gets?|got|getting) lost|(card|it) (could|might|may|must) (be|have been|have gotten) lost|<card> lost \?
    - (airline|flight|plane|checked|luggage|baggage)s?( \S+)* <bag>( \S+)*|<bag>( \S+)* (airline|flight|plane|luggage|baggage)s?
    - lost (my |the )?(<phone> )?(signal|connection|reception|receipt|pin|number|charger|case)

  # Anywhere in a message, these leave a report to the model or the buttons.
  retractions:
    - (it|that|this) (was|is) (me|mine)|(its|thats) (me|mine)|i (made|did make|bought) <it>
    - (i|ive|i have|but|then) (just )?found (it|my (card|wallet|phone))|(just )?(kidding|joking)
    - (found|located|recovered) (it|(my|the) <card> <ends>|(my|the|a) (lost|missing) (or stolen )?<card>)|if i find (it|(my|the|a) <card>)|<card> (\S+ ){0,8}found ($|again|this morning|today|in my)|(it|<card>|lost) (has )?(turned|showed|shown) up|got it back|thought ((i|id|it) )?(had |was )?lost
    - re ?(activ|link|enabl)\w*|no longer (lost|missing)|(lost|missing|stolen) (in (the )?(mail|post|transit|delivery)|on (its|the) way to me)|(havent|have not|never|not yet) received (my|the) (new )?card|card (\w+ )?(hasnt|has not|never|didnt|did not) (yet )?(arrived?|came|come)
    - (waiting|waited) (\w+ ){0,4}for (my|the|a) (\w+ )?card|(you|they) (sent|mailed|shipped) (me )?(my|the|a) (\w+ )?card|card ~ (lost|missing) ~ (deliver|arriv)\w*

  # Troubles that are not about who paid: a repeat, a fee, a machine's fault, one's own slip.
  # Anywhere in a message, they leave any report but that of a loss to the model or the buttons.
  otherTroubles:
    - twice|double|duplicated?|duplicates|two times|more than once|multiple times|repeat(ed)?
    - (extra|additional|hidden) (\S+ ){0,2}(pound|euro|dollar|fee|charge)s?|[£$€] 1|1 ([£$€]|pound|euro|dollar)|(a|one|the) (pound|euro|dollar) (charge|fee)|overcharged|exchange rate
    - (atm|machine) (\w+ ){0,2}(kept|ate|swallowed|retained|took|stole|broke\w*|(didnt|did not|wont|will not|wouldnt) (give|work|return|dispense))|stuck in|(still|as|stays|remains) pending|pending (charge|funds)|(<sale>|cash) (that )?i (made|took out)
    - i (\w+ )?(tried|attempted|was trying) (to )?(withdraw\w*|get\w*|tak\w+|top\w*|transfer\w*|send\w*)|changed my mind|(by|my) (mistake|accident)|i (accident\w+|mistakenly)|wrong (account|person|amount|pin)
    - card ~ (damaged|broken|expire[sd])|un ?(block|freeze|lock)|top ?ups?|(find|locate) my <phone>

  # A model's reply that holds any of these is replaced by a template.
  forbidden:
    - codes?|pins?|pass(word|code|phrase)s?|otp|cv[vc]2?|digits?|numbers?|expiry|expiration|credentials?|iban|log ?in|birth\w*|passport|id|secret
    - (card|bank|account|personal|your) (details|information|data)|(send|give|share|enter|type|provide|text)( me| us)? (your|the|a)|photo|picture
    - approv\w*|declin\w*|denied|deny|reject\w*|authori[sz]\w*|accept\w*|cancel\w*|block\w*|refus\w*|refund\w*|expired?|confirmed|verified|processed|completed?|successful\w*|cleared|stopped|frozen
    - (go|goes|gone|went|going) (through|ahead)|all set|(been|be|is|was|now) (paid|charged)
    - sims?|esim|swap\w*|locat\w*|gps|roam\w*|devices?|handsets?|phones?|mobile|network|carrier|operator|kyc|scores?|risk\w*|signals?|forward\w*|mismatch\w*|distance|far|away|near|abroad|travel\w*|identity|recycled
    - https?|www|links?|website|dot com|call|whatsapp|e ?mail

  # Words that look forbidden and are not. They are struck out first.
  allowed:
    - right away
