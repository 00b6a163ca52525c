package operator

import (
	"cmp"
	"context"
	"math"
	"net/http"
	"time"

	"simshield/internal/payment"
)

// A simulated phone has no position of its own: it is placed relative to the
// area last asked about in a verification, so that a scenario holds at any shop.
// A retrieval names no area and is sent at the same moment as the verification,
// so it waits briefly for that to arrive.
const (
	// sameMoment is how long before a retrieval its verification may have come.
	sameMoment = 100 * time.Millisecond
	briefWait  = 10 * time.Millisecond
	// patientWait is for a rural cell, where the retrieval alone decides and a
	// wrong guess would change the verdict.
	patientWait = 250 * time.Millisecond
)

// location is where a phone is, relative to whatever shop is asked about.
type location int

const (
	atShop location = iota
	away
	unlocatable
	ruralCell
)

// whereabouts is the area that a number was last asked about.
type whereabouts struct {
	shop    payment.Point
	askedAt time.Time
}

// place wakes the retrievals that wait for this number.
func (l *line) place(shop payment.Point) {
	l.whereabouts = whereabouts{shop: shop, askedAt: time.Now()}
	if l.placed != nil {
		close(l.placed)
		l.placed = nil
	}
}

func (s *Simulator) awaitWhereabouts(ctx context.Context, phone payment.Phone, arrived time.Time) whereabouts {
	s.mu.Lock()
	line := s.lines.get(phone)
	known, wait := line.whereabouts, briefWait
	if known.askedAt.After(arrived.Add(-sameMoment)) || line.inBudapest || line.location == unlocatable {
		s.mu.Unlock()
		return known
	}
	if line.location == ruralCell {
		wait = patientWait
	}
	if line.placed == nil {
		line.placed = make(chan struct{})
	}
	placed := line.placed
	s.mu.Unlock()

	pause(ctx, wait-time.Since(arrived), placed)

	s.mu.Lock()
	defer s.mu.Unlock()
	return line.whereabouts
}

func verifyLocation(s subscriber, req request) response {
	if _, ok := req.Area.center(); !ok {
		return invalid("area must be a CIRCLE with a center, and a radius from 2000 to 200000 metres.")
	}
	switch s.location {
	case unlocatable:
		if req.caller.standard {
			return problem(http.StatusUnprocessableEntity, "LOCATION_VERIFICATION.UNABLE_TO_LOCATE", "The network cannot locate the device.")
		}
		return success(object{"verificationResult": "UNKNOWN"})
	case ruralCell:
		return success(object{"verificationResult": "PARTIAL", "matchRate": 6, "lastLocationTime": s.fixedAt()})
	case away:
		return success(object{"verificationResult": "FALSE", "lastLocationTime": s.fixedAt()})
	default:
		return success(object{"verificationResult": "TRUE", "lastLocationTime": s.fixedAt()})
	}
}

func retrieveLocation(s subscriber, req request) response {
	if req.MaxAge != nil && *req.MaxAge < 60 {
		return invalid("maxAge must be 60 seconds or more.")
	}
	shop := s.whereabouts.shop
	if s.whereabouts.askedAt.IsZero() {
		shop = payment.Point{Latitude: 41.3851, Longitude: 2.1734} // Barcelona
	}
	center, radiusM := shifted(shop, 100), 600
	switch {
	case s.inBudapest:
		center, radiusM = payment.Point{Latitude: 47.4979, Longitude: 19.0402}, 1_000
	case s.location == unlocatable && !req.caller.standard:
		// Nokia's version has no 422.
		return problem(http.StatusNotFound, "LOCATION_RETRIEVAL.DEVICE_NOT_FOUND", "The network cannot locate the device.")
	case s.location == unlocatable:
		return problem(http.StatusUnprocessableEntity, "LOCATION_RETRIEVAL.UNABLE_TO_LOCATE", "The network cannot locate the device.")
	case s.location == ruralCell:
		center, radiusM = shifted(shop, 5_000), 8_000
	case s.location == away:
		center = shifted(shop, 250_000)
	}
	return success(object{
		"lastLocationTime": s.fixedAt(),
		"area":             object{"areaType": "CIRCLE", "center": center, "radius": radiusM},
	})
}

func (s subscriber) fixedAt() time.Time { return ago(cmp.Or(s.fixAge, 30*time.Second)) }

// shifted moves a point towards the equator, where it cannot pass a pole.
func shifted(p payment.Point, metres float64) payment.Point {
	const metresPerDegree = 111_320
	p.Latitude -= math.Copysign(metres/metresPerDegree, p.Latitude)
	return p
}
