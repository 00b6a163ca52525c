package processors

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

func lithicMessage(kind Kind, s Sale) Object {
	const noToken = "00000000-0000-4000-8000-000000000000"
	at := s.At.UTC().Format(time.RFC3339)
	euros := Object{"amount": s.Cents, "currency": "EUR"}
	converted := with(euros, Object{"conversion_rate": "1.000000"})
	entry := Object{"card": "PRESENT", "cardholder": "PRESENT", "pan": "CONTACTLESS", "pin_entered": false}
	if s.Online {
		entry = with(entry, Object{"card": "NOT_PRESENT", "cardholder": "ELECTRONIC_ORDER", "pan": "ECOMMERCE"})
	}
	sale := Object{
		"token": s.ID, "created": at, "amount": s.Cents, "authorization_amount": s.Cents, "acquirer_fee": 0, "settled_amount": 0,
		"merchant_amount": s.Cents, "merchant_currency": "EUR", "service_location": nil, "token_info": nil,
		"network": "VISA", "network_risk_score": nil,
		"amounts": Object{"cardholder": converted, "merchant": euros, "hold": euros, "settlement": euros},
		"merchant": Object{
			"acceptor_id": shopID, "acquiring_institution_id": "100001", "descriptor": shopName, "mcc": shopCategory,
			"city": shopCity, "state": "", "postal_code": shopPostalCode, "country": "ESP", "street_address": nil, "phone_number": nil,
		},
		"pos": Object{"entry_mode": entry, "terminal": Object{
			"attended": !s.Online, "card_retention_capable": false, "on_premise": true, "operator": "CARDHOLDER",
			"partial_approval_capable": false, "pin_capability": "CAPABLE", "type": "POS_TERMINAL",
		}},
	}
	if s.Online {
		sale["cardholder_authentication"] = Object{
			"authentication_result": "SUCCESS", "authentication_method": "CHALLENGE", "decision_made_by": "LITHIC_DEFAULT",
			"liability_shift": "3DS_AUTHENTICATED", "three_ds_authentication_token": nil,
		}
	}
	transaction := func(status, eventType, result string) Object {
		return with(sale, Object{
			"event_type": "card_transaction.updated", "status": status, "result": result, "updated": at, "card_token": s.Card,
			"account_token": noToken, "financial_account_token": nil, "acquirer_reference_number": nil, "authorization_code": nil,
			"avs": nil, "cardholder_authentication": nil, "merchant_authorization_amount": s.Cents, "tags": Object{},
			"events": []any{Object{
				"token": fmt.Sprintf("00000000-0000-4000-8000-%012d", slices.Index(Kinds(), kind)), "type": eventType, "result": result,
				"created": at, "amount": s.Cents, "amounts": Object{"cardholder": converted, "merchant": euros, "settlement": nil},
				"effective_polarity": map[bool]string{true: "CREDIT", false: "DEBIT"}[kind == Reversal],
				"network_info":       nil, "detailed_results": []any{}, "rule_results": []any{},
			}},
		})
	}
	switch kind {
	case Authorisation:
		return with(sale, Object{
			"event_type": "card_authorization.approval_request", "status": "AUTHORIZATION", "transaction_initiator": "CARDHOLDER",
			"cardholder_currency": "EUR", "cash_amount": 0, "name_validation": nil,
			"avs": Object{"address": "", "zipcode": "", "address_on_file_match": "NOT_PRESENT"},
			"card": Object{
				"token": s.Card, "last_four": "4242", "memo": "", "spend_limit": 0, "spend_limit_duration": "FOREVER",
				"state": "OPEN", "type": "PHYSICAL",
			},
		})
	case Capture:
		return transaction("SETTLED", "CLEARING", "APPROVED")
	case Reversal:
		return transaction("VOIDED", "AUTHORIZATION_REVERSAL", "APPROVED")
	case Declined:
		return transaction("DECLINED", "AUTHORIZATION", "DECLINED")
	case Dispute:
		dispute := Object{
			"event_type": "dispute.updated", "token": noToken, "transaction_token": s.ID, "amount": s.Cents, "created": at,
			"reason": "FRAUD_CARD_PRESENT", "status": "NEW",
		}
		for field := range strings.FieldsSeq(`arbitration_date customer_filed_date customer_note network_claim_ids network_filed_date
			network_reason_code prearbitration_date primary_claim_id representment_date resolution_date resolution_note resolution_reason`) {
			dispute[field] = nil
		}
		return dispute
	case Lost:
		return Object{"event_type": "card.updated", "card_token": s.Card, "state": "CLOSED", "previous_fields": Object{"state": "OPEN"}}
	case Replaced:
		return Object{"event_type": "card.created", "card_token": s.ID, "replacement_for": s.Card}
	default:
		return nil
	}
}
