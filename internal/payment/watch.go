package payment

import "time"

// WatchKind says what a watch is told of.
type WatchKind string

// The kinds of watch.
const (
	SwapWatch     WatchKind = "sim_swap"
	GeofenceWatch WatchKind = "geofence"
)

// Watch is a standing request for the network's events about one number.
type Watch struct {
	ID       string
	Customer CustomerID
	Kind     WatchKind
	// ByStaff is false for one that came with an enrolment, and ends with it.
	ByStaff bool
	// Area is a Geofence. It may well be someone's home.
	Area Sealed
	// Failure says why the last attempt to subscribe failed, if it did.
	Failure Reason
	// ExpiresAt is the end of the current subscription; zero before the first.
	ExpiresAt time.Time
}

// Geofence is a circle to watch.
type Geofence struct {
	Centre  Point `json:"centre"`
	RadiusM int   `json:"radiusM"`
}
