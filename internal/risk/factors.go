package risk

import (
	"slices"
	"strings"

	"simshield/internal/payment"
)

// group is a family of evidence. However many of its factors are adverse, it
// counts once towards a denial.
type group string

const (
	place    group = "place" // with travel: both rest on the till's position, and one wrong position must not deny
	swap     group = "swap"
	takeover group = "takeover" // a fresh SIM in a new handset: the swap group's second count
	identity group = "identity"
	caution  group = "caution" // never helps deny
)

// Signal is a factor that a policy gives a weight to.
type Signal struct {
	Name        string
	Impact      payment.Impact
	Description string
	group       group
	// weight names the signal whose weight it takes, if it has none of its own.
	weight string
}

func (s Signal) weighing(as Signal) Signal {
	s.weight = as.Name
	return s
}

func good(name, description string) Signal {
	return Signal{Name: name, Impact: payment.Positive, Description: description}
}

func adverse(g group, name, description string) Signal {
	return Signal{Name: name, Impact: payment.Negative, Description: description, group: g}
}

// A till reads these descriptions, so none gives a distance or speaks of
// another merchant's sale.
var (
	locationMatch    = good("location_match", "The phone is near the shop")
	locationMismatch = adverse(place, "location_mismatch", "The phone is not near the shop")
	roamingElsewhere = adverse(place, "roaming_elsewhere", "The phone is roaming in another country than the shop's")
	roamingHere      = good("roaming_here", "The phone is roaming in the shop's country")
	simUnchanged     = good("sim_unchanged", "No recent SIM change")
	simSwapped       = adverse(swap, "sim_swapped", "The SIM changed recently")
	deviceUnchanged  = good("device_unchanged", "No recent change of handset")
	deviceSwapped    = adverse(swap, "device_swapped", "The handset changed recently")
	freshTakeover    = adverse(takeover, "fresh_takeover", "A brand-new SIM is in a new handset")
	numberKept       = good("number_kept", "The number has not changed hands")
	numberRecycled   = adverse(swap, "number_recycled", "The number has been given to a new subscriber")
	identityMatch    = good("identity_match", "The cardholder is the subscriber")
	identityMismatch = adverse(identity, payment.IdentityMismatch, "The subscriber's identity differs from the cardholder's")
	impossibleTravel = adverse(place, payment.ImpossibleTravel, "Too far from the last sale at this merchant to have travelled")
	callsDirect      = good("calls_not_forwarded", "Calls are not forwarded")
	callsForwarded   = adverse(caution, payment.CallsForwarded, "Calls to the number are forwarded")
	paymentBurst     = adverse(caution, "payment_burst", "Many payments at this merchant in a short time")
	recentFraud      = adverse(caution, payment.RecentFraud, "Fraud was recently reported on the card")
	cardMoved        = adverse(swap, "card_moved", "The card was recently moved to another phone number").weighing(simSwapped)
	// authenticated stands in for the place of a remote sale.
	authenticated = good("authenticated", "3-D Secure passed, and the SIM was checked").weighing(locationMatch)
	// phoneLost takes no weight: it puts the phone in doubt under every policy.
	phoneLost = adverse(caution, "phone_lost", "The phone was reported lost or stolen")
)

// Signals lists every factor that takes a weight.
func Signals() []Signal {
	return []Signal{
		locationMatch, locationMismatch, roamingHere, roamingElsewhere,
		simUnchanged, simSwapped, deviceUnchanged, deviceSwapped, freshTakeover, numberKept, numberRecycled,
		identityMatch, identityMismatch, impossibleTravel,
		callsDirect, callsForwarded, paymentBurst, recentFraud,
	}
}

// unweighted lists the other factors, but for the guards, the unknowns and those in cautions.
var unweighted = []string{
	cardMoved.Name, phoneLost.Name, authenticated.Name, "number_blocked", "card_stopped", "small_sale", "unknown_allowed",
	"subscription", "usual_sale", "retry_pass", "phone_unreachable", "identity_cleared",
}

// FactorNames lists every factor that a policy's own rules can find.
func FactorNames() []string {
	names := slices.Clone(unweighted)
	for _, signal := range Signals() {
		names = append(names, signal.Name)
	}
	for _, c := range cautions {
		names = append(names, c.factor, string(c.check)+"_unknown")
	}
	for name := range strings.FieldsSeq("all_clear two_groups not_enough_to_approve not_enough_to_deny phone_in_doubt on_call") {
		names = append(names, "guard_"+name)
	}
	const subjects = "location roaming sim_swap device_swap number_recycling identity call_forwarding"
	for subject := range strings.FieldsSeq(subjects) {
		names = append(names, subject+"_unknown")
	}
	return names
}

// unknown explains a check that found nothing. No policy can give it points.
func unknown(subject, description string, reason payment.Reason) Signal {
	if reason == "" {
		reason = payment.Inconclusive
	}
	return Signal{Name: subject + "_unknown", Impact: payment.Neutral, Description: description + " (" + string(reason) + ")"}
}
