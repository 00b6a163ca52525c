# en.yaml explains this file.
name: Italian
ownName: Italiano
timeLayout: "02/01 alle 15:04 MST"

phrases:
  Question: "Hai fatto tu questo acquisto{{with .Card}} con la carta che termina con {{.}}{{end}}?\n{{.Amount}} presso {{.Shop}}, il {{.Time}}."
  CallWarning: "Se qualcuno al telefono ti chiede di pagare o di dire di sì, riattacca: è una truffa."
  ConfirmByButton: "Per sicurezza, tocca un pulsante: hai fatto tu l'acquisto di {{.Amount}} presso {{.Shop}}, il {{.Time}}?"
  UseButtons: "Scusa, non ho capito. Tocca Sì se hai fatto tu questo acquisto, altrimenti No."
  Explain: "Stiamo verificando un acquisto con carta di {{.Amount}} presso {{.Shop}}, il {{.Time}}. Non chiediamo mai codici né il PIN. Tocca Sì se l'hai fatto tu, altrimenti No."
  WhichQuestion: "C'è più di un acquisto in attesa della tua risposta. Usa i pulsanti sotto quello a cui ti riferisci."
  InReview: "Grazie. Una persona esaminerà questo pagamento e ti dirò qui l'esito."
  Approved: "Il pagamento di {{.Amount}} presso {{.Shop}} è stato approvato."
  Declined: "Il pagamento di {{.Amount}} presso {{.Shop}} è stato rifiutato."
  DeclinedAsFraud: "Ci hai detto che l'acquisto non è tuo, quindi il pagamento di {{.Amount}} presso {{.Shop}} è stato rifiutato. Contatta la tua banca per bloccare la carta."
  Expired: "L'acquisto di {{.Amount}} presso {{.Shop}} è scaduto senza essere pagato. Puoi ancora usare i pulsanti per dirci se l'hai fatto tu."
  Cancelled: "Il pagamento di {{.Amount}} presso {{.Shop}} è stato annullato."
  PassGranted: "Grazie. L'acquisto di {{.Amount}} presso {{.Shop}} era già scaduto, ma puoi pagare di nuovo entro 15 minuti."
  ExpiredAskStaff: "L'acquisto di {{.Amount}} presso {{.Shop}} è scaduto. Chiedi alla cassa, per favore."
  PayAgain: "Grazie. Il pagamento di {{.Amount}} presso {{.Shop}} è stato rifiutato, ma ora puoi pagare di nuovo entro 15 minuti."
  NoAnswerYet: "Non abbiamo ricevuto risposta sull'acquisto di {{.Amount}} presso {{.Shop}}. Puoi ancora dirci se l'hai fatto tu."
  Reported: "Abbiamo registrato che l'acquisto di {{.Amount}} presso {{.Shop}} non è tuo. Contatta la tua banca per bloccare la carta."
  ConfirmReport: "Non è ancora cambiato nulla. Se l'acquisto di {{.Amount}} presso {{.Shop}} non è tuo, tocca il pulsante per segnalarlo."
  ConfirmLoss: "Non è ancora cambiato nulla. Per segnalare lo smarrimento, tocca il pulsante."
  WhatWasInBag: "C'era anche il telefono nella borsa? Tocca ciò che manca."
  LossNoted: "Grazie, l'abbiamo registrato. Contatta subito la tua banca."
  WhichCard: "Per bloccare una carta smarrita o rubata, tocca il suo pulsante. Le altre tue carte continueranno a funzionare."
  CardStopped: "La tua carta{{with .Card}} che termina con {{.}}{{end}} è bloccata. Chiedine una nuova alla tua banca."
  CardMoved: "La tua carta{{with .Card}} che termina con {{.}}{{end}} è stata spostata su un altro numero di telefono. Se non l'hai chiesto tu, tocca il pulsante per bloccarla e contatta subito la tua banca."
  Privacy: "Conserviamo il tuo numero di telefono, l'identificativo e la lingua di questa chat, le carte che la tua banca ha collegato al numero, i tuoi acquisti recenti e ciò che hai scritto al riguardo. Registriamo quanto distava il tuo telefono dal negozio, ma mai dove si trovava. La tua banca può dartene una copia o cancellare tutto."
  LocationOn: "Quando paghi, possiamo chiedere alla tua rete mobile se il tuo telefono è vicino al negozio. Tocca il pulsante per impedirlo."
  LocationOff: "Non chiediamo alla tua rete mobile dov'è il tuo telefono, quindi potremmo chiederti conferma più spesso. Per consentirlo, contatta la tua banca."
  WhichLanguage: "Tocca una lingua, oppure /language_auto per usare quella del tuo Telegram."
  LanguageChosen: "D'ora in poi ti scriverò in italiano."
  LinkFirst: "Potrò ricordare la tua lingua quando il tuo numero sarà collegato. Invia /start per iniziare."
  TooLate: "Questa domanda è chiusa. Se qualcosa non ti torna, contatta la tua banca."
  NothingOpen: "Nessun acquisto è in attesa della tua risposta. Se qualcosa non ti torna, contatta la tua banca."
  Welcome: "Ciao. Ti scrivo qui quando c'è da confermare un acquisto con la tua carta. Per iniziare, apri il link della tua banca o condividi il tuo contatto con il pulsante qui sotto."
  Help: "Quando c'è da confermare un acquisto con la tua carta, te lo chiedo qui: tocca Sì o No. Non chiediamo mai codici né il PIN. Se hai perso la carta, contatta la tua banca. Invia /language per cambiare lingua, /privacy per vedere cosa conserviamo, o /stop per scollegare questa chat."
  Enrolled: "Il tuo numero è collegato. Ti scriverò qui quando ci sarà da confermare un acquisto. Invia /stop per scollegarlo."
  LinkInvalid: "Questo link è già stato usato o è scaduto. Chiedine uno nuovo alla tua banca."
  NotOwnContact: "Questo contatto non è il tuo. Usa il pulsante per condividere il tuo."
  ContactRefused: "Non posso collegare il tuo numero in questo modo. Chiedi un link alla tua banca."
  Stopped: "Questa chat è scollegata e non ti chiederò più degli acquisti. Per ricollegarla, invia /start."
  SIMChanged: "La SIM del tuo numero è cambiata. Se l'hai cambiata tu, non devi fare nulla. Altrimenti contatta subito il tuo operatore e la tua banca."
  ConfirmBlock: "Se non hai cambiato tu la SIM, tocca il pulsante per bloccare i pagamenti con il tuo numero. Per segnalare un acquisto, usa il pulsante che trovi sotto di esso."
  NumberBlocked: "I pagamenti collegati al tuo numero sono bloccati finché la tua banca non toglie il blocco. Contatta la tua banca e il tuo operatore."
  AskByText: "Hai pagato {{.Amount}} presso {{.Shop}}{{with .Card}} con la carta *{{.}}{{end}}, {{.Time}}? Rispondi SI {{.Code}} se sei stato tu, altrimenti NO. Non dare questo codice a nessuno."
  UseCode: "Non è cambiato nulla. Rispondi SI o NO, seguito dal codice del nostro SMS sull'acquisto."
  YesButton: "Sì, l'ho fatto io"
  NoButton: "No, non l'ho fatto io"
  NotMeButton: "Non ero io"
  CardLostButton: "Carta smarrita o rubata"
  PhoneLostButton: "Telefono smarrito o rubato"
  BothLostButton: "Ho perso carta e telefono"
  StopCardButton: "Blocca la carta{{with .Card}} che termina con {{.}}{{end}}"
  WithdrawButton: "Non localizzare il mio telefono"
  ContactButton: "Condividi il mio contatto"
  ConfirmAccount: "Stai usando il tuo account di {{.Shop}} in questo momento?"
  UseMobileData: "Il tuo operatore confermerà il tuo numero, quindi usa i dati mobili e non il Wi-Fi. Non chiediamo mai codici né il PIN."
  TurnOffWiFi: "Il tuo operatore non ha potuto confermare il tuo numero. Disattiva il Wi-Fi e riprova con i dati mobili."
  ConsentNeeded: "Il tuo operatore ha bisogno del tuo consenso per confermare il numero. Dallo nella sua app o nella tua area clienti e riprova, oppure chiedi alla cassa."
  CheckFailed: "La verifica non è riuscita. Riprova."
  CheckDone: "Grazie. Puoi tornare dov'eri."
  AskAtTill: "Grazie. Una persona deve esaminare questo pagamento: attendi alla cassa, per favore."
  LinkEnded: "Questo link è già stato usato o è scaduto."
  RetryButton: "Riprova"
  LanguageTag: "it"

vocabulary:
  terms:
    sale: (l|quest)?(acquist[oi]|addebit[oi]|operazion[ei])|pagament[oi]|transazion[ei]|preliev[oi]|spes[ae]
    it: (questo|questa|quel|quella|il|la) (acquisto|pagamento|transazione|operazione|spesa)|(l|quest|quell)(acquisto|operazione)
    card: cart[ae]|bancomat|portafogli[o]?|bors(a|etta|ello)|zain(o|etto)|marsupio
    bag: bors(a|etta|ello)|zain(o|etto)|marsupio
    was_me: sono stat[oa] io|sono io|ero io
    made: (fatt|effettuat|comprat|acquistat|autorizzat|pagat|ordinat)[oa]
    stolen: (rubat|pers|smarrit|perdut|clonat|sparit|scippat|sottratt)[oaie]
    phone: telefono|telefonino|cellulare|smartphone|iphone
    fraud: frod[ei]|truff[ae]|fraudolent[oaie]
    human: (un |una |il |l)?(persona|essere umano|umano|operatore|operatrice|consulente|responsabile|qualcuno|servizio clienti)( ver[oa]| reale)?

  fillers:
    - ciao|salve|buongiorno|buonasera|allora|scus[ai]|va bene|per (favore|piacere)|grazie( mille| tante)?

  yeses:
    - si+
    - (si+ )?(<was_me>|lho fatt[oa] io)

  leanings:
    - si+ $|certo|certamente|esatto|esattamente|ovviamente|corretto|giusto|va bene|tutto (ok|bene|a posto)|(si+ )?(<was_me>|lho <made>|(lo |la )?(confermo|autorizzo|approvo|riconosco))

  refusals:
    - mai|assolutamente no|(certo|credo|penso) (che|di) no|(per )?niente( affatto)?|io no|non io|non (credo|penso)( proprio)?|sono a casa
    - (e )?(falso|sbagliato)|non e (vero|corretto|giusto|cosi)|(rifiut|annull|blocc)(a|ate|are|alo|ala|o)( <it>)?

  person:
    - ((voglio|vorrei|posso|devo|preferisco|fammi|fatemi) )?parlare con <human>( per favore)?( \?)?
    - (passami|passatemi|mi passi|voglio|vorrei) <human>( \?)?|(un )?(operatore|umano)|servizio clienti

  reports:
    - non <was_me>|non sono stat[oa] $|non (e|era) (mi[oa]|(il|un) mio <sale>) $|<sale> non e mi[oa]
    - non lho (mai )?<made>|non ho (mai )?<made> (io|niente|nulla|nessun\w*|alcun\w*|acquisti|<it>)|<sale> che non ho (mai )?<made>
    - non (l[oa] )?(riconosco|autorizzo|autorizza[rt]e|approva[rt]e)|disconosco|non ci sono mai stat[oa]
    - <fraud>|(mi hanno|sono stat[oa]) (truffat|derubat)[oa]|me lhanno rubata
    - <sale> (non autorizzat|sospett|sconosciut)[oaie]|senza (il mio|la mia) (permesso|consenso|autorizzazione)
    - qualcuno ~ (usa|usato|usando|utilizzato|utilizzando|ha) (la mia carta|il mio conto)|blocca(te|re)? (subito )?la (mia )?carta

  lostCard:
    - <stolen> (\w+ ){0,5}<card>|<card> ~ <stolen>|non trovo (piu )?(la|il) (mi[oa] )?<card>
  lostPhone:
    - <stolen> (\w+ ){0,6}<phone>|<phone> ~ <stolen>

  otherCards:
    - l?altra|unaltra

  severalCards:
    - le (mie )?carte|portafoglio?|tutte|<bag>

  bags:
    - <bag>

  harmless:
    - (non|mai|nessun\w*) ((mi|me|la|lho|ho|ha|hanno|e|ce|stat[oa]|una?|credo|che|sia|sembra|si|tratta|di) ){0,5}(<stolen>|<fraud>)
    - (non|non voglio|non serve|senza) blocca\w*|<fraud>( \S+){0,3} \?|<stolen> (il|lo) (mio )?(pin|codice|scontrino)
    - (cosa succede se|non so se|in caso di|forse|magari) (\S+ ){0,8}\S+

  retractions:
    - (si|ma) <was_me>|(lho|ho) ritrovat[oa]|lho trovata|riattivar\w*|scherzo|scherzavo|due volte|doppio

  forbidden:
    - codic[ei]|cifre|numer[oi]|scadenza|credenziali|nascita|passaporto|documento|dati
    - (invia|manda|scrivi|dimmi|dammi|inserisci|comunica|condividi|fornisci)(mi|ci)? (il|la|i|le)
    - rifiut\w*|accett\w*|blocc\w*|rimbors\w*|(scadut|confermat|verificat|completat|elaborat|addebitat|pagat|negat)[oaie]|successo|buon fine
    - posizione|dispositiv[oi]|cellulare|rete|l?operatore|rischio|punteggio|segnal[ei]|deviazione|distanza|lontan[oa]|vicin[oa]|(all)?estero|viaggi\w*|l?identita
    - sito|chiam\w*
