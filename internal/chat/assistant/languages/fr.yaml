# en.yaml explains this file.
name: French
ownName: Français
timeLayout: "02/01 à 15:04 MST"

phrases:
  Question: "Avez-vous fait cet achat{{with .Card}} avec votre carte se terminant par {{.}}{{end}} ?\n{{.Amount}} chez {{.Shop}}, le {{.Time}}."
  CallWarning: "Si quelqu'un vous demande au téléphone de payer ou de dire oui, raccrochez : c'est une arnaque."
  ConfirmByButton: "Pour en être sûrs, appuyez sur un bouton : avez-vous fait l'achat de {{.Amount}} chez {{.Shop}}, le {{.Time}} ?"
  UseButtons: "Désolé, je n'ai pas compris. Appuyez sur Oui si vous avez fait cet achat, ou sur Non dans le cas contraire."
  Explain: "Nous vérifions un achat par carte de {{.Amount}} chez {{.Shop}}, le {{.Time}}. Nous ne demandons jamais de code, ni votre code PIN. Appuyez sur Oui si c'était vous, ou sur Non dans le cas contraire."
  WhichQuestion: "Plusieurs achats attendent votre réponse. Utilisez les boutons sous celui dont vous parlez."
  InReview: "Merci. Une personne va examiner ce paiement, et je vous donnerai le résultat ici."
  Approved: "Le paiement de {{.Amount}} chez {{.Shop}} a été accepté."
  Declined: "Le paiement de {{.Amount}} chez {{.Shop}} a été refusé."
  DeclinedAsFraud: "Vous avez indiqué que ce n'était pas vous : le paiement de {{.Amount}} chez {{.Shop}} a donc été refusé. Contactez votre banque pour faire opposition."
  Expired: "L'achat de {{.Amount}} chez {{.Shop}} a expiré sans être payé. Vous pouvez encore utiliser les boutons pour nous dire si c'était vous."
  Cancelled: "Le paiement de {{.Amount}} chez {{.Shop}} a été annulé."
  PassGranted: "Merci. L'achat de {{.Amount}} chez {{.Shop}} avait expiré, mais vous pouvez payer à nouveau dans les 15 minutes."
  ExpiredAskStaff: "L'achat de {{.Amount}} chez {{.Shop}} a expiré. Adressez-vous à la caisse."
  PayAgain: "Merci. Le paiement de {{.Amount}} chez {{.Shop}} a été refusé, mais vous pouvez maintenant payer à nouveau dans les 15 minutes."
  NoAnswerYet: "Nous n'avons pas eu de réponse sur l'achat de {{.Amount}} chez {{.Shop}}. Vous pouvez encore nous dire si c'était vous."
  Reported: "Nous avons noté que l'achat de {{.Amount}} chez {{.Shop}} n'est pas le vôtre. Contactez votre banque pour faire opposition."
  ConfirmReport: "Rien n'a encore changé. Si l'achat de {{.Amount}} chez {{.Shop}} n'est pas le vôtre, appuyez sur le bouton pour le signaler."
  ConfirmLoss: "Rien n'a encore changé. Pour signaler la perte, appuyez sur le bouton."
  WhatWasInBag: "Votre téléphone était-il aussi dans le sac ? Appuyez sur ce qui a disparu."
  LossNoted: "Merci, c'est noté. Contactez votre banque dès maintenant."
  WhichCard: "Pour bloquer une carte perdue ou volée, appuyez sur son bouton. Vos autres cartes continueront de fonctionner."
  CardStopped: "Votre carte{{with .Card}} se terminant par {{.}}{{end}} est bloquée. Demandez-en une nouvelle à votre banque."
  CardMoved: "Votre carte{{with .Card}} se terminant par {{.}}{{end}} a été rattachée à un autre numéro de téléphone. Si vous ne l'avez pas demandé, appuyez sur le bouton pour bloquer la carte et contactez votre banque dès maintenant."
  Privacy: "Nous conservons votre numéro de téléphone, l'identifiant et la langue de cette conversation, les cartes que votre banque a associées au numéro, vos achats récents et ce que vous avez écrit à leur sujet. Nous notons à quelle distance du magasin se trouvait votre téléphone, mais jamais où il était. Votre banque peut vous en remettre une copie, ou tout effacer."
  LocationOn: "Quand vous payez, nous pouvons demander à votre réseau mobile si votre téléphone est près du magasin. Appuyez sur le bouton pour vous y opposer."
  LocationOff: "Nous ne demandons pas à votre réseau mobile où est votre téléphone ; nous pourrons donc vous interroger plus souvent sur vos achats. Pour l'autoriser, contactez votre banque."
  WhichLanguage: "Appuyez sur une langue, ou sur /language_auto pour suivre le réglage de votre Telegram."
  LanguageChosen: "Je vous écrirai désormais en français."
  LinkFirst: "Je pourrai retenir votre langue une fois votre numéro associé. Envoyez /start pour commencer."
  TooLate: "Cette question est close. Si quelque chose vous semble anormal, contactez votre banque."
  NothingOpen: "Aucun achat n'attend votre réponse. Si quelque chose vous semble anormal, contactez votre banque."
  Welcome: "Bonjour. Je vous écris ici quand un achat fait avec votre carte doit être confirmé. Pour commencer, ouvrez le lien de votre banque, ou partagez votre propre contact avec le bouton ci-dessous."
  Help: "Quand un achat fait avec votre carte doit être confirmé, je vous le demande ici : appuyez sur Oui ou sur Non. Nous ne demandons jamais de code, ni votre code PIN. Si vous avez perdu votre carte, contactez votre banque. Envoyez /language pour changer de langue, /privacy pour voir ce que nous conservons, ou /stop pour dissocier cette conversation."
  Enrolled: "Votre numéro est associé. Je vous écrirai ici quand un achat devra être confirmé. Envoyez /stop pour le dissocier."
  LinkInvalid: "Ce lien a déjà servi ou a expiré. Demandez-en un nouveau à votre banque."
  NotOwnContact: "Ce contact n'est pas le vôtre. Utilisez le bouton pour partager le vôtre."
  ContactRefused: "Je ne peux pas associer votre numéro de cette façon. Demandez un lien à votre banque."
  Stopped: "Cette conversation est dissociée, et je ne vous interrogerai plus sur vos achats. Pour l'associer à nouveau, envoyez /start."
  SIMChanged: "La carte SIM de votre numéro a changé. Si c'était vous, il n'y a rien à faire. Sinon, contactez dès maintenant votre opérateur et votre banque."
  ConfirmBlock: "Si vous n'avez pas changé de carte SIM, appuyez sur le bouton pour bloquer les paiements liés à votre numéro. Pour signaler un achat, utilisez le bouton placé dessous."
  NumberBlocked: "Les paiements liés à votre numéro sont bloqués jusqu'à ce que votre banque lève le blocage. Contactez votre banque et votre opérateur."
  AskByText: "Avez-vous payé {{.Amount}} chez {{.Shop}}{{with .Card}} avec la carte *{{.}}{{end}}, {{.Time}} ? Répondez OUI {{.Code}} si c'est vous, sinon NON. Ne donnez ce code à personne."
  UseCode: "Rien n'a changé. Répondez OUI ou NON, suivi du code de notre SMS sur cet achat."
  YesButton: "Oui, c'est moi"
  NoButton: "Non, ce n'est pas moi"
  NotMeButton: "Ce n'était pas moi"
  CardLostButton: "Carte perdue ou volée"
  PhoneLostButton: "Téléphone perdu ou volé"
  BothLostButton: "Carte et téléphone perdus"
  StopCardButton: "Bloquer la carte{{with .Card}} se terminant par {{.}}{{end}}"
  WithdrawButton: "Ne pas localiser mon téléphone"
  ContactButton: "Partager mon contact"
  ConfirmAccount: "Utilisez-vous votre compte chez {{.Shop}} en ce moment ?"
  UseMobileData: "Votre opérateur va confirmer votre numéro : utilisez les données mobiles, pas le Wi-Fi. Nous ne demandons jamais de code, ni votre code PIN."
  TurnOffWiFi: "Votre opérateur n'a pas pu confirmer votre numéro. Désactivez le Wi-Fi et réessayez avec les données mobiles."
  ConsentNeeded: "Votre opérateur a besoin de votre accord pour confirmer votre numéro. Donnez-le dans son application ou votre espace client et réessayez, ou adressez-vous à la caisse."
  CheckFailed: "La vérification n'a pas abouti. Veuillez réessayer."
  CheckDone: "Merci. Vous pouvez revenir là où vous étiez."
  AskAtTill: "Merci. Une personne doit examiner ce paiement : veuillez patienter à la caisse."
  LinkEnded: "Ce lien a déjà servi ou a expiré."
  RetryButton: "Réessayer"
  LanguageTag: "fr"

vocabulary:
  terms:
    sale: l?(achat|operation)s?|(paiement|transaction|prelevement|debit|retrait|depense)s?
    it: (cet|ce|cette|le|la) (achat|paiement|transaction|operation)|lachat|ca|cela
    it_is: cest|cetait|c est
    card: cartes?|cb|portefeuille|porte monnaie|sac( a (main|dos))?|sacoche|cartable
    bag: sac( a (main|dos))?|sacoche|cartable
    made: fait|faite|effectuee?|achetee?|autorisee?|payee?|commandee?
    stolen: volee?s?|perdue?s?|egaree?s?|derobee?s?|piratee?s?|clonee?s?|disparue?s?|pique
    phone: telephone|portable|tel|mobile|smartphone|iphone
    fraud: fraudes?|frauduleu(x|ses?)|arnaque|escroquerie
    human: (un |une |le |au )?((vraie? )?(personne|humain)|conseillere?|agent|operateur|responsable|quelquun|service client)

  fillers:
    - bonjour|bonsoir|salut|ben|bah|eh bien|alors|daccord|pardon|desolee?|monsieur|madame
    - merci( beaucoup| bien)?|sil (vous|te) plait|svp|stp

  yeses:
    - oui|ouais
    - ((oui|ouais) )?<it_is> (bien )?moi

  leanings:
    - (mais )?oui|ouais|bien sur|absolument|tout a fait|exact(ement)?|effectivement|en effet|daccord|parfait|<it_is> (bien )?(moi|ca|bon|vrai|correct|mon achat)|jai (bien )?<made>|je (confirme|valide|reconnais)

  refusals:
    - (mais )?non|nan|jamais|pas du tout|(absolument|surement|certainement) pas|negatif|pas moi|pas question|je suis (chez moi|a la maison)
    - bien sur que non|je (ne )?(pense|crois) pas|(<it_is> )?faux|(ce nest|cest) pas (vrai|ca|correct|exact)
    - (refuse|annule|bloque|rejete)[zr]?( <it>| le| la)?|je refuse( <it>)?

  person:
    - ((je (veux|voudrais|souhaite|peux)|jaimerais|puis je|est ce que je peux) )?parler (a |avec )?<human>( sil vous plait)?( \?)?
    - (passez moi|je (veux|voudrais)) <human>|(un )?(humain|conseillere?)|une (vraie )?personne|service client

  reports:
    - (nest|netait|cest|cetait|est|etait) pas (moi|a moi|le mien|la mienne|(mon|ma) <sale>)|pas a lorigine
    - (nai|jai) (pas|jamais) <made> (<it>|dachat|de <sale>)|(nai|jai) rien <made>|ne lai (pas|jamais) <made>|<sale> que je nai (pas|jamais) <made>
    - (ne )?reconnais pas|(nautorisez|nacceptez|ne validez|nautorise) pas|ny (suis|ai) jamais
    - <fraud>|usurpation|(ete|fait) (arnaque|escroque)[er]?|(jai ete|on ma|me suis fait) vole[er]? $
    - <sale> (non autorise|suspect|inconnu)e?s?|sans mon (accord|autorisation|consentement)|a mon insu
    - quelquun ~ (utilise|a pris|se sert de|a) (ma carte|mon compte)|(bloque[zr]?|annule[zr]) (ma|la) carte|(faire|fais|faites) opposition

  lostCard:
    - (<stolen>|voler) (\w+ ){0,5}<card>|<card> ~ <stolen>|(retrouve|trouve) (pas|plus) (ma|mon) <card>|(vol|perte) de (ma )?carte
  lostPhone:
    - (<stolen>|voler) (\w+ ){0,5}<phone>|<phone> ~ <stolen>

  otherCards:
    - l?autre

  severalCards:
    - cartes|portefeuille|porte monnaie|toutes|<bag>

  bags:
    - <bag>

  harmless:
    - (pas|jamais|aucune?|rien|personne ne|ni) ((ete|de|une?|ma|la|a|fait|que|ce|soit|cest) ){0,4}(<stolen>|voler|<fraud>)
    - ne (me )?(bloque|annule)\w*|(pas|sans|allez|allez vous) (bloquer|annuler|faire opposition)|pas besoin de \w+
    - (est ce|sagit il) ~ <fraud>|<fraud> \?|<stolen> (mon|le) (code|pin|ticket)
    - (et si|que faire si|que se passe t il si|sais pas si|en cas de|au cas ou|peut etre) (\S+ ){0,8}\S+

  retractions:
    - (oui|mais) <it_is> (bien )?moi|(lai|jai) retrouvee?|reactiver|je (plaisante|rigole)|deux fois

  forbidden:
    - mot de passe|chiffres?|cryptogramme|identifiants?|naissance|passeport|coordonnees|donnees
    - (envoyez|donnez|saisissez|indiquez|communiquez|entrez|tapez|partagez)( moi| nous)? (votre|vos|le|la|les)
    - approuv\w*|rejet\w*|autoris\w*|annul\w*|rembours\w*|(validee?|traitee?|debitee?|verifiee?)s?|(ete|est|sera) (payee?|confirmee?|passee?)|succes|opposition
    - l?(appareil|operateur|itinerance|etranger|identite)s?|didentite|(geo)?localis\w*|telephones?|portable|reseau|risques?|renvoi|loin|pres|voyag\w*
    - liens?|point com|appel\w*|courriel
