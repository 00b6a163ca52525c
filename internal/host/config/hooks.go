package config

import (
	"encoding/base64"
	"encoding/hex"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"simshield/internal/payment"
)

// The processors that have a door. Each name is also its payments' caller.
const (
	Stripe = "stripe"
	Lithic = "lithic"
	Adyen  = "adyen"
)

// Hooks is how card processors are answered.
type Hooks struct {
	// Doors are those whose secret is set.
	Doors     []Door
	Deadline  time.Duration
	OnClarify payment.OnClarify
	StandIn   payment.Decision
}

// Door is one processor's settings.
type Door struct {
	Name string
	// Secrets are as the processor shows them. Adyen's are user:password, and its events have keys of their own.
	Secrets   []string
	EventKeys [][]byte
	// ForwardURL is the issuer's own endpoint, which must also approve. It may be empty.
	ForwardURL string
	// MonitorPercent is the share of its cards that are in monitor mode.
	MonitorPercent float64
}

// SecretSettings names, for each processor, the setting that opens its door.
func SecretSettings() map[string]string {
	return map[string]string{Stripe: "STRIPE_WEBHOOK_SECRET", Lithic: "LITHIC_WEBHOOK_SECRET", Adyen: "ADYEN_BASIC_AUTH"}
}

// Door gives a processor's settings, or nil if its door is off.
func (h Hooks) Door(name string) *Door {
	for i := range h.Doors {
		if h.Doors[i].Name == name {
			return &h.Doors[i]
		}
	}
	return nil
}

// callers adds the processors to the keys, for the settings that name a caller. With no keys, those take any name.
func (h Hooks) callers(keys []Key) []Key {
	if len(keys) == 0 {
		return nil
	}
	callers := slices.Clone(keys)
	for _, door := range h.Doors {
		callers = append(callers, Key{Name: door.Name})
	}
	return callers
}

func (s *source) hooks() Hooks {
	h := Hooks{
		Deadline:  s.duration("SIMSHIELD_HOOK_DEADLINE", "1200ms", 300*time.Millisecond, 30*time.Second),
		OnClarify: payment.OnClarify(s.choice("SIMSHIELD_HOOK_ON_CLARIFY", "decline", "approve")),
		StandIn:   payment.Approve,
	}
	if s.choice("SIMSHIELD_HOOK_STAND_IN", "approve", "decline") == "decline" {
		h.StandIn = payment.Deny
	}
	for _, name := range []string{Stripe, Lithic, Adyen} {
		setting, forward := SecretSettings()[name], strings.ToUpper(name)+"_FORWARD_URL"
		door := Door{Name: name, Secrets: s.secrets(setting), ForwardURL: parsed(s, forward, s.secret(forward), parseHTTPURL)}
		for _, secret := range door.Secrets {
			if err := checkDoorSecret(name, secret); err != nil {
				s.refuse(setting, "%v", err)
			}
		}
		if name == Adyen {
			door.EventKeys = s.hexKeys("ADYEN_HMAC_KEY")
		}
		switch {
		case len(door.Secrets)+len(door.EventKeys) > 0:
			h.Doors = append(h.Doors, door)
		case door.ForwardURL != "":
			s.refuse(setting, "is required with %s", forward)
		}
	}
	return h
}

func (s *source) secrets(setting string) (found []string) {
	for _, entry := range entries(s.secret(setting)) {
		if secret := strings.TrimSpace(entry); secret != "" {
			found = append(found, secret)
		}
	}
	return found
}

func (s *source) hexKeys(setting string) (keys [][]byte) {
	for _, text := range s.secrets(setting) {
		key, err := hex.DecodeString(text)
		if err != nil {
			s.refuse(setting, "must be the key in hexadecimal, as Adyen shows it")
		}
		keys = append(keys, key)
	}
	return keys
}

func checkDoorSecret(processor, secret string) error {
	rest, prefixed := strings.CutPrefix(secret, "whsec_")
	switch processor {
	case Stripe:
		if !prefixed || rest == "" {
			return errors.New("must be the endpoint's signing secret, which begins with whsec_; it is not an API key")
		}
	case Lithic:
		if key, err := base64.StdEncoding.DecodeString(rest); err != nil || len(key) == 0 {
			return errors.New("must be the secret as Lithic shows it: whsec_, then base64")
		}
	case Adyen:
		if user, password, _ := strings.Cut(secret, ":"); user == "" || password == "" {
			return errors.New("must be user:password; several are separated by commas, so a password cannot hold one")
		}
	}
	return nil
}

// monitorShare reads an entry of SIMSHIELD_MONITOR such as stripe:25%.
func (s *source) monitorShare(hooks Hooks, name, share string) {
	percent, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(share, "%")), 64)
	door := hooks.Door(strings.ToLower(strings.TrimSpace(name)))
	switch {
	case door == nil:
		s.refuse("SIMSHIELD_MONITOR", "gives a share to %s, which is not a processor whose secret is set", name)
	case err == nil && strings.HasSuffix(share, "%") && percent >= 0 && percent <= 100:
		door.MonitorPercent = percent
	default:
		s.refuse("SIMSHIELD_MONITOR", "must give a share from 0%% to 100%%, as in %s:25%%", door.Name)
	}
}
