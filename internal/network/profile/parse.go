package profile

import (
	"errors"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"simshield/internal/files/scalar"
	"simshield/internal/payment"
)

func parse(data []byte, defaults Profile) (Profile, error) {
	root, err := document(data)
	if err != nil {
		return Profile{}, err
	}
	p := defaults
	p.APIs = map[payment.Check]API{}
	apis := section{}
	for name, api := range defaults.APIs {
		api.Path = ""
		apis[string(name)] = func(key string, node *yaml.Node) error {
			err := api.keys(name).read(key, node)
			p.APIs[name] = api
			return err
		}
	}
	file := section{"sign_in": p.SignIn.keys().read, "correlator_header": value(&p.CorrelatorHeader, ParseHeaderName), "apis": apis.read}
	if err := file.read("", root); err != nil {
		return Profile{}, err
	}
	if !slices.ContainsFunc(slices.Collect(maps.Keys(p.APIs)), p.Offers) {
		return Profile{}, errors.New("no API has a path; give one under apis, as in sim_swap: {path: /sim-swap/v2/check}")
	}
	p.complete(defaults)
	return p, nil
}

// complete adds the APIs that a file leaves out: a date call follows its check, and the rest are off.
func (p Profile) complete(defaults Profile) {
	written := maps.Clone(p.APIs)
	for name, api := range defaults.APIs {
		if _, given := written[name]; !given {
			api.Path = ""
			p.APIs[name] = api
		}
	}
	for name, check := range written {
		date, dated := name.Date()
		if _, given := written[date]; dated && !given {
			p.APIs[date] = dateCallOf(check)
		}
	}
}

func (s *SignIn) keys() section {
	return section{
		"grant":           oneOf(&s.Grant, ClientCredentials, JWTBearer, CIBA, SelfSigned, GatewayKey),
		"token_url":       value(&s.TokenURL, parseEndpoint),
		"backchannel_url": value(&s.BackchannelURL, parseEndpoint),
		"authorize_url":   value(&s.AuthorizeURL, parseEndpoint),
		"secret_in_form":  value(&s.SecretInForm, scalar.Bool),
		"scope":           value(&s.Scope, parseScope),
		"purpose":         value(&s.Purpose, parseScope),
		"openid":          value(&s.OpenID, scalar.Bool),
	}
}

// keys lists only the keys that apply to the API, so that setting any other is an error.
func (a *API) keys(name payment.Check) section {
	keys := section{"path": value(&a.Path, ParsePath), "scope": value(&a.Scope, parseScope)}
	if name == SIMSwapEvents || name == Geofencing {
		return keys
	}
	keys["number"] = oneOf(&a.Number, TopLevel, InDevice, InUEID, SnakeCase)
	keys["number_beside_token"] = value(&a.NumberBesideToken, scalar.Bool)
	keys["shape"] = oneOf(&a.Shape, Shapes(name)...)
	switch name {
	case payment.SIMSwap, payment.DeviceSwap:
		keys["max_age"] = oneOf(&a.MaxAge, Hours, Seconds)
	case payment.LocationVerification:
		keys["radius"] = oneOf(&a.Radius, Metres, Kilometres)
		fallthrough
	case payment.LocationRetrieval:
		keys["max_age"] = oneOf(&a.MaxAge, Seconds, NotTaken)
		keys["assume_fresh"] = value(&a.AssumeFresh, scalar.Bool)
	}
	return keys
}

// ParsePath reads an API's path. Off is the empty one.
func ParsePath(text string) (string, error) {
	switch {
	case strings.EqualFold(text, "off"):
		return "", nil
	case !strings.HasPrefix(text, "/") || strings.ContainsAny(text, " \t\n?#"):
		return "", errors.New("must be a path that starts with /, or off")
	default:
		return text, nil
	}
}

func parseEndpoint(text string) (string, error) {
	if u, err := url.Parse(text); err == nil && u.Host != "" && (u.Scheme == "https" || u.Scheme == "http") {
		return text, nil
	}
	path, err := ParsePath(text)
	if err != nil {
		return "", errors.New("must be a path that starts with /, or a URL that starts with https://")
	}
	return path, nil
}

// scopeText is the alphabet of RFC 6749, section 3.3.
var scopeText = regexp.MustCompile(`^[ !#-\[\]-~]+$`)

func parseScope(text string) (string, error) {
	text = strings.Join(strings.Fields(text), " ")
	switch {
	case strings.EqualFold(text, "none"):
		return "", nil
	case !scopeText.MatchString(text):
		return "", errors.New("must be plain ASCII words with no quotation marks, or none")
	default:
		return text, nil
	}
}

var headerName = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

// ParseHeaderName reads the name of an HTTP header.
func ParseHeaderName(text string) (string, error) {
	if !headerName.MatchString(text) {
		return "", errors.New("must name a header with letters, digits, hyphens and underscores")
	}
	return text, nil
}
