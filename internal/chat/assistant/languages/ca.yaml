# en.yaml explains this file.
name: Catalan
ownName: Català
timeLayout: "02/01 a les 15:04 MST"

phrases:
  Question: "Has fet tu aquesta compra{{with .Card}} amb la targeta acabada en {{.}}{{end}}?\n{{.Amount}} a {{.Shop}}, el {{.Time}}."
  CallWarning: "Si algú et demana per telèfon que paguis o que diguis que sí, penja: és una estafa."
  ConfirmByButton: "Per assegurar-nos-en, prem un botó: has fet tu la compra de {{.Amount}} a {{.Shop}}, el {{.Time}}?"
  UseButtons: "Perdona, no t'he entès. Prem Sí si has fet aquesta compra, o No si no has estat tu."
  Explain: "Estem comprovant una compra amb targeta de {{.Amount}} a {{.Shop}}, el {{.Time}}. No demanem mai codis ni el PIN. Prem Sí si has estat tu, o No si no."
  WhichQuestion: "Hi ha més d'una compra que espera la teva resposta. Fes servir els botons de la que vulguis contestar."
  InReview: "Gràcies. Una persona revisarà aquest pagament i te'n diré el resultat aquí."
  Approved: "El pagament de {{.Amount}} a {{.Shop}} s'ha aprovat."
  Declined: "El pagament de {{.Amount}} a {{.Shop}} s'ha rebutjat."
  DeclinedAsFraud: "Ens has dit que no has estat tu, així que el pagament de {{.Amount}} a {{.Shop}} s'ha rebutjat. Contacta amb el teu banc per bloquejar la targeta."
  Expired: "La compra de {{.Amount}} a {{.Shop}} ha caducat sense pagar-se. Encara pots fer servir els botons per dir-nos si has estat tu."
  Cancelled: "El pagament de {{.Amount}} a {{.Shop}} s'ha cancel·lat."
  PassGranted: "Gràcies. La compra de {{.Amount}} a {{.Shop}} ja havia caducat, però pots tornar a pagar durant els pròxims 15 minuts."
  ExpiredAskStaff: "La compra de {{.Amount}} a {{.Shop}} ha caducat. Pregunta-ho a la caixa, si us plau."
  PayAgain: "Gràcies. El pagament de {{.Amount}} a {{.Shop}} es va rebutjar, però ja pots tornar a pagar durant els pròxims 15 minuts."
  NoAnswerYet: "No hem rebut resposta sobre la compra de {{.Amount}} a {{.Shop}}. Encara ens pots dir si vas ser tu."
  Reported: "Hem anotat que la compra de {{.Amount}} a {{.Shop}} no és teva. Contacta amb el teu banc per bloquejar la targeta."
  ConfirmReport: "Encara no ha canviat res. Si la compra de {{.Amount}} a {{.Shop}} no és teva, prem el botó per denunciar-la."
  ConfirmLoss: "Encara no ha canviat res. Per avisar de la pèrdua, prem el botó."
  WhatWasInBag: "El mòbil també era a la bossa? Prem el que et falta."
  LossNoted: "Gràcies, ho hem anotat. Contacta ara amb el teu banc."
  WhichCard: "Per aturar una targeta perduda o robada, prem el seu botó. Les altres targetes continuaran funcionant."
  CardStopped: "La teva targeta{{with .Card}} acabada en {{.}}{{end}} està aturada. Demana'n una de nova al teu banc."
  CardMoved: "La teva targeta{{with .Card}} acabada en {{.}}{{end}} s'ha passat a un altre número de telèfon. Si no ho has demanat tu, prem el botó per aturar-la i contacta ara amb el teu banc."
  Privacy: "Guardem el teu número de telèfon, l'identificador i l'idioma d'aquest xat, les targetes que el teu banc ha vinculat al número, les teves compres recents i el que n'has escrit. Anotem a quina distància de la botiga era el teu telèfon, però mai on era. El teu banc te'n pot donar una còpia o esborrar-ho tot."
  LocationOn: "Quan pagues, podem preguntar a la teva xarxa mòbil si el teu telèfon és a prop de la botiga. Prem el botó per impedir-ho."
  LocationOff: "No preguntem a la teva xarxa mòbil on és el teu telèfon, així que potser et consultarem més compres. Per permetre-ho, contacta amb el teu banc."
  WhichLanguage: "Prem un idioma, o /language_auto per fer servir el del teu Telegram."
  LanguageChosen: "A partir d'ara t'escriuré en català."
  LinkFirst: "Podré recordar el teu idioma quan el teu número estigui vinculat. Envia /start per començar."
  TooLate: "Aquesta pregunta ja està tancada. Si alguna cosa no et quadra, contacta amb el teu banc."
  NothingOpen: "No hi ha cap compra que esperi la teva resposta. Si alguna cosa no et quadra, contacta amb el teu banc."
  Welcome: "Hola. Et preguntaré aquí quan calgui confirmar una compra amb la teva targeta. Per començar, obre l'enllaç del teu banc o comparteix el teu propi contacte amb el botó de sota."
  Help: "Quan calgui confirmar una compra amb la teva targeta, t'ho preguntaré aquí: prem Sí o No. No demanem mai codis ni el PIN. Si has perdut la targeta, contacta amb el teu banc. Envia /language per canviar d'idioma, /privacy per veure què guardem, o /stop per desvincular aquest xat."
  Enrolled: "El teu número està vinculat. T'escriuré aquí quan calgui confirmar una compra. Envia /stop per desvincular-lo."
  LinkInvalid: "Aquest enllaç ja s'ha fet servir o ha caducat. Demana'n un de nou al teu banc."
  NotOwnContact: "Aquest contacte no és el teu. Fes servir el botó per compartir el teu."
  ContactRefused: "No puc vincular el teu número d'aquesta manera. Demana un enllaç al teu banc."
  Stopped: "Aquest xat està desvinculat i no et preguntaré per més compres. Per tornar-lo a vincular, envia /start."
  SIMChanged: "La targeta SIM del teu número ha canviat. Si has estat tu, no has de fer res. Si no, contacta ara amb el teu operador i amb el teu banc."
  ConfirmBlock: "Si no has canviat la targeta SIM, prem el botó per aturar els pagaments amb el teu número. Per denunciar una compra, fes servir el botó que té a sota."
  NumberBlocked: "Els pagaments associats al teu número queden aturats fins que el teu banc aixequi el bloqueig. Contacta amb el teu banc i amb el teu operador."
  AskByText: "Has pagat {{.Amount}} a {{.Shop}}{{with .Card}} amb la targeta *{{.}}{{end}}, {{.Time}}? Respon SI {{.Code}} si has estat tu, o NO si no. No donis aquest codi a ningú."
  UseCode: "No ha canviat res. Respon SI o NO, seguit del codi del nostre missatge sobre la compra."
  YesButton: "Sí, he estat jo"
  NoButton: "No he estat jo"
  NotMeButton: "No he estat jo"
  CardLostButton: "Targeta perduda o robada"
  PhoneLostButton: "Mòbil perdut o robat"
  BothLostButton: "He perdut targeta i mòbil"
  StopCardButton: "Atura la targeta{{with .Card}} acabada en {{.}}{{end}}"
  WithdrawButton: "No localitzeu el meu telèfon"
  ContactButton: "Comparteix el meu contacte"
  ConfirmAccount: "Estàs fent servir ara mateix el teu compte de {{.Shop}}?"
  UseMobileData: "El teu operador confirmarà el teu número, així que fes servir dades mòbils, no wifi. No demanem mai codis ni el PIN."
  TurnOffWiFi: "El teu operador no ha pogut confirmar el teu número. Desactiva el wifi i torna-ho a provar amb dades mòbils."
  ConsentNeeded: "El teu operador necessita el teu permís per confirmar el número. Dona-l'hi a la seva app o al teu compte i torna-ho a provar, o pregunta-ho a la caixa."
  CheckFailed: "No s'ha pogut fer la comprovació. Torna-ho a provar."
  CheckDone: "Gràcies. Ja pots tornar on eres."
  AskAtTill: "Gràcies. Una persona ha de revisar aquest pagament: espera a la caixa, si us plau."
  LinkEnded: "Aquest enllaç ja s'ha fet servir o ha caducat."
  RetryButton: "Torna-ho a provar"
  LanguageTag: "ca"

vocabulary:
  terms:
    sale: compra|compres|(pagament|carrec|cobrament|moviment)s?|(transaccio|l?operacio)(ns)?
    it: (aquesta|aquest|la|el) (compra|pagament|carrec|transaccio|operacio)|aixo
    card: targeta|targetes|tarja|cartera|moneder|bossa|motxilla|maleti|bolso
    bag: bossa|motxilla|maleti|bolso
    was_me: he (estat|sigut) jo|vaig ser jo|soc jo|era jo
    made: fet|feta|comprat|autoritzat|pagat|fer|comprar|autoritzar
    stolen: robat|robats|robada|robades|robar|perdut|perduts|perduda|perdudes|perdre|extraviat|extraviada|clonat|clonada|desaparegut
    phone: mobil|telefon|iphone
    fraud: fraus?|fraudulenta?|estafa
    human: (un |una |algun )?(persona|huma|agent|operadora?|gestora?|responsable|algu|atencio al client)( real| de veritat)?

  fillers:
    - bon dia|bona (tarda|nit)|doncs|dacord|perdo|si us plau|sisplau|(moltes )?gracies

  yeses:
    - si+
    - (si+ )?(<was_me>|lhe feta? jo)

  leanings:
    - si+ $|i tant|(es )?clar|esclar|per descomptat|exacte|efectivament|correcte|dacord|endavant|(si+ )?(<was_me>|(lhe|ho he) <made>|ho (confirmo|autoritzo))

  refusals:
    - no pas|i ara|de cap manera|ni parlar ne|en absolut|gens|negatiu|jo no|soc a casa|((es )?clar|esclar|i tant|crec|em sembla) que no
    - (aixo )?(es )?(fals|incorrecte|mentida)|(aixo )?no es (cert|veritat|correcte|aixi)|(rebutja|cancella|anulla|bloqueja)( ho| la| <it>)?

  person:
    - ((vull|voldria|necessito|puc|podria|prefereixo|magradaria) )?parlar amb <human>( si us plau)?( \?)?
    - (passam|posam|passeu me) amb <human>|(vull|necessito) <human>|atencio al client

  reports:
    - no (pas )?<was_me>|no he (estat|sigut) pas jo|jo no he (estat|sigut) $|no (es|era) (pas )?(meva|meu)
    - (no|mai) (lhe|ho he|(la|ho) vaig) (pas )?<made>|(no|mai) (he|vaig) (pas )?<made> (jo|res|cap|<it>)|<sale> que (jo )?no (he|vaig) <made>
    - no (la |el |ho )?(reconec|l?autoritzo|l?aprovis|l?aproveu|l?autoritzeu)|no hi he (estat|anat) mai
    - <fraud>|mhan (estafat|robat $)|me lhan (robat|robada)|lhe perduda
    - <sale> (no autoritza|sospitos|desconegu)\w*|sense (el meu|la meva) (permis|consentiment|autoritzacio)
    - algu ~ (servir|usa|usat|usant|utilitza\w*|te) (la meva targeta|el meu compte)|(bloqueja|bloquegeu|bloquejar|anulla|anulleu) (me )?la (meva )?targeta

  lostCard:
    - <stolen> (\w+ ){0,5}<card>|<card> ~ <stolen>|no trobo (la|el) (meva |meu )?<card>
  lostPhone:
    - <stolen> (\w+ ){0,6}<phone>|<phone> ~ <stolen>

  otherCards:
    - l?altra

  severalCards:
    - targetes|cartera|moneder|totes|<bag>

  bags:
    - <bag>

  harmless:
    - (no|mai|ningu|ni|tampoc) ((me|em|la|he|lhe|ha|mha|mhan|lhan|vaig|van|estat|es|pas|hi|cap|una?|crec|que|sigui|sembla) ){0,5}(<stolen>|<fraud>)
    - (no|no vull( que)?|no cal( que)?|sense) (em )?(bloque|anull)\w*|<fraud>( \S+){0,3} \?|<stolen> el (meu )?(pin|codi|tiquet)
    - (i si|que passa si|per si|en cas de|potser) (\S+ ){0,8}\S+

  retractions:
    - (si|pero) <was_me>|lhe t(robat|robada)|he trobat la (meva )?<card>|dues vegades|dos cops|duplicat

  forbidden:
    - codis?|claus?|contrasenya|xifres|caducitat|credencials|naixement|passaport|dades
    - (enviam|envians|escriu|diguem|donam|introdueix|comparteix) (el|la|els|les)
    - rebutj\w*|autoritz\w*|reemborsa\w*|(caducat|confirmat|verificat|processat|completat|pagat|cobrat|aturat)s?|exit
    - localitz\w*|dispositius?|mobil|xarxa|l?operadora?|risc|puntuacio|senyals?|desviament|lluny|prop|l?estranger|viatg\w*|l?identitat
    - l?enllac|enllacos|punt com|truc\w*|correu
