# en.yaml explains this file.
name: German
ownName: Deutsch
timeLayout: "02.01. um 15:04 MST"

phrases:
  Question: "Haben Sie diesen Einkauf{{with .Card}} mit Ihrer Karte mit der Endung {{.}}{{end}} getätigt?\n{{.Amount}} bei {{.Shop}}, am {{.Time}}."
  CallWarning: "Wenn Sie jemand am Telefon zum Zahlen oder Bestätigen drängt, legen Sie auf: Das ist Betrug."
  ConfirmByButton: "Bitte tippen Sie zur Sicherheit auf eine Schaltfläche: Haben Sie den Einkauf über {{.Amount}} bei {{.Shop}} am {{.Time}} getätigt?"
  UseButtons: "Das habe ich leider nicht verstanden. Tippen Sie auf Ja, wenn der Einkauf von Ihnen ist, sonst auf Nein."
  Explain: "Wir prüfen eine Kartenzahlung über {{.Amount}} bei {{.Shop}} am {{.Time}}. Wir fragen nie nach Codes oder PINs. Tippen Sie auf Ja, wenn Sie es waren, sonst auf Nein."
  WhichQuestion: "Mehrere Einkäufe warten auf Ihre Antwort. Bitte nutzen Sie die Schaltflächen unter dem Einkauf, den Sie meinen."
  InReview: "Danke. Jemand aus unserem Team prüft diese Zahlung, und ich teile Ihnen das Ergebnis hier mit."
  Approved: "Die Zahlung über {{.Amount}} bei {{.Shop}} wurde genehmigt."
  Declined: "Die Zahlung über {{.Amount}} bei {{.Shop}} wurde abgelehnt."
  DeclinedAsFraud: "Sie haben angegeben, dass Sie es nicht waren. Die Zahlung über {{.Amount}} bei {{.Shop}} wurde deshalb abgelehnt. Bitte lassen Sie die Karte von Ihrer Bank sperren."
  Expired: "Der Einkauf über {{.Amount}} bei {{.Shop}} ist unbezahlt abgelaufen. Über die Schaltflächen können Sie uns weiterhin sagen, ob Sie es waren."
  Cancelled: "Die Zahlung über {{.Amount}} bei {{.Shop}} wurde abgebrochen."
  PassGranted: "Danke. Der Einkauf über {{.Amount}} bei {{.Shop}} war schon abgelaufen, aber Sie können innerhalb von 15 Minuten erneut bezahlen."
  ExpiredAskStaff: "Der Einkauf über {{.Amount}} bei {{.Shop}} ist abgelaufen. Bitte fragen Sie an der Kasse nach."
  PayAgain: "Danke. Die Zahlung über {{.Amount}} bei {{.Shop}} wurde abgelehnt, aber Sie können jetzt innerhalb von 15 Minuten erneut bezahlen."
  NoAnswerYet: "Zum Einkauf über {{.Amount}} bei {{.Shop}} haben wir keine Antwort erhalten. Sie können uns weiterhin sagen, ob Sie es waren."
  Reported: "Wir haben vermerkt, dass der Einkauf über {{.Amount}} bei {{.Shop}} nicht von Ihnen war. Bitte lassen Sie die Karte von Ihrer Bank sperren."
  ConfirmReport: "Noch hat sich nichts geändert. Wenn der Einkauf über {{.Amount}} bei {{.Shop}} nicht von Ihnen war, melden Sie ihn bitte über die Schaltfläche."
  ConfirmLoss: "Noch hat sich nichts geändert. Um den Verlust zu melden, tippen Sie bitte auf die Schaltfläche."
  WhatWasInBag: "War auch Ihr Handy in der Tasche? Bitte tippen Sie an, was fehlt."
  LossNoted: "Danke, wir haben es vermerkt. Bitte wenden Sie sich jetzt an Ihre Bank."
  WhichCard: "Um eine verlorene oder gestohlene Karte zu sperren, tippen Sie auf ihre Schaltfläche. Ihre anderen Karten funktionieren weiter."
  CardStopped: "Ihre Karte{{with .Card}} mit der Endung {{.}}{{end}} ist gesperrt. Eine neue erhalten Sie bei Ihrer Bank."
  CardMoved: "Ihre Karte{{with .Card}} mit der Endung {{.}}{{end}} wurde einer anderen Telefonnummer zugeordnet. Wenn Sie das nicht veranlasst haben, sperren Sie die Karte über die Schaltfläche und wenden Sie sich jetzt an Ihre Bank."
  Privacy: "Wir speichern Ihre Telefonnummer, die Kennung und Sprache dieses Chats, die Karten, die Ihre Bank mit der Nummer verknüpft hat, Ihre letzten Einkäufe und was Sie dazu geschrieben haben. Wir halten fest, wie weit Ihr Handy von einem Geschäft entfernt war, aber nie, wo es war. Ihre Bank kann Ihnen eine Kopie geben oder alles löschen."
  LocationOn: "Wenn Sie bezahlen, fragen wir unter Umständen Ihr Mobilfunknetz, ob Ihr Handy in der Nähe des Geschäfts ist. Über die Schaltfläche können Sie das abstellen."
  LocationOff: "Wir fragen Ihr Mobilfunknetz nicht, wo Ihr Handy ist, und fragen deshalb vielleicht öfter bei Ihnen nach. Um es zu erlauben, wenden Sie sich an Ihre Bank."
  WhichLanguage: "Tippen Sie auf eine Sprache, oder auf /language_auto, um Ihrer Telegram-Einstellung zu folgen."
  LanguageChosen: "Ab jetzt schreibe ich Ihnen auf Deutsch."
  LinkFirst: "Ihre Sprache kann ich mir merken, sobald Ihre Nummer verknüpft ist. Senden Sie /start, um zu beginnen."
  TooLate: "Diese Frage ist abgeschlossen. Wenn etwas nicht stimmt, wenden Sie sich bitte an Ihre Bank."
  NothingOpen: "Kein Einkauf wartet auf Ihre Antwort. Wenn etwas nicht stimmt, wenden Sie sich bitte an Ihre Bank."
  Welcome: "Hallo. Ich frage Sie hier, wenn ein Einkauf mit Ihrer Karte bestätigt werden muss. Öffnen Sie zum Start den Link Ihrer Bank, oder teilen Sie über die Schaltfläche unten Ihren eigenen Kontakt."
  Help: "Wenn ein Einkauf mit Ihrer Karte bestätigt werden muss, frage ich Sie hier: Tippen Sie auf Ja oder Nein. Wir fragen nie nach Codes oder PINs. Wenn Sie Ihre Karte verloren haben, wenden Sie sich an Ihre Bank. Mit /language ändern Sie die Sprache, mit /privacy sehen Sie, was wir speichern, und mit /stop trennen Sie diesen Chat."
  Enrolled: "Ihre Nummer ist verknüpft. Ich schreibe Ihnen hier, wenn ein Einkauf bestätigt werden muss. Mit /stop heben Sie die Verknüpfung auf."
  LinkInvalid: "Dieser Link wurde schon verwendet oder ist abgelaufen. Bitten Sie Ihre Bank um einen neuen."
  NotOwnContact: "Das ist nicht Ihr eigener Kontakt. Bitte teilen Sie Ihren über die Schaltfläche."
  ContactRefused: "Auf diesem Weg kann ich Ihre Nummer nicht verknüpfen. Bitten Sie Ihre Bank um einen Link."
  Stopped: "Dieser Chat ist getrennt, und ich frage Sie nicht mehr nach Einkäufen. Mit /start verknüpfen Sie ihn wieder."
  SIMChanged: "Die SIM-Karte Ihrer Nummer wurde gewechselt. Wenn Sie das waren, ist nichts zu tun. Wenn nicht, wenden Sie sich jetzt an Ihren Mobilfunkanbieter und Ihre Bank."
  ConfirmBlock: "Wenn Sie Ihre SIM-Karte nicht gewechselt haben, sperren Sie über die Schaltfläche die Zahlungen mit Ihrer Nummer. Einen Einkauf melden Sie über die Schaltfläche darunter."
  NumberBlocked: "Zahlungen mit Ihrer Nummer sind gesperrt, bis Ihre Bank die Sperre aufhebt. Bitte wenden Sie sich an Ihre Bank und Ihren Mobilfunkanbieter."
  AskByText: "Haben Sie {{.Amount}} bei {{.Shop}}{{with .Card}} mit Karte *{{.}}{{end}} bezahlt, {{.Time}}? Antworten Sie JA {{.Code}}, wenn Sie es waren, sonst NEIN. Geben Sie den Code nie weiter."
  UseCode: "Es hat sich nichts geändert. Antworten Sie JA oder NEIN, gefolgt vom Code aus unserer SMS zu dem Einkauf."
  YesButton: "Ja, das war ich"
  NoButton: "Nein, das war ich nicht"
  NotMeButton: "Das war ich nicht"
  CardLostButton: "Karte verloren oder gestohlen"
  PhoneLostButton: "Handy verloren oder gestohlen"
  BothLostButton: "Karte und Handy sind weg"
  StopCardButton: "Karte{{with .Card}} mit der Endung {{.}}{{end}} sperren"
  WithdrawButton: "Mein Handy nicht orten"
  ContactButton: "Meinen Kontakt teilen"
  ConfirmAccount: "Nutzen Sie gerade Ihr Konto bei {{.Shop}}?"
  UseMobileData: "Ihr Mobilfunknetz bestätigt Ihre Nummer. Nutzen Sie deshalb mobile Daten und kein WLAN. Wir fragen nie nach Codes oder PINs."
  TurnOffWiFi: "Ihr Mobilfunknetz konnte Ihre Nummer nicht bestätigen. Schalten Sie das WLAN aus und versuchen Sie es mit mobilen Daten erneut."
  ConsentNeeded: "Ihr Mobilfunkanbieter braucht Ihre Zustimmung, um Ihre Nummer zu bestätigen. Erteilen Sie sie in seiner App oder Ihrem Kundenkonto und versuchen Sie es erneut, oder fragen Sie an der Kasse nach."
  CheckFailed: "Die Prüfung hat nicht geklappt. Bitte versuchen Sie es erneut."
  CheckDone: "Danke. Sie können jetzt dorthin zurückkehren, wo Sie waren."
  AskAtTill: "Danke. Jemand muss diese Zahlung prüfen: Bitte warten Sie an der Kasse."
  LinkEnded: "Dieser Link wurde schon verwendet oder ist abgelaufen."
  RetryButton: "Erneut versuchen"
  LanguageTag: "de"

# An umlaut loses its dots, and may also be typed as a following e.
vocabulary:
  terms:
    sale: (ein)?kauf|(zahlung|abbuchung|buchung|transaktion|abhebung|lastschrift)(en)?|umsatz
    it: das|es|(den|diesen|die|diese) ((ein)?kauf|zahlung|transaktion)
    card: (kredit|bank|giro|debit|ec)?karten?|geldbeutel|geldboe?rse|portemonnaie|brieftasche|(hand|umhae?nge|akten|sport)?tasche|rucksack
    bag: (hand|umhae?nge|akten|sport)?tasche|rucksack
    made: gemacht|getae?tigt|gekauft|bezahlt|autorisiert|veranlasst|bestellt|genehmigt|freigegeben
    stolen: gestohlen|geklaut|verloren|entwendet|verschwunden|verlegt|weg|gehackt|kopiert|abhanden\w*
    phone: handy|(mobil)?telefon|smartphone|iphone
    fraud: (karten)?betrug|betrue?gerisch\w*|(karten)?missbrauch|abzocke
    human: (eine[mnr]? |dem |ein )?(echten? )?(mensch(en)?|person|mitarbeiter(in)?|berater(in)?|jemand(em)?|kunden(service|dienst))

  fillers:
    - hallo|guten (tag|morgen|abend)|entschuldigung|bitte|danke( schoe?n| sehr)?|dankeschoe?n|vielen dank

  yeses:
    - ja|jawohl
    - (ja )?(das (war|bin) ich|ich (war|bin) (es|das)|ich wars)

  leanings:
    - ja|jawohl|jap|jep|klar|natue?rlich|genau|(das )?(stimmt|passt)|richtig|korrekt|in ordnung|alles (gut|klar)|(das )?(war|bin) ich|ich (war|bin) (es|das)|ich bestae?tige|ich habe? <it> <made>

  refusals:
    - nein|nee?|noe?|nie(mals)?|auf (gar )?keinen fall|keinesfalls|ich nicht|nicht ich|ich bin (zu hause|zuhause|daheim)
    - (natue?rlich|(ganz )?sicher|bestimmt|ich glaube|ich denke|(das )?stimmt|habe? ich) nicht|((das )?ist )?(falsch|nicht (richtig|korrekt|wahr))
    - (<it> )?(ablehnen|abbrechen|stornieren|sperren|stoppen)|ich lehne (<it> )?ab

  person:
    - ((ich (moe?chte|will|muss|wue?rde gerne?)|kann ich) (bitte )?)?(mit )?<human> (sprechen|reden)( \?)?
    - (verbinden sie|verbinde) mich (bitte )?mit <human>|ich (brauche|moe?chte|will) <human>|(ein(en)? )?(mensch(en)?|mitarbeiter(in)?|berater(in)?)|kunden(service|dienst)

  reports:
    - (das|es) (war|bin) (ich nicht|nicht ich)|ich (war|bin) (es|das) nicht|ich wars nicht|war ich nicht|nicht von mir|nicht meine? <sale>
    - (ich habe?|habe? ich) ~ (nicht|nie|nichts) (\w+ )?<made>|<sale> ~ (nicht|nie) <made>|war (noch )?nie (dort|da)
    - (kenne|erkenne) ~ <sale> nicht|<sale> (kenne|erkenne) ich nicht|nicht (genehmigen|freigeben|autorisieren)
    - <fraud>|wurde (bestohlen|beklaut|betrogen|ausgeraubt)|(unbekannte|verdae?chtige|unberechtigte|fremde|unautorisierte)[nr]? <sale>
    - ohne meine? (erlaubnis|zustimmung|wissen)|jemand ~ (benutzt|nutzt|verwendet) meine? (<card>|konto)|jemand ~ meine? (<card>|konto) (benutzt|genutzt|verwendet)
    - <card> (bitte |sofort )*sperren|sperren? (sie )?(bitte |sofort )*(meine|die) <card>

  lostCard:
    - <card> ~ <stolen>|(verlorene|gestohlene) <card>|finde meinen? <card> nicht|<card> nicht (mehr )?finden
  lostPhone:
    - <phone> ~ <stolen>|(verlorenes|gestohlenes) <phone>

  otherCards:
    - anderen?

  severalCards:
    - \w*karten|geldbeutel|geldboe?rse|portemonnaie|alle|<bag>

  bags:
    - <bag>

  harmless:
    - (nicht|nie|nichts|kein\w*|weder) ((ein|um|nach|als) )?(<stolen>|<fraud>|sperren)( noch \w+)?|(niemand|keine <card>) ~ <stolen>|sperren ~ nicht
    - (ist|war) (das|es|dies) ~ <fraud>|<fraud> \?|(wurde|ist) meine <card> ~ \?
    - (was (ist |passiert )?wenn|und wenn|wenn (ich|meine|das)|falls|ob|vielleicht) (\S+ ){0,8}\S+

  retractions:
    - (doch|aber) (das )?war ich $|wieder ?gefunden|(sie|<card>) (wieder )?gefunden $|wieder (da|aufgetaucht)|reaktivieren|nur (spass|spaß)|scherz|zweimal|doppelt

  forbidden:
    - passwort|kennwort|geheimzahl|tan|\w*nummer|ziffern?|prue?fziffer|ablaufdatum|geburts\w*|\w*ausweis|reisepass|\w*daten
    - (senden|schicken|nennen|geben|teilen) sie (mir |uns )?(bitte )?(ihren?|den|die|das)
    - genehmig\w*|abgelehnt|ablehn\w*|freige\w*|storn\w*|gesperrt|sperr\w*|erstatt\w*|abgelaufen|abgebrochen|bestae?tigt|abgeschlossen|abgebucht|akzeptier\w*|erfolgreich|(wurde|wird|ist) bezahlt|durchgegangen
    - standort\w*|ortung|geortet|gerae?te?s?|handys?|\w*telefon|mobilfunk\w*|netz\w*|anbieter|risiko\w*|\w*umleitung|entfern\w*|nae?he|ausland|reise\w*|identitae?t
    - web(site|seite)|anruf\w*|rufen
