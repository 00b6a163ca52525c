package processors

func stripeMessage(kind Kind, s Sale) Object {
	thing := func(object, id string) Object {
		return Object{"object": "issuing." + object, "id": id, "created": s.At.Unix(), "livemode": false, "metadata": Object{}}
	}
	holder := with(thing("cardholder", "ich_"+s.Card), Object{
		"name": "Sample Cardholder", "status": "active", "type": "individual", "billing": Object{"address": Object{}}, "requirements": Object{},
	})
	if s.Phone != "" {
		holder["phone_number"] = s.Phone
	}
	card := with(thing("card", s.Card), Object{
		"brand": "Visa", "cardholder": holder, "currency": "eur", "exp_month": 12, "exp_year": s.At.Year() + 3, "last4": "4242",
		"spending_controls": Object{}, "status": "active", "type": "physical",
	})
	shop := Object{
		"network_id": shopID, "name": shopName, "category": "book_stores", "category_code": shopCategory,
		"city": shopCity, "postal_code": shopPostalCode, "country": "ES",
	}
	amounts := func(cents int64) Object {
		return Object{"amount": cents, "currency": "eur", "merchant_amount": cents, "merchant_currency": "eur"}
	}
	const unchecked = "not_provided"
	checks := Object{"address_line1_check": unchecked, "address_postal_code_check": unchecked, "cvc_check": unchecked, "expiry_check": "match"}
	if s.Online {
		checks["three_d_secure"] = Object{"result": "authenticated"}
	}
	authorisation := with(with(thing("authorization", s.ID), amounts(0)), Object{
		"approved": false, "status": "pending", "authorization_method": map[bool]string{true: "online", false: "contactless"}[s.Online],
		"card": card, "merchant_data": shop, "balance_transactions": []any{}, "request_history": []any{}, "transactions": []any{},
		"verification_data": checks,
	})
	history := func(approved bool, reason string) []any {
		return []any{with(amounts(s.Cents), Object{"approved": approved, "reason": reason, "created": s.At.Unix()})}
	}
	event := func(eventType string, subject, more Object) Object {
		return Object{
			"object": "event", "id": "evt_" + string(kind) + "_" + s.ID, "type": "issuing_" + eventType, "api_version": "2026-08-26.dahlia",
			"created": s.At.Unix(), "livemode": false, "pending_webhooks": 1, "data": Object{"object": with(subject, more)},
		}
	}
	switch kind {
	case Authorisation:
		return event("authorization.request", authorisation,
			Object{"pending_request": with(amounts(s.Cents), Object{"is_amount_controllable": false})})
	case Capture:
		return event("transaction.created", with(thing("transaction", "ipi_"+s.ID), amounts(-s.Cents)),
			Object{"type": "capture", "authorization": s.ID, "card": s.Card, "merchant_data": shop})
	case Reversal:
		return event("authorization.updated", authorisation,
			Object{"approved": true, "status": "reversed", "request_history": history(true, "webhook_approved")})
	case Declined:
		return event("authorization.created", authorisation, Object{"status": "closed", "request_history": history(false, "webhook_timeout")})
	case Dispute:
		return event("dispute.created", thing("dispute", "idp_"+s.ID), Object{
			"amount": s.Cents, "currency": "eur", "status": "submitted", "transaction": "ipi_" + s.ID, "evidence": Object{"reason": "fraudulent"},
		})
	case Lost:
		return event("card.updated", card, Object{"status": "canceled", "cancellation_reason": "lost"})
	case Replaced:
		return event("card.created", card, Object{"id": s.ID, "replacement_for": s.Card, "replacement_reason": "expired"})
	default:
		return event("cardholder.updated", holder, nil)
	}
}
