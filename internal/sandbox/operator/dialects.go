package operator

import (
	"net/http"
	"slices"

	"simshield/internal/payment"
)

// A dialect is how one provider is spoken to. Each is written here from the
// provider's documents, and never drawn from the client's profile of it: a
// mistake in a profile must not be agreed with.
type dialect struct {
	// name is what the controls call it, and root is where its paths begin.
	name, root string
	// tokenPath is empty for Nokia, which takes a key. backchannelPath is empty where there is no CIBA.
	tokenPath, backchannelPath string
	// grants lists the grant types that it takes, and proofs the ways in which a client may show who it is.
	grants []string
	proofs []proof
	// lead is the words that a backchannel request's scope must have besides an API's own.
	lead string
	// bareRefusal gives a missing consent as a 403 with no OAuth2 error code, and lets the polling go on.
	bareRefusal bool
	// terse lists the APIs whose errors do not repeat their status.
	terse []payment.Check
	// headers must come with every call.
	headers []string
	// insightsPath, if set, takes every request. Each API's path is then the name of an insight.
	insightsPath string
	apis         []api
}

// api is one check, as one provider has it.
type api struct {
	check       payment.Check
	path, scope string
	number      place
	naming      naming
	answer      func(subscriber, request) response
}

// place is where a body names the number.
type place int

const (
	topLevel place = iota
	inDevice
	inUEID
)

// naming is whether a body names a number that its token names too.
type naming int

const (
	never naming = iota
	maybe
	always
)

const fraud = "dpv:FraudPreventionAndDetection"

func dialects() []dialect {
	all := []dialect{nokia(), standard(), telefonica(), orangeFrance(), orangePlayground(), vodafone(), infobip(), konera(), vonage()}
	for i := range all {
		all[i].apis = append(all[i].apis, cautionsAt(all[i].name)...)
	}
	return all
}

func nokia() dialect {
	const through = "/passthrough/camara/v1"
	return dialect{name: "nokia", apis: []api{
		{payment.LocationVerification, "/location-verification/v1/verify", "", inDevice, always, verifyLocation},
		{payment.LocationRetrieval, "/location-retrieval/v0/retrieve", "", inDevice, always, retrieveLocation},
		{payment.SIMSwap, through + "/sim-swap/sim-swap/v0/check", "", topLevel, always, checkSIM},
		{payment.SIMSwapDate, through + "/sim-swap/sim-swap/v0/retrieve-date", "", topLevel, always, dateSIM},
		{payment.DeviceSwap, through + "/device-swap/device-swap/v1/check", "", topLevel, always, checkHandset},
		{payment.DeviceSwapDate, through + "/device-swap/device-swap/v1/retrieve-date", "", topLevel, always, dateHandset},
		{payment.KYCMatch, through + "/kyc-match/kyc-match/v0.3/match", "", topLevel, always, matchOlderKYC},
		{payment.Reachability, "/device-status/device-reachability-status/v1/retrieve", "", inDevice, always, reachability},
		{payment.Roaming, "/device-status/device-roaming-status/v1/retrieve", "", inDevice, always, roaming},
		{
			payment.CallForwarding,
			through + "/call-forwarding-signal/call-forwarding-signal/v0.3/unconditional-call-forwardings",
			"",
			topLevel,
			always,
			forwarding,
		},
		{payment.NumberRecycling, through + "/number-recycling/number-recycling/v0.2/check", "", topLevel, always, recycling},
		{payment.NumberVerification, through + "/number-verification/number-verification/v0/verify", "", topLevel, always, verifyNumber},
	}}
}

func standard() dialect {
	return dialect{
		name: "camara", tokenPath: TokenPath, backchannelPath: "/oauth2/bc-authorize", lead: "openid " + fraud,
		grants: []string{clientCredentials, authorizationCode, jwtBearer, ciba}, proofs: []proof{basic, secretInForm, signedAssertion},
		apis: []api{
			{payment.LocationVerification, "/location-verification/v3/verify", "location-verification:verify", inDevice, never, verifyLocation},
			{payment.LocationRetrieval, "/location-retrieval/v0.5/retrieve", "location-retrieval:read", inDevice, never, retrieveLocation},
			{payment.SIMSwap, "/sim-swap/v2/check", "sim-swap:check", topLevel, never, checkSIM},
			{payment.SIMSwapDate, "/sim-swap/v2/retrieve-date", "sim-swap:retrieve-date", topLevel, never, dateSIM},
			{payment.DeviceSwap, "/device-swap/v1/check", "device-swap:check", topLevel, never, checkHandset},
			{payment.DeviceSwapDate, "/device-swap/v1/retrieve-date", "device-swap:retrieve-date", topLevel, never, dateHandset},
			{payment.KYCMatch, "/kyc-match/v0.4/match", "kyc-match:match", topLevel, maybe, matchKYC},
			{payment.Reachability, "/device-reachability-status/v1/retrieve", "device-reachability-status:read", inDevice, never, reachability},
			{payment.Roaming, "/device-roaming-status/v1/retrieve", "device-roaming-status:read", inDevice, never, roaming},
			{
				payment.CallForwarding, "/call-forwarding-signal/v0.4/unconditional-call-forwardings",
				"call-forwarding-signal:unconditional-call-forwardings:read", topLevel, never, forwarding,
			},
			{payment.NumberRecycling, "/number-recycling/v0.2/check", "number-recycling:check", topLevel, never, recycling},
			{payment.NumberVerification, "/number-verification/v2/verify", "number-verification:verify", topLevel, always, verifyNumber},
		},
	}
}

func telefonica() dialect {
	return dialect{
		name: "telefonica", root: "/telefonica", tokenPath: "/token", backchannelPath: "/bc-authorize", bareRefusal: true,
		grants: []string{authorizationCode, ciba}, proofs: []proof{basic}, terse: []payment.Check{payment.LocationVerification, payment.Roaming},
		apis: []api{
			{
				payment.LocationVerification,
				"/location-verification/v0/verify",
				fraud + "#location-verification:verify",
				inDevice,
				always,
				verifyOlderLocation,
			},
			{payment.SIMSwap, "/sim-swap/v0/check", fraud + "#sim-swap", topLevel, always, checkSIM},
			{payment.SIMSwapDate, "/sim-swap/v0/retrieve-date", fraud + "#sim-swap", topLevel, always, dateSIMIfKnown},
			{payment.DeviceSwap, "/device-swap/v0.1/check", fraud + "#device-swap", topLevel, maybe, checkHandset},
			{payment.DeviceSwapDate, "/device-swap/v0.1/retrieve-date", fraud + "#device-swap", topLevel, maybe, dateHandset},
			{payment.KYCMatch, "/kyc-match/v0.2/match", fraud + "#kyc-match:match", topLevel, maybe, matchTelefonicaKYC},
			{payment.Roaming, "/device-status/v0/roaming", fraud + "#device-status-roaming-read", inUEID, always, untimedRoaming},
			{payment.NumberRecycling, "/number-recycling/v0.1/check", "dpv:EnforceSecurity number-recycling:check", topLevel, never, recycling},
			{
				payment.NumberVerification,
				"/number-verification/v0/verify",
				fraud + "#number-verification-verify-read",
				topLevel,
				always,
				verifyNumber,
			},
		},
	}
}

func orangeFrance() dialect {
	const signIn = "/openidconnect/ciba/fr/v1"
	return dialect{
		name: "orange", root: "/orange", tokenPath: signIn + "/token", backchannelPath: signIn + "/bc-authorize", lead: "openid " + fraud,
		grants: []string{ciba}, proofs: []proof{signedAssertion},
		apis: []api{
			{payment.SIMSwap, "/camara/ofr/sim-swap/v1/check", "sim-swap:check", topLevel, never, checkSIM},
			{payment.SIMSwapDate, "/camara/ofr/sim-swap/v1/retrieve-date", "sim-swap:retrieve-date", topLevel, never, dateSIM},
		},
	}
}

func orangePlayground() dialect {
	const under = "/camara/playground/api"
	return dialect{
		name: "orange_playground", root: "/orange_playground", tokenPath: "/openidconnect/playground/v1.0/token",
		grants: []string{clientCredentials}, proofs: []proof{basic},
		apis: []api{
			{payment.SIMSwap, under + "/sim-swap/v1/check", "", topLevel, always, checkSIM},
			{payment.SIMSwapDate, under + "/sim-swap/v1/retrieve-date", "", topLevel, always, dateSIM},
			{payment.LocationVerification, under + "/location-verification/v1/verify", "", inDevice, always, verifyOlderLocation},
			{payment.LocationRetrieval, under + "/location-retrieval/v0.3/retrieve", "", inDevice, always, retrieveLocation},
			{payment.DeviceSwap, under + "/device-swap/v1/check", "", topLevel, always, checkHandset},
			{payment.DeviceSwapDate, under + "/device-swap/v1/retrieve-date", "", topLevel, always, dateHandset},
			{payment.KYCMatch, under + "/kyc-match/v0.2/match", "", topLevel, always, matchOlderKYC},
			{payment.Reachability, under + "/device-reachability-status/v0.6/retrieve", "", inDevice, always, reachabilityStatus},
			{payment.Roaming, under + "/device-roaming-status/v0.6/retrieve", "", inDevice, always, untimedRoaming},
		},
	}
}

func vodafone() dialect {
	return dialect{
		name: "vodafone", root: "/vodafone", tokenPath: "/openIDConnectCIBA/v1/token", backchannelPath: "/openIDConnectCIBA/v1/bc-authorize",
		lead: "openid", grants: []string{ciba}, proofs: []proof{basic}, headers: []string{"vf_ext_bp_id", "vf-trace-transaction-id"},
		apis: []api{
			{payment.SIMSwap, "/sim-swap/v1/check", "check-sim-swap", topLevel, never, checkSIM},
			{payment.SIMSwapDate, "/sim-swap/v1/retrieve-date", "retrieve-sim-swap-date", topLevel, never, dateSIM},
		},
	}
}

func infobip() dialect {
	const scope = "mobile-identity:manage"
	return dialect{
		name: "infobip", root: "/infobip", tokenPath: "/auth/1/oauth2/token",
		grants: []string{clientCredentials}, proofs: []proof{secretInForm},
		apis: []api{
			{payment.LocationVerification, "/camara/location/v0/verify", scope, inUEID, always, verifyFlatLocation},
			{payment.SIMSwap, "/camara/sim-swap/v0/check", scope, topLevel, always, checkSIM},
			{payment.SIMSwapDate, "/camara/sim-swap/v0/retrieve-date", scope, topLevel, always, dateSIM},
			{payment.KYCMatch, "/camara/kyc-match/v0.3/match", scope, topLevel, always, matchKYCInCapitals},
		},
	}
}

func konera() dialect {
	return dialect{
		name: "konera", root: "/konera", tokenPath: "/oauth2/token",
		grants: []string{clientCredentials, authorizationCode}, proofs: []proof{secretInForm}, headers: []string{"x-correlation-id"},
		apis: []api{
			{payment.LocationRetrieval, "/location-retrieval/v0.4/retrieve", "", topLevel, always, koneraLocation},
			{payment.SIMSwap, "/sim-swap/v2/check", "", topLevel, always, koneraSwap},
			{payment.SIMSwapDate, "/sim-swap/v2/retrieve-date", "", topLevel, always, koneraSwapDate},
			{payment.KYCMatch, "/kyc-match/v0.3/match", "", topLevel, always, koneraKYC},
			{payment.Reachability, "/device-reachability-status/v1/retrieve", "", topLevel, always, koneraReachability},
			{payment.Roaming, "/device-roaming-status/v1/retrieve", "", topLevel, always, koneraRoaming},
			{payment.NumberVerification, "/number-verification/v2/verify", "", topLevel, always, verifyNumber},
		},
	}
}

func (d dialect) has(check payment.Check) bool {
	return slices.ContainsFunc(d.apis, func(a api) bool { return a.check == check })
}

// serve adds a dialect's paths.
func (s *Simulator) serve(d dialect) {
	if d.insightsPath != "" {
		s.handle("POST "+d.root+d.insightsPath, bySelfSignedToken, func(r *http.Request, _ caller) response { return s.insights(d, r) })
		return
	}
	admit := s.byKey
	if d.tokenPath != "" {
		admit = s.byToken
		s.routeSignIn(d)
	}
	for _, api := range d.apis {
		s.handle("POST "+d.root+api.path, admit, func(r *http.Request, who caller) response {
			for _, name := range d.headers {
				if r.Header.Get(name) == "" {
					return invalid("The header " + name + " is required.")
				}
			}
			if !who.grant.opens(api) {
				return problem(http.StatusForbidden, "PERMISSION_DENIED", "The access token lacks this API's scope.")
			}
			answer := s.call(d, api, r, who)
			if body, ok := answer.body.(object); ok && slices.Contains(d.terse, api.check) {
				delete(body, "status")
			}
			return answer
		})
	}
}
