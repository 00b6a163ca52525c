package request

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"simshield/internal/payment"
)

// Metadata is a merchant's own facts about a sale, for rules to read.
type Metadata map[string]string

const mostMetadata = 20

func (f *Faults) fillMetadata(name string, target *Metadata, value json.RawMessage) {
	members, err := objectMembers(value)
	if err == nil && len(members) > mostMetadata {
		err = fmt.Errorf("must have at most %d keys", mostMetadata)
	}
	if err != nil {
		f.Add(name, err)
		return
	}
	*target = Metadata{}
	for _, m := range members {
		key, err := checkText(strings.TrimSpace(m.name), `maxLength:"40"`)
		if err != nil || key == "" || payment.LooksLikeCardNumber(key) {
			f.Add(name, errors.New("must have keys of 1 to 40 printable characters"))
			continue
		}
		f.Add(name+"."+key, target.set(key, m.value))
	}
}

func (m Metadata) set(key string, value json.RawMessage) error {
	text, err := scalarText(value)
	if err == nil {
		text, err = checkText(text, `maxLength:"200"`)
	}
	switch _, repeated := m[key]; {
	case repeated:
		return errors.New("is given twice")
	case text != "":
		m[key] = text
	}
	return err
}
