# en.yaml explains this file.
name: Spanish
ownName: Español
timeLayout: "02/01 a las 15:04 MST"

phrases:
  Question: "¿Has hecho tú esta compra{{with .Card}} con tu tarjeta terminada en {{.}}{{end}}?\n{{.Amount}} en {{.Shop}}, el {{.Time}}."
  CallWarning: "Si alguien te pide por teléfono que pagues o que digas que sí, cuelga: es una estafa."
  ConfirmByButton: "Para asegurarnos, pulsa un botón: ¿has hecho tú la compra de {{.Amount}} en {{.Shop}}, el {{.Time}}?"
  UseButtons: "Perdona, no te he entendido. Pulsa Sí si has hecho esta compra, o No si no has sido tú."
  Explain: "Estamos comprobando una compra con tarjeta de {{.Amount}} en {{.Shop}}, el {{.Time}}. Nunca pedimos códigos ni el PIN. Pulsa Sí si has sido tú, o No si no."
  WhichQuestion: "Hay más de una compra esperando tu respuesta. Usa los botones de la que quieras contestar."
  InReview: "Gracias. Una persona revisará este pago y te diré aquí el resultado."
  Approved: "El pago de {{.Amount}} en {{.Shop}} se ha aprobado."
  Declined: "El pago de {{.Amount}} en {{.Shop}} se ha rechazado."
  DeclinedAsFraud: "Nos has dicho que no has sido tú, así que el pago de {{.Amount}} en {{.Shop}} se ha rechazado. Contacta con tu banco para bloquear la tarjeta."
  Expired: "La compra de {{.Amount}} en {{.Shop}} ha caducado sin pagarse. Aún puedes usar los botones para decirnos si has sido tú."
  Cancelled: "El pago de {{.Amount}} en {{.Shop}} se ha cancelado."
  PassGranted: "Gracias. La compra de {{.Amount}} en {{.Shop}} ya había caducado, pero puedes volver a pagar en los próximos 15 minutos."
  ExpiredAskStaff: "La compra de {{.Amount}} en {{.Shop}} ha caducado. Pregunta en caja, por favor."
  PayAgain: "Gracias. El pago de {{.Amount}} en {{.Shop}} se rechazó, pero ya puedes volver a pagar en los próximos 15 minutos."
  NoAnswerYet: "No hemos recibido respuesta sobre la compra de {{.Amount}} en {{.Shop}}. Aún puedes decirnos si fuiste tú."
  Reported: "Hemos anotado que la compra de {{.Amount}} en {{.Shop}} no es tuya. Contacta con tu banco para bloquear la tarjeta."
  ConfirmReport: "Aún no ha cambiado nada. Si la compra de {{.Amount}} en {{.Shop}} no es tuya, pulsa el botón para denunciarla."
  ConfirmLoss: "Aún no ha cambiado nada. Para avisar de la pérdida, pulsa el botón."
  WhatWasInBag: "¿Estaba también tu móvil en el bolso? Pulsa lo que te falta."
  LossNoted: "Gracias, lo hemos anotado. Contacta ahora con tu banco."
  WhichCard: "Para detener una tarjeta perdida o robada, pulsa su botón. Tus otras tarjetas seguirán funcionando."
  CardStopped: "Tu tarjeta{{with .Card}} terminada en {{.}}{{end}} está detenida. Pide una nueva a tu banco."
  CardMoved: "Tu tarjeta{{with .Card}} terminada en {{.}}{{end}} se ha pasado a otro número de teléfono. Si no lo has pedido tú, pulsa el botón para detenerla y contacta ahora con tu banco."
  Privacy: "Guardamos tu número de teléfono, el identificador y el idioma de este chat, las tarjetas que tu banco ha vinculado al número, tus compras recientes y lo que escribiste sobre ellas. Anotamos a qué distancia de la tienda estaba tu teléfono, pero nunca dónde. Tu banco puede darte una copia o borrarlo todo."
  LocationOn: "Cuando pagas, podemos preguntar a tu red móvil si tu teléfono está cerca de la tienda. Pulsa el botón para impedirlo."
  LocationOff: "No preguntamos a tu red móvil dónde está tu teléfono, así que quizá te consultemos más compras. Para permitirlo, contacta con tu banco."
  WhichLanguage: "Pulsa un idioma, o /language_auto para usar el de tu Telegram."
  LanguageChosen: "A partir de ahora te escribiré en español."
  LinkFirst: "Podré recordar tu idioma cuando tu número esté vinculado. Envía /start para empezar."
  TooLate: "Esta pregunta ya está cerrada. Si algo no te cuadra, contacta con tu banco."
  NothingOpen: "No hay ninguna compra esperando tu respuesta. Si algo no te cuadra, contacta con tu banco."
  Welcome: "Hola. Te preguntaré aquí cuando haya que confirmar una compra con tu tarjeta. Para empezar, abre el enlace de tu banco o comparte tu propio contacto con el botón de abajo."
  Help: "Cuando haya que confirmar una compra con tu tarjeta, te preguntaré aquí: pulsa Sí o No. Nunca pedimos códigos ni el PIN. Si has perdido la tarjeta, contacta con tu banco. Envía /language para cambiar de idioma, /privacy para ver qué guardamos, o /stop para desvincular este chat."
  Enrolled: "Tu número está vinculado. Te escribiré aquí cuando haya que confirmar una compra. Envía /stop para desvincularlo."
  LinkInvalid: "Este enlace ya se ha usado o ha caducado. Pide uno nuevo a tu banco."
  NotOwnContact: "Ese no es tu propio contacto. Usa el botón para compartir el tuyo."
  ContactRefused: "No puedo vincular tu número de esta forma. Pide un enlace a tu banco."
  Stopped: "Este chat está desvinculado y no te preguntaré por más compras. Para volver a vincularlo, envía /start."
  SIMChanged: "La tarjeta SIM de tu número ha cambiado. Si has sido tú, no tienes que hacer nada. Si no, contacta ahora con tu operador y con tu banco."
  ConfirmBlock: "Si no has cambiado tu tarjeta SIM, pulsa el botón para detener los pagos con tu número. Para denunciar una compra, usa el botón que hay debajo de ella."
  NumberBlocked: "Los pagos asociados a tu número quedan detenidos hasta que tu banco levante el bloqueo. Contacta con tu banco y con tu operador."
  AskByText: "¿Has pagado {{.Amount}} en {{.Shop}}{{with .Card}} con la tarjeta *{{.}}{{end}}, {{.Time}}? Responde SI {{.Code}} si has sido tú, o NO si no. No des este código a nadie."
  UseCode: "No ha cambiado nada. Responde SI o NO, seguido del código de nuestro mensaje sobre la compra."
  YesButton: "Sí, he sido yo"
  NoButton: "No he sido yo"
  NotMeButton: "No he sido yo"
  CardLostButton: "Tarjeta perdida o robada"
  PhoneLostButton: "Móvil perdido o robado"
  BothLostButton: "No tengo ni tarjeta ni móvil"
  StopCardButton: "Detener la tarjeta{{with .Card}} terminada en {{.}}{{end}}"
  WithdrawButton: "No localizar mi teléfono"
  ContactButton: "Compartir mi contacto"
  ConfirmAccount: "¿Estás usando ahora mismo tu cuenta de {{.Shop}}?"
  UseMobileData: "Tu operador confirmará tu número, así que usa datos móviles, no wifi. Nunca pedimos códigos ni el PIN."
  TurnOffWiFi: "Tu operador no ha podido confirmar tu número. Desactiva el wifi y vuelve a intentarlo con datos móviles."
  ConsentNeeded: "Tu operador necesita tu permiso para confirmar tu número. Dáselo en su app o en tu cuenta y vuelve a intentarlo, o pregunta en caja."
  CheckFailed: "No se ha podido hacer la comprobación. Vuelve a intentarlo."
  CheckDone: "Gracias. Ya puedes volver a donde estabas."
  AskAtTill: "Gracias. Una persona tiene que revisar este pago: espera en la caja, por favor."
  LinkEnded: "Este enlace ya se ha usado o ha caducado."
  RetryButton: "Volver a intentarlo"
  LanguageTag: "es"

vocabulary:
  terms:
    sale: (compra|pago|cargo|cobro|movimiento|gasto|retiro|retirada)s?|(transaccion|operacion)(es)?|actividad
    it: (esa|esta|la|ese|este|el) (compra|pago|cargo|cobro|transaccion|operacion)|eso|esto
    card: tarjetas?|cartera|billetera|monedero|visa|mastercard|bols[oa]|mochila|maletin|rinonera
    bag: bols[oa]|mochila|maletin|rinonera
    was_me: fui yo|he sido yo|soy yo|era yo|yo fui|yo he sido
    made: hice|he hecho|realice|he realizado|compre|he comprado|autorice|he autorizado|efectue
    stolen: robad[oa]s?|robaron|robo|perdid[oa]s?|perdi|perdio|extraviad[oa]s?|extravie|extravio|clonad[oa]s?|clonaron|hackead[oa]s?|hackearon|sustraid[oa]|desaparecid[oa]|desaparecio
    phone: movil|telefono|celular|iphone
    fraud: fraudes?|fraudulent[oa]s?|estafa|timo
    human: (un |una |el |algun )?(persona|humano|ser humano|agente|operadora?|asesora?|gestora?|responsable|alguien|atencion al cliente)( real| de verdad)?

  fillers:
    - hola|buenas|buenos dias|buenas (tardes|noches)|pues|bueno|vale|de acuerdo|senora?|perdon|lo siento
    - por favor|porfa|(muchas )?gracias|la respuesta es( que)?

  yeses:
    - si+
    - (si+ )?(<was_me>|(la|lo) (hice|he hecho) yo)

  leanings:
    - si+ $|sip|claro|por supuesto|desde luego|afirmativo|efectivamente|exacto|correcto|cierto|asi es|eso es|vale|de acuerdo|adelante|perfecto
    - (si+ )?(<was_me>|(es|era) (mi[oa]|mi <sale>)|(la|lo) (<made>|reconozco)|((la|lo) )?(confirmo|autorizo|apruebo)|todo (bien|correcto))

  refusals:
    - no+|nop|negativo|nunca|jamas|para nada|que va|ni hablar|en absoluto|de ninguna manera|de ningun modo|yo no|estoy en casa
    - (claro|por supuesto|desde luego|creo) que no
    - (eso )?(es )?(falso|incorrecto|mentira)|(eso )?no es (cierto|verdad|correcto|asi)
    - (rechaza|cancela|bloquea|deniega|anula)(l[oa]| <it>)?|rechazar|cancelar|denegar|(l[oa] )?rechazo

  person:
    - ((quiero|necesito|quisiera|puedo|podria|prefiero|me gustaria) )?hablar con <human>( por favor)?( \?)?
    - (pasame|ponme|paseme|pongame|comunicame|me (pasas|pones|puedes pasar)) con <human>( por favor)?( \?)?
    - (quiero|necesito) <human>|(una? )?(persona|humano|agente|operadora?)( real)?|atencion al cliente

  reports:
    - no (fui|he sido|soy|era) yo|yo no (fui|he sido)|no (es|son|era|fue) (mi[oa]s?|mi <sale>)
    - (no|nunca|jamas) (l[oa]s? <made>|<made> (yo|nada|ningun\w*|<it>|compras))|<sale> que (yo )?(no|nunca) <made>
    - no (l[oa]s? )?(reconozco|autorizo|apruebes|apruebe|autorices|aceptes)|desconozco ~ <sale>|nunca he estado
    - fraudes?|fraudulent[oa]s?|me (han estafado|estafaron|estan estafando|han robado|robaron|estan robando)|suplantacion
    - <sale> (no autorizad|no reconocid|sospechos|desconocid)[oa]s?|sin mi (permiso|consentimiento|autorizacion)
    - (la he perdido|la perdi|me la (han robado|robaron))
    - (alguien|otra persona) ~ (usa|uso|usado|usando|utilizado|utilizando|tiene) mis? (<card>|cuenta|datos)
    - (bloquea\w*|bloquee\w*|cancela|cancelar|cancelen|anula|anular|congela|congelar) (mi|la) tarjeta

  lostCard:
    - <stolen> (\w+ ){0,4}<card>|<card> ~ <stolen>|no encuentro (mi|la) <card>
  lostPhone:
    - <stolen> (\w+ ){0,5}<phone>|<phone> ~ <stolen>

  otherCards:
    - otra

  severalCards:
    - tarjetas|cartera|billetera|monedero|todas|<bag>

  bags:
    - <bag>

  harmless:
    - (no|nunca|nadie|ni|tampoco) ((me|se|la|lo|he|ha|han|sido|es|esta|fue|hay|un|una|ningun|creo|que|sea|haya|hayan|parece) ){0,5}(<stolen>|<fraud>)
    - (no|no quiero( que)?|no hace falta|sin|vais a|van a|vas a) (me )?(bloque|cancel|anul|congel)\w*
    - (es|sera|sea|hay|hubo) ~ <fraud>( \S+){0,3} \?|<fraud> \?|(me han|me) <stolen> ~ \?
    - no encuentro (el )?(pin|numero) (\S+ ){0,3}\S+
    - (y si|que pasa si|por si|no se si|en caso de|quizas?|tal vez|a lo mejor|por que no) (\S+ ){0,8}\S+

  retractions:
    - (si|pero|que) <was_me>|(si|pero) (la|lo) <made>|(ya|pero) (la )?(encontre|he encontrado|aparecio)|es broma
    - (la|lo) (he encontrado|encontre)|(he encontrado|encontre) (mi|la) <card>|reactivar\w*
    - dos veces|duplicad[oa]s?|doble

  forbidden:
    - codigos?|claves?|contrasenas?|nip|digitos?|numeros?|caducidad|vencimiento|credenciales|dni|nie|nacimiento|pasaporte|datos|foto
    - (envia|manda|escribe|dime|dame|indica|introduce|comparte|facilita)(me|nos)? (tu|tus|su|el|la|los)
    - aprob\w*|aprueb\w*|rechaz\w*|deneg\w*|autoriz\w*|acept\w*|anul\w*|bloque\w*|reembols\w*|caducad[oa]|(confirm|verific|proces|complet|pag|cobr)ad[oa]s?|exito|cobrara
    - ubica\w*|localiza\w*|dispositivos?|telefonos?|movil|celular|red|operadora?|itinerancia|riesgo|puntuacion|senal(es)?|desvio|duplicado|distancia|lejos|cerca|extranjero|viaj\w*|identidad
    - enlaces?|web|punto com|llama\w*|llame|correo
