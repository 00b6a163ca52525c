//go:build drill

package drill

import (
	"context"
	"net/http"
	"time"

	"simshield/internal/payment"
	"simshield/internal/sandbox/processors"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// processor is the sender of one authorisation. Every resend has the same body.
type processor struct {
	rig.Processor
	sale processors.Sale
}

// authorise asks a processor's door, and notes the verdict. It returns the payment only if its customer may have been asked.
func (v *visit) authorise(ctx context.Context) (wire.Payment, bool) {
	p := v.processor
	if p.sale.At.IsZero() {
		p.sale.At = time.Now()
	}
	var answeredBy string
	answer, ok := v.insist(ctx, func(api string) (rig.Answer, error) {
		p.URL, answeredBy = api, api
		return p.Try(processors.Authorisation, p.sale)
	})
	if !ok {
		return wire.Payment{}, false
	}
	approved, err := p.Read(answer)
	if err != nil {
		v.surprise(err.Error())
		return wire.Payment{}, false
	}
	verdict := Verdict{Decision: payment.Deny, StandIn: answer.Header.Get("SimShield-Stand-In"), Killable: answeredBy != v.stage.URL}
	if approved {
		verdict.Decision = payment.Approve
	}
	v.Verdicts = append(v.Verdicts, verdict)
	var found struct{ Payments []wire.Payment }
	if !approved {
		v.call(ctx, http.MethodGet, "/api/payments?transactionId="+v.Transaction, rig.OpsKey, nil, &found)
	}
	if len(found.Payments) == 0 {
		return wire.Payment{}, true
	}
	return found.Payments[0], true
}
