package operator

import (
	"net/http"
	"time"
)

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
	return success(object{"phoneNumberRecycled": s.recycled && !s.recycledAt.Before(since)})
}

func ago(age time.Duration) time.Time { return time.Now().Add(-age).UTC().Truncate(time.Second) }
