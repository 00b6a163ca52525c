package operator

import (
	"net/http"
	"time"

	"simshield/internal/payment"
)

// api is one of the operator's checks.
type api struct {
	check payment.Check
	// nokia and standard are its path in each dialect.
	nokia, standard string
	// namesDevice says that the number comes inside a device object.
	namesDevice bool
	answer      func(subscriber, request) response
}

func apis() []api {
	const passthrough = "/passthrough/camara/v1"
	return []api{
		{payment.LocationVerification, "/location-verification/v1/verify", "/location-verification/v3/verify", true, verifyLocation},
		{payment.LocationRetrieval, "/location-retrieval/v0/retrieve", "/location-retrieval/v0.5/retrieve", true, retrieveLocation},
		{payment.SIMSwap, passthrough + "/sim-swap/sim-swap/v0/check", "/sim-swap/v2/check", false, checkSIM},
		{payment.SIMSwapDate, passthrough + "/sim-swap/sim-swap/v0/retrieve-date", "/sim-swap/v2/retrieve-date", false, dateSIM},
		{payment.DeviceSwap, passthrough + "/device-swap/device-swap/v1/check", "/device-swap/v1/check", false, checkHandset},
		{payment.DeviceSwapDate, passthrough + "/device-swap/device-swap/v1/retrieve-date", "/device-swap/v1/retrieve-date", false, dateHandset},
		{payment.KYCMatch, passthrough + "/kyc-match/kyc-match/v0.3/match", "/kyc-match/v0.4/match", false, matchKYC},
		{payment.Reachability, "/device-status/device-reachability-status/v1/retrieve", "/device-reachability-status/v1/retrieve", true, reachability},
		{payment.Roaming, "/device-status/device-roaming-status/v1/retrieve", "/device-roaming-status/v1/retrieve", true, roaming},
		{
			payment.CallForwarding, passthrough + "/call-forwarding-signal/call-forwarding-signal/v0.3/unconditional-call-forwardings",
			"/call-forwarding-signal/v0.4/unconditional-call-forwardings", false, forwarding,
		},
		{payment.NumberRecycling, passthrough + "/number-recycling/number-recycling/v0.2/check", "/number-recycling/v0.2/check", false, recycling},
		{payment.NumberVerification, passthrough + "/number-verification/number-verification/v0/verify", "/number-verification/v2/verify", false, verifyNumber},
	}
}

func checkSIM(s subscriber, req request) response { return checkSwap(s.simChangedAt, req) }

func checkHandset(s subscriber, req request) response { return checkSwap(s.handsetChangedAt, req) }

func checkSwap(changedAt time.Time, req request) response {
	hours := 240
	if req.MaxAge != nil {
		hours = *req.MaxAge
	}
	if hours < 1 || hours > 2400 {
		return problem(http.StatusBadRequest, "OUT_OF_RANGE", "maxAge must be from 1 to 2400 hours.")
	}
	return success(object{"swapped": time.Since(changedAt) <= time.Duration(hours)*time.Hour})
}

func dateSIM(s subscriber, _ request) response {
	if s.withholdsSIMDate {
		return success(object{"latestSimChange": nil})
	}
	return success(object{"latestSimChange": s.simChangedAt.UTC()})
}

func dateHandset(s subscriber, _ request) response {
	return success(object{"latestDeviceChange": s.handsetChangedAt.UTC()})
}

func reachability(s subscriber, _ request) response {
	body := object{"reachable": !s.switchedOff, "lastStatusTime": ago(time.Minute)}
	if !s.switchedOff {
		body["connectivity"] = []string{"DATA", "SMS"}
	}
	return success(body)
}

func roaming(s subscriber, _ request) response {
	body := object{"roaming": s.roamsIn != "", "lastStatusTime": ago(time.Minute)}
	if s.roamsIn != "" {
		body["countryName"] = []string{s.roamsIn}
	}
	return success(body)
}

func forwarding(s subscriber, _ request) response { return success(object{"active": s.forwards}) }

func recycling(s subscriber, req request) response {
	since, err := time.Parse(time.DateOnly, req.SpecifiedDate)
	if err != nil {
		return invalid("specifiedDate must be a date such as 2024-10-31.")
	}
	if since.After(time.Now()) {
		return problem(http.StatusBadRequest, "OUT_OF_RANGE", "specifiedDate must not be in the future.")
	}
	return success(object{"phoneNumberRecycled": s.recycled})
}

func ago(age time.Duration) time.Time { return time.Now().Add(-age).UTC().Truncate(time.Second) }
