package operator

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"simshield/internal/payment"
)

// Scenario is a range of numbers that all answer alike: its Prefix and any
// seven digits, so that each try can use a number with no past.
type Scenario struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	Prefix      string `json:"prefix"`

	traits traits
}

// traits are the ways in which a number differs from a clean one.
type traits struct {
	location   location
	fixAge     time.Duration
	inBudapest bool

	// simAge and handsetAge count back from when the number is first seen.
	simAge, handsetAge time.Duration
	withholdsSIMDate   bool

	anotherHolder, forwards, recycled, switchedOff bool
	roamsIn                                        string

	voip bool
	// caution is the one of cautions that finds something.
	caution payment.Check
	// recycledAge is how long before it was first seen a recycled number changed hands.
	recycledAge time.Duration
	// browser is what opens a number check's link.
	browser browser

	// status, when set, is the error that every call gets.
	status                           int
	hangs, failsOnce, swapChecksFail bool
}

// Scenarios lists the ranges. A number outside them is clean, except for those
// of Nokia's own simulator, which answer as they do there.
func Scenarios() []Scenario {
	const hour = time.Hour
	all := []Scenario{
		{"clean", "The phone is at the shop and nothing has changed", "+99910", traits{}},
		{"away", "The phone was left at home, far from the shop", "+99920", traits{location: away}},
		{"unlocatable", "The network cannot locate the phone", "+99921", traits{location: unlocatable}},
		{"stale_fix", "The phone was at the shop, but four hours ago", "+99922", traits{fixAge: 4 * hour}},
		{"rural_cell", "The phone is in a cell of 8 km radius that covers the shop", "+99923", traits{location: ruralCell}},
		{"sim_swap", "The SIM was swapped two hours ago", "+99930", traits{simAge: 2 * hour}},
		{"new_handset", "The SIM moved to a new handset two days ago", "+99931", traits{handsetAge: 48 * hour}},
		{"sim_and_handset", "The SIM and the handset both changed three hours ago", "+99932", traits{simAge: 3 * hour, handsetAge: 3 * hour}},
		{
			"sim_swap_away",
			"The SIM was swapped two hours ago, and the phone is far from the shop",
			"+99933",
			traits{simAge: 2 * hour, location: away},
		},
		{
			"sim_swap_undated",
			"The SIM was swapped, and the operator withholds the date",
			"+99934",
			traits{simAge: 2 * hour, withholdsSIMDate: true},
		},
		{"kyc_mismatch", "The number is in someone else's name; send kycData to see it", "+99940", traits{anotherHolder: true}},
		{"operator_down", "Every call to the operator fails", "+99950", traits{status: http.StatusServiceUnavailable}},
		{"operator_hangs", "The operator never answers", "+99951", traits{hangs: true}},
		{"fails_once", "Each call fails once, then answers clean", "+99952", traits{failsOnce: true}},
		{"roaming", "The phone is roaming in Brazil and cannot be located", "+99960", traits{roamsIn: "BR", location: unlocatable}},
		{"calls_forwarded", "All calls to the number are forwarded", "+99961", traits{forwards: true}},
		{"recycled", "The number passed to a new subscriber three days ago", "+99962", traits{recycled: true, recycledAge: 72 * hour}},
		{"switched_off", "The phone is switched off and cannot be located", "+99963", traits{switchedOff: true, location: unlocatable}},
		{"recycled_today", "The number passed to a new subscriber today", "+99964", traits{recycled: true}},
		{"voip", "The number is a VoIP line; it takes the vonage provider, and a policy that asks", "+99967", traits{voip: true}},
		{"other_phone", "A number check finds another number; all else is clean", "+99970", traits{browser: otherPhone}},
		{
			"other_phone_sim_swap",
			"A number check finds another number, and the SIM was swapped two hours ago",
			"+99971",
			traits{browser: otherPhone, simAge: 2 * hour},
		},
		{"on_wifi", "The phone is on Wi-Fi, so a number check cannot run", "+99972", traits{browser: onWiFi}},
		{
			"other_phone_unlocatable",
			"A number check finds another number, and the phone cannot be located",
			"+99973",
			traits{browser: otherPhone, location: unlocatable},
		},
		{"swap_check_down", "The SIM and handset checks fail; all else is clean", "+99974", traits{swapChecksFail: true}},
	}
	for _, c := range cautions {
		c.scenario.traits.caution = c.check
		all = append(all, c.scenario)
	}
	slices.SortFunc(all, func(a, b Scenario) int { return strings.Compare(a.Prefix, b.Prefix) })
	return all
}

// Number is the scenario's nth number. It wraps round after ten million.
func (s Scenario) Number(n int) payment.Phone {
	const size = 10_000_000
	return payment.Phone(fmt.Sprintf("%s%07d", s.Prefix, (n%size+size)%size))
}

func traitsOf(phone payment.Phone) traits {
	if nokia, ok := nokiaTraits(phone); ok {
		// Nokia's retrieval gives the same place whatever its verification says.
		nokia.inBudapest = true
		return nokia
	}
	for _, scenario := range Scenarios() {
		if strings.HasPrefix(string(phone), scenario.Prefix) {
			return scenario.traits
		}
	}
	return traits{}
}

func nokiaTraits(phone payment.Phone) (traits, bool) {
	switch phone {
	case "+99999991000":
		return traits{
			simAge: 2 * time.Hour, handsetAge: 2 * time.Hour, location: away,
			roamsIn: "HU", forwards: true, recycled: true,
		}, true
	case "+99999991001":
		return traits{anotherHolder: true, browser: otherPhone, caution: "tenure"}, true
	case "+99999991002":
		return traits{location: ruralCell}, true
	case "+99999991003":
		return traits{location: unlocatable}, true
	case "+99999990400", "+99999990404", "+99999990422", "+99999990500", "+99999990502", "+99999990503", "+99999990504":
		status, err := strconv.Atoi(string(phone[len(phone)-3:]))
		return traits{status: status}, err == nil
	default:
		return traits{}, false
	}
}
