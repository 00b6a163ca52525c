package config

import (
	"strings"

	"simshield/internal/wire/webhook"
)

func (s *source) webhooks(keys []Key) webhook.Endpoints {
	const urlsSetting, secretsSetting = "SIMSHIELD_WEBHOOK_URLS", "SIMSHIELD_WEBHOOK_SECRETS"
	endpoints := webhook.Endpoints{Merchants: map[string]webhook.Endpoint{}}
	secrets := map[string][]webhook.Secret{}
	for _, entry := range s.pairs(secretsSetting, s.secret(secretsSetting), "merchant:secret") {
		secrets[entry.name] = append(secrets[entry.name], parsed(s, secretsSetting+" for "+entry.name, entry.value, webhook.ParseSecret))
	}
	for _, entry := range s.pairs(urlsSetting, s.secret(urlsSetting), "merchant:url") {
		_, twice := endpoints.Merchants[entry.name]
		switch {
		case entry.name == "http" || entry.name == "https":
			s.refuse(urlsSetting, "must put the merchant's name before each URL, as merchant:https://...")
			continue
		case twice:
			s.refuse(urlsSetting, "lists %s twice; a merchant has one URL", entry.name)
		case len(secrets[entry.name]) == 0:
			s.refuse(secretsSetting, "needs an entry for %s, who has a webhook URL", entry.name)
		case len(keys) > 0 && !hasMerchant(keys, entry.name):
			s.refuse(urlsSetting, "names %s, who has no key in SIMSHIELD_API_KEYS", entry.name)
		}
		endpoints.Merchants[entry.name] = webhook.Endpoint{
			URL: parsed(s, urlsSetting+" for "+entry.name, entry.value, parseHTTPURL), Secrets: secrets[entry.name],
		}
	}

	endpoints.Operations, endpoints.Issuer = s.endpoint("SIMSHIELD_ALERT_WEBHOOK"), s.endpoint("SIMSHIELD_ISSUER_WEBHOOK")
	return endpoints
}

// endpoint reads PREFIX_URL and PREFIX_SECRET. During a rotation the latter lists two secrets.
func (s *source) endpoint(prefix string) webhook.Endpoint {
	urlSetting, secretSetting := prefix+"_URL", prefix+"_SECRET"
	endpoint := webhook.Endpoint{URL: parsed(s, urlSetting, s.secret(urlSetting), parseHTTPURL)}
	for _, secret := range strings.Fields(strings.ReplaceAll(s.secret(secretSetting), ",", " ")) {
		endpoint.Secrets = append(endpoint.Secrets, parsed(s, secretSetting, secret, webhook.ParseSecret))
	}
	if endpoint.URL != "" && len(endpoint.Secrets) == 0 {
		s.refuse(secretSetting, "is required with %s", urlSetting)
	}
	return endpoint
}
