# en.yaml explains this file. The phrases are European Portuguese; the vocabulary is Brazilian too.
name: Portuguese
ownName: Português
timeLayout: "02/01 às 15:04 MST"

phrases:
  Question: "Fez esta compra{{with .Card}} com o seu cartão terminado em {{.}}{{end}}?\n{{.Amount}} em {{.Shop}}, a {{.Time}}."
  CallWarning: "Se alguém ao telefone lhe pedir para pagar ou dizer que sim, desligue: é uma burla."
  ConfirmByButton: "Para termos a certeza, toque num botão: fez a compra de {{.Amount}} em {{.Shop}}, a {{.Time}}?"
  UseButtons: "Desculpe, não percebi. Toque em Sim se fez esta compra, ou em Não se não a fez."
  Explain: "Estamos a verificar uma compra com cartão de {{.Amount}} em {{.Shop}}, a {{.Time}}. Nunca pedimos códigos nem o PIN. Toque em Sim se a fez, ou em Não se não a fez."
  WhichQuestion: "Há mais de uma compra à espera da sua resposta. Use os botões daquela a que quer responder."
  InReview: "Obrigado. Uma pessoa vai analisar este pagamento, e eu digo-lhe aqui o resultado."
  Approved: "O pagamento de {{.Amount}} em {{.Shop}} foi aprovado."
  Declined: "O pagamento de {{.Amount}} em {{.Shop}} foi recusado."
  DeclinedAsFraud: "Disse-nos que a compra não é sua, por isso o pagamento de {{.Amount}} em {{.Shop}} foi recusado. Contacte o seu banco para bloquear o cartão."
  Expired: "A compra de {{.Amount}} em {{.Shop}} expirou sem ser paga. Ainda pode usar os botões para nos dizer se foi sua."
  Cancelled: "O pagamento de {{.Amount}} em {{.Shop}} foi cancelado."
  PassGranted: "Obrigado. A compra de {{.Amount}} em {{.Shop}} já tinha expirado, mas pode pagar de novo nos próximos 15 minutos."
  ExpiredAskStaff: "A compra de {{.Amount}} em {{.Shop}} expirou. Por favor, pergunte na caixa."
  PayAgain: "Obrigado. O pagamento de {{.Amount}} em {{.Shop}} foi recusado, mas já pode pagar de novo nos próximos 15 minutos."
  NoAnswerYet: "Não recebemos resposta sobre a compra de {{.Amount}} em {{.Shop}}. Ainda nos pode dizer se a fez."
  Reported: "Registámos que a compra de {{.Amount}} em {{.Shop}} não é sua. Contacte o seu banco para bloquear o cartão."
  ConfirmReport: "Ainda nada mudou. Se a compra de {{.Amount}} em {{.Shop}} não é sua, toque no botão para a denunciar."
  ConfirmLoss: "Ainda nada mudou. Para comunicar a perda, toque no botão."
  WhatWasInBag: "O seu telefone também estava lá dentro? Toque no que desapareceu."
  LossNoted: "Obrigado, ficou registado. Contacte já o seu banco."
  WhichCard: "Para suspender um cartão perdido ou roubado, toque no botão desse cartão. Os seus outros cartões continuam a funcionar."
  CardStopped: "O seu cartão{{with .Card}} terminado em {{.}}{{end}} está suspenso. Peça um novo ao seu banco."
  CardMoved: "O seu cartão{{with .Card}} terminado em {{.}}{{end}} passou para outro número de telefone. Se não o pediu, toque no botão para suspender o cartão e contacte já o seu banco."
  Privacy: "Guardamos o seu número de telefone, o identificador e o idioma desta conversa, os cartões que o seu banco associou ao número, as suas compras recentes e o que escreveu sobre elas. Registamos a que distância da loja estava o seu telefone, mas nunca onde estava. O seu banco pode dar-lhe uma cópia ou apagar tudo."
  LocationOn: "Quando paga, podemos perguntar à sua rede móvel se o seu telefone está perto da loja. Toque no botão para o impedir."
  LocationOff: "Não perguntamos à sua rede móvel onde está o seu telefone, por isso podemos pedir-lhe que confirme mais compras. Para o permitir, contacte o seu banco."
  WhichLanguage: "Toque num idioma, ou em /language_auto para usar o do seu Telegram."
  LanguageChosen: "A partir de agora escrevo-lhe em português."
  LinkFirst: "Posso guardar o seu idioma quando o seu número estiver associado. Envie /start para começar."
  TooLate: "Esta pergunta já está encerrada. Se algo lhe parecer errado, contacte o seu banco."
  NothingOpen: "Não há nenhuma compra à espera da sua resposta. Se algo lhe parecer errado, contacte o seu banco."
  Welcome: "Olá. Pergunto-lhe aqui quando for preciso confirmar uma compra com o seu cartão. Para começar, abra o link do seu banco ou partilhe o seu próprio contacto com o botão abaixo."
  Help: "Quando for preciso confirmar uma compra com o seu cartão, pergunto-lhe aqui: toque em Sim ou Não. Nunca pedimos códigos nem o PIN. Se perdeu o cartão, contacte o seu banco. Envie /language para mudar de idioma, /privacy para ver o que guardamos, ou /stop para desassociar esta conversa."
  Enrolled: "O seu número está associado. Escrevo-lhe aqui quando for preciso confirmar uma compra. Envie /stop para o desassociar."
  LinkInvalid: "Este link já foi usado ou expirou. Peça um novo ao seu banco."
  NotOwnContact: "Esse contacto não é o seu. Use o botão para partilhar o seu."
  ContactRefused: "Não posso associar o seu número desta forma. Peça um link ao seu banco."
  Stopped: "Esta conversa foi desassociada e não lhe farei mais perguntas sobre compras. Para a associar de novo, envie /start."
  SIMChanged: "O cartão SIM do seu número mudou. Se a troca foi sua, não precisa de fazer nada. Se não, contacte já a sua operadora e o seu banco."
  ConfirmBlock: "Se não trocou de cartão SIM, toque no botão para suspender os pagamentos com o seu número. Para denunciar uma compra, use o botão por baixo dela."
  NumberBlocked: "Os pagamentos associados ao seu número ficam suspensos até o seu banco levantar o bloqueio. Contacte o seu banco e a sua operadora."
  AskByText: "Pagou {{.Amount}} em {{.Shop}}{{with .Card}} com o cartão *{{.}}{{end}}, {{.Time}}? Responda SIM {{.Code}} se foi você, ou NAO se não foi. Não partilhe este código."
  UseCode: "Nada mudou. Responda SIM ou NAO, seguido do código da nossa mensagem sobre a compra."
  YesButton: "Sim, fui eu"
  NoButton: "Não fui eu"
  NotMeButton: "Não fui eu"
  CardLostButton: "Cartão perdido ou roubado"
  PhoneLostButton: "Telefone perdido ou roubado"
  BothLostButton: "Perdi o cartão e o telefone"
  StopCardButton: "Suspender o cartão{{with .Card}} terminado em {{.}}{{end}}"
  WithdrawButton: "Não localizar o meu telefone"
  ContactButton: "Partilhar o meu contacto"
  ConfirmAccount: "Está a usar a sua conta de {{.Shop}} neste momento?"
  UseMobileData: "A sua operadora vai confirmar o seu número, por isso use dados móveis e não Wi-Fi. Nunca pedimos códigos nem o PIN."
  TurnOffWiFi: "A sua operadora não conseguiu confirmar o seu número. Desligue o Wi-Fi e tente de novo com dados móveis."
  ConsentNeeded: "A sua operadora precisa da sua autorização para confirmar o seu número. Dê-a na app ou na conta da operadora e tente de novo, ou pergunte na caixa."
  CheckFailed: "Não foi possível fazer a verificação. Tente de novo."
  CheckDone: "Obrigado. Já pode voltar para onde estava."
  AskAtTill: "Obrigado. Uma pessoa tem de analisar este pagamento: aguarde na caixa, por favor."
  LinkEnded: "Este link já foi usado ou expirou."
  RetryButton: "Tentar de novo"
  LanguageTag: "pt"

vocabulary:
  terms:
    sale: (compra|pagamento|cobranca|debito|movimento|levantamento|saque)s?|transacao|transacoes|operacao
    it: (esta|essa|a|este|esse|o) (compra|pagamento|transacao|operacao)|isso|isto
    card: cartao|cartoes|carteira|bolsa|mala|mochila|saco|sacola|pochete
    bag: bolsa|mala|mochila|saco|sacola|pochete
    was_me: fui eu|sou eu|era eu|eu mesm[oa]
    made: fiz|comprei|autorizei|realizei|efetuei|paguei
    stolen: roubad[oa]s?|roubaram|roubou|furtad[oa]s?|furtaram|perdid[oa]s?|perdi|extraviad[oa]s?|clonad[oa]s?|clonaram|desapareceu|sumiu
    phone: telemovel|telefone|celular|iphone|smartphone
    fraud: fraudes?|fraudulent[oa]s?|burla|golpe
    human: (um |uma |o |algum )?(pessoa|humano|atendente|agente|operadora?|assistente|gerente|alguem|apoio ao cliente)( real| de verdade)?

  fillers:
    - ola|oi|bom dia|boa (tarde|noite)|desculp[ae]|senhora?|por favor|(muito )?obrigad[oa]|valeu

  yeses:
    - sim
    - (sim )?<was_me>( mesm[oa])?

  leanings:
    - sim|claro|com certeza|exato|exatamente|afirmativo|isso mesmo|correto|certo|perfeito|tudo (bem|certo)|<was_me>|(eu )?(<made>|confirmo|autorizo|aprovo|reconheco)|pode (aprovar|autorizar)

  refusals:
    - nao|nunca|jamais|de (jeito|modo) nenhum|de (forma|maneira) (alguma|nenhuma)|nem pensar|eu nao|estou em casa|(eu )?nao fiz
    - (claro|acho|creio) que nao|(isso )?(e|esta) (falso|errado|mentira)|(isso )?nao (e verdade|esta (certo|correto))
    - (recus|cancel|bloquei|rejeit)[ae]( <it>)?|recusar|(eu )?recuso

  person:
    - ((eu )?(quero|queria|preciso( de)?|posso|gostaria de|prefiro) )?falar com <human>( por favor)?( \?)?
    - (quero|preciso de) <human>|(uma? )?(pessoa|atendente)( real)?|apoio ao cliente

  reports:
    - nao (fui|sou|era) eu|nao (e|foi|sao) (minhas?|meus?)( <sale>)? $|<sale> nao (e|foi) (minha|meu)
    - (nao|nunca) (a |o )?<made> (<it>|nada|nenhum\w*|compras?)|<sale> que (eu )?(nao|nunca) <made>|nunca estive
    - nao (a |o )?(reconheco|autorizo|autorizei|aprovem?|autorizem?)|desconheco ~ <sale>
    - <fraud>|fui (roubad|assaltad|burlad|furtad)[oa]|(me roubaram|roubaram me) $
    - <sale> (nao autorizad|nao reconhecid|suspeit|desconhecid|indevid)[oa]s?|sem (a |o )?(minha|meu) (autorizacao|permissao|consentimento)
    - (alguem|outra pessoa) ~ (usa|usou|usar|usando|utilizou|tem) (o |a )?(meu|minha) (<card>|conta)
    - (bloquei[ae]m?|bloquear|cancel[ae]m?|cancelar) (o )?(meu )?cartao

  lostCard:
    - <stolen> (\w+ ){0,5}<card>|<card> ~ <stolen>|nao (encontro|acho) (o |a )?(meu |minha )?<card>
  lostPhone:
    - <stolen> (\w+ ){0,6}<phone>|<phone> ~ <stolen>

  otherCards:
    - outro

  severalCards:
    - cartoes|carteira|todos|<bag>

  bags:
    - <bag>

  harmless:
    - (nao|nunca|ninguem|nem) ((me|o|a|foi|fui|e|esta|ha|houve|um|uma|nenhum|nenhuma|acho|que|seja|parece) ){0,5}(<stolen>|<fraud>)
    - (nao|nao quero( que)?|nao precisa( de)?|sem|vao|vai) (bloque|cancel)\w*
    - (e|sera|ha) ~ <fraud>( \S+){0,3} \?|<fraud> \?|<stolen> (o |a )?(meu |minha )?(pin|senha|codigo|recibo)
    - (e se|o que acontece se|nao sei se|em caso de|talvez|se calhar|sera que) (\S+ ){0,8}\S+

  retractions:
    - (sim|mas) <was_me>|(ja|mas) (o |a )?(encontrei|achei|apareceu)|(encontrei|achei) (o |a )?(meu |minha )?<card>|reativar|brincadeira|duas vezes

  forbidden:
    - senhas?|palavra passe|validade|credenciais|cpf|nif|nascimento|passaporte|dados
    - (envie|mande|escreva|diga|indique|introduza|digite|partilhe|informe)( me| nos)? (o|a|os|seu|sua)
    - aprov\w*|recus\w*|rejeit\w*|negad[oa]|aceit\w*|estorn\w*|expir\w*|(processad|concluid|suspens)[oa]s?|(foi|esta|sera) pag[oa]|sucesso
    - chip|telemovel|telefones?|aparelhos?|movel|rede|risco|pontuacao|sinal|reencaminh\w*|longe|perto|estrangeiro|viagem|identidade
    - ligacao|site|ponto com|ligue|ligar

  # The Yes button is spelt like a SIM card.
  allowed:
    - sim (ou|e) (em )?nao|(em|botao|responda) sim
