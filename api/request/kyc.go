package request

import (
	"encoding/json"

	"github.com/danielgtaylor/huma/v2"

	"simshield/internal/payment"
)

// KYCData is payment.KYC on the wire.
type KYCData payment.KYC

// Schema describes the fields for OpenAPI.
func (KYCData) Schema(huma.Registry) *huma.Schema {
	schema := &huma.Schema{Type: huma.TypeObject, AdditionalProperties: false, Properties: map[string]*huma.Schema{}}
	for _, field := range payment.KYCFields() {
		schema.Properties[field] = &huma.Schema{Type: huma.TypeString}
	}
	return schema
}

func (f *Faults) fillKYC(name string, target *KYCData, value json.RawMessage) {
	members, err := objectMembers(value)
	if err != nil {
		f.Add(name, err)
		return
	}
	*target = KYCData{}
	given := f.byName(name+".", payment.KYCFields(), members)
	for _, field := range payment.KYCFields() {
		if value, present := given[field]; present {
			(*target)[field], err = readKYCField(field, value)
			f.Add(name+"."+field, err)
		}
	}
}

func readKYCField(field string, value json.RawMessage) (string, error) {
	text, err := scalarText(value)
	if err == nil {
		text, err = payment.ParseKYCField(field, text)
	}
	if err != nil {
		return "", err
	}
	return checkText(text, "")
}
