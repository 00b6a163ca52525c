// Package bench measures the built program under open-loop load, on loopback.
// Each figure is a ratio taken in one run. `make bench` runs it; it reports,
// and fails only when it could not measure.
package bench
