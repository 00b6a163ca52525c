package risk

import (
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
)

func (s *scorecard) weighPast() {
	if s.tooFarToTravel() {
		s.note(impossibleTravel)
	}
	if s.inBurst() {
		s.note(paymentBurst)
	}
	if s.evidence.At.Sub(s.evidence.Memory.FraudAt) <= s.policy.Memory.FraudWindow {
		s.note(recentFraud)
	}
	if s.evidence.Memory.PhoneLost {
		s.note(phoneLost)
	}
}

func (s *scorecard) tooFarToTravel() bool {
	last := s.evidence.Memory.LastPresence
	if last == nil || s.purchase.Entry.Remote() || !s.purchase.Place.Known() {
		return false
	}
	here := s.purchase.Place
	metres := geo.DistanceHaversine(orb.Point{last.Place.Longitude, last.Place.Latitude}, orb.Point{here.Longitude, here.Latitude})
	// "Present" is only as exact as a cell, or a town, at either shop.
	metres -= float64(2*s.policy.Place.MaxAreaM + last.Place.RadiusM + here.RadiusM)
	sold := s.evidence.At.Add(s.purchase.At().Sub(s.purchase.ArrivedAt))
	return metres/1000 > float64(s.policy.Memory.MaxSpeedKmh)*sold.Sub(last.At).Abs().Hours()
}

func (s *scorecard) inBurst() bool {
	rules, ages := s.policy.Memory, s.evidence.Memory.Recent
	return len(ages) > rules.BurstOver && time.Duration(ages[rules.BurstOver])*time.Second < rules.BurstWindow
}
