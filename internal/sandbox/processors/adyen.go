package processors

import "time"

const adyenRequestType = "balancePlatform.authorisation.relayed"

func adyenMessage(kind Kind, s Sale) Object {
	details := Object{
		"brand": "mc", "brandVariant": "mc_debit", "cardholderName": "Sample Cardholder", "formFactor": "physical", "lastFour": "4242",
	}
	if s.Phone != "" {
		details["authentication"] = Object{"phone": Object{"number": s.Phone, "type": "mobile"}}
	}
	card := Object{"id": s.Card, "balanceAccountId": "BA1", "issuingCountryCode": "ES", "type": "card", "status": "active", "card": details}
	event := func(eventType string, data Object) Object {
		return Object{"type": "balancePlatform." + eventType, "environment": "test", "timestamp": s.At.UTC().Format(time.RFC3339), "data": data}
	}
	cardEvent := func(action string, more Object) Object {
		return event("paymentInstrument."+action, Object{"paymentInstrument": with(card, more)})
	}
	transfer := func(status string, mutation, more Object) Object {
		mutation["currency"] = "EUR"
		step := Object{"id": "EV-" + status, "type": "accounting", "status": status, "mutations": []any{mutation}}
		return event("transfer.updated", Object{
			"id": s.ID, "category": "issuedCard", "type": "payment", "direction": "outgoing", "status": status,
			"amount": Object{"currency": "EUR", "value": s.Cents}, "paymentInstrument": Object{"id": s.Card}, "events": []any{with(step, more)},
		})
	}
	switch kind {
	case Authorisation:
		amount, entry, processing, secure := Object{"currency": "EUR", "value": -s.Cents}, "contactless", "pos", Object{}
		if s.Online {
			entry, processing, secure = "ecommerce", "ecommerce", Object{"authenticationResult": "Y"}
		}
		return Object{
			"type": adyenRequestType, "environment": "test", "id": s.ID, "amount": amount, "originalAmount": amount, "threeDSecure": secure,
			"authorisationDecision": Object{"status": "Authorised"}, "entryMode": entry, "processingType": processing, "paymentInstrument": card,
			"merchantData": Object{
				"merchantId": shopID, "mcc": shopCategory, "postalCode": shopPostalCode,
				"nameLocation": Object{"name": shopName, "city": shopCity, "country": "ESP"},
			},
		}
	case Capture:
		return transfer("captured", Object{"balance": -s.Cents, "reserved": s.Cents}, Object{"transactionId": "TX-" + s.ID})
	case Reversal:
		return transfer("cancelled", Object{"reserved": s.Cents}, nil)
	case Declined:
		return transfer("refused", Object{"received": s.Cents}, nil)
	case Dispute:
		return Object{
			"type": "balancePlatform.dispute.created", "data": Object{"id": "DS-" + s.ID, "type": "fraud", "transactionId": "TX-" + s.ID},
		}
	case Lost:
		return cardEvent("updated", Object{"status": "closed", "statusReason": "lost"})
	case Replaced:
		return cardEvent("created", Object{"id": s.ID, "replacementOfId": s.Card})
	default:
		return cardEvent("updated", nil)
	}
}
