// Package profile describes providers as data: how to sign in, and how each API
// is asked and answers. Some profiles are built in, and a file can hold another.
package profile

import (
	"maps"
	"slices"
	"strings"

	"simshield/internal/payment"
)

// The APIs that take subscriptions. Every other API is named for its check.
const (
	SIMSwapEvents payment.Check = "sim_swap_subscriptions"
	Geofencing    payment.Check = "geofencing_subscriptions"
)

// Profile is one provider's dialect. It holds no credential.
type Profile struct {
	SignIn SignIn
	// CorrelatorHeader carries each call's id.
	CorrelatorHeader string
	// APIs has an entry for every API, also for those that are off.
	APIs map[payment.Check]API
}

// SignIn is how an application gets access. Its URLs may be paths under the base URL.
type SignIn struct {
	Grant    Grant
	TokenURL string
	// BackchannelURL is where CIBA begins. When empty, it is bc-authorize beside TokenURL.
	BackchannelURL string
	// AuthorizeURL is where a phone goes for a number check; without it there is none.
	AuthorizeURL string
	// SecretInForm sends the client secret in the body, in place of Basic authentication.
	SecretInForm bool
	// Scope is asked for with the application's own token.
	Scope string
	// Purpose goes before the scopes that name none of their own.
	Purpose string
	// OpenID puts the scope openid first, in CIBA and in a number check.
	OpenID bool
}

// Grant is a way to get access.
type Grant string

// The grants.
const (
	ClientCredentials Grant = "client_credentials"
	JWTBearer         Grant = "jwt_bearer"
	CIBA              Grant = "ciba"
	// SelfSigned is Vonage's: the application signs its own token, and there is no token server.
	SelfSigned Grant = "self_signed"
	// GatewayKey is Nokia's API key.
	GatewayKey Grant = "gateway_key"
)

// PerNumber reports whether each number has tokens of its own.
func (g Grant) PerNumber() bool { return g == JWTBearer || g == CIBA }

// API is how one API goes on the wire.
type API struct {
	// Path is empty for an API that is off.
	Path  string
	Scope string
	// Number is where the body names the number.
	Number Place
	// NumberBesideToken keeps it there even when the token names it too.
	NumberBesideToken bool
	// MaxAge is the unit of a swap's window or of a fix's age, and Radius that of an area.
	MaxAge, Radius Unit
	Shape          Shape
	// AssumeFresh trusts a location that has no time, from an API that takes no maximum age.
	AssumeFresh bool
}

// Place is a member of a request that holds the number.
type Place string

// The places.
const (
	TopLevel  Place = "phoneNumber"
	InDevice  Place = "device.phoneNumber"
	InUEID    Place = "ueId.msisdn"
	SnakeCase Place = "phone_number"
)

// Unit measures a time or a distance.
type Unit string

// The units.
const (
	Hours      Unit = "hours"
	Seconds    Unit = "seconds"
	Metres     Unit = "metres"
	Kilometres Unit = "kilometres"
	// NotTaken says that the API has no such member.
	NotTaken Unit = "none"
)

// Shape names the members of a request and of its answer.
type Shape string

// The shapes.
const (
	// CAMARA covers the standard's older versions too.
	CAMARA Shape = "camara"
	// SIMSwapped also takes simSwapped for swapped.
	SIMSwapped Shape = "sim_swapped"
	// ByDate answers a swap check from the date of the last change, so no window is sent.
	ByDate Shape = "date"
	// Flat asks with latitude, longitude and accuracy, in place of an area.
	Flat   Shape = "flat"
	Konera Shape = "konera"
	// Vonage asks Identity Insights, whose answers each have a status of their own.
	Vonage Shape = "vonage"
)

// Shapes lists those that an API can have.
func Shapes(api payment.Check) []Shape {
	return append([]Shape{CAMARA}, map[payment.Check][]Shape{
		payment.SIMSwap:              {SIMSwapped, ByDate, Vonage},
		payment.SIMSwapDate:          {Vonage},
		payment.DeviceSwap:           {ByDate, Vonage},
		payment.DeviceSwapDate:       {Vonage},
		payment.LocationVerification: {Flat, Vonage},
		payment.LocationRetrieval:    {Konera},
		payment.KYCMatch:             {Konera, Vonage},
		payment.Roaming:              {Konera, Vonage},
		payment.Reachability:         {Konera, Vonage},
		payment.Carrier:              {Vonage},
	}[api]...)
}

// APIs lists every API that a profile can have.
func APIs() []payment.Check { return slices.Sorted(maps.Keys(standard().APIs)) }

// Offers reports whether an API is on.
func (p Profile) Offers(api payment.Check) bool { return p.APIs[api].Path != "" }

// WithPaths moves some APIs, or switches them off with the empty path. A date
// call that is not among them follows its check.
func (p Profile) WithPaths(paths map[payment.Check]string) Profile {
	p.APIs = maps.Clone(p.APIs)
	move := func(name payment.Check, path string) {
		api := p.APIs[name]
		api.Path = path
		p.APIs[name] = api
	}
	for name, path := range paths {
		move(name, path)
		date, dated := name.Date()
		if _, given := paths[date]; dated && !given && (path == "" || datePath(path) != "") {
			move(date, datePath(path))
		}
	}
	return p
}

// datePath is the date call of the same version as a swap check, or empty if the check's path does not tell.
func datePath(check string) string {
	const date = "/retrieve-date"
	for _, ending := range []string{"/check", date} {
		if version, found := strings.CutSuffix(check, ending); found {
			return version + date
		}
	}
	return ""
}

// dateCallOf describes the date call that goes with a swap check.
func dateCallOf(check API) API {
	scope := check.Scope
	if api, narrow := strings.CutSuffix(scope, ":check"); narrow {
		scope = api + ":retrieve-date"
	}
	return API{Path: datePath(check.Path), Scope: scope, Number: check.Number, NumberBesideToken: check.NumberBesideToken, Shape: CAMARA}
}
