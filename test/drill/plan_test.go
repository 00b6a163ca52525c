//go:build drill

package drill

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"simshield/internal/payment"
	"simshield/test/rig"
)

// A step is something that a user does once the till has been told to clarify.
type step func(*visit, context.Context)

// story is one way for a sale to go.
type story struct {
	name string
	// share is out of a hundred sales.
	share    int
	scenario Scenario
	enrolled bool
	steps    []step
}

// types reports whether its customer writes in their own words, which only Telegram takes.
func (s story) types() bool {
	return strings.Contains(s.name, "typed") || strings.Contains(s.name, "vague")
}

// cancels reports whether its till cancels, which a processor cannot.
func (s story) cancels() bool { return strings.Contains(s.name, "cancel") }

func stories() []story {
	yes, no := press(payment.SaysYes), press(payment.SaysNo)
	approve, deny := review(payment.Approve), review(payment.Deny)
	cancel, outwait := (*visit).cancel, (*visit).outwait
	return []story{
		{"clean", 64, Clean, false, nil},
		{"fraud", 8, SwappedAway, false, nil},
		{"yes", 2, Away, true, []step{yes}},
		{"no", 1, Away, true, []step{no}},
		{"typed-yes", 1, Away, true, []step{write("yes", payment.SaysYes)}},
		{"typed-no", 2, Away, true, []step{write("it wasn't me", payment.SaysNo)}},
		{"vague-yes", 1, Away, true, []step{write(vagueYes, "")}},
		{"vague-yes-tap", 1, Away, true, []step{write(vagueYes, ""), yes}},
		{"vague-no", 2, Away, true, []step{write(vagueNo, "")}},
		{"yes-then-no", 1, Away, true, []step{yes, no}},
		{"doubt", 2, Swapped, true, []step{yes}},
		{"doubt-reviewed", 1, Swapped, true, []step{yes, approve}},
		{"late-yes", 1, Away, true, []step{outwait, yes}},
		{"late-no", 1, Away, true, []step{outwait, no}},
		{"no-races-review", 1, Away, true, []step{hastily(no), approve}},
		{"yes-races-cancel", 1, Away, true, []step{hastily(yes), cancel}},
		{"approved", 2, Away, false, []step{approve}},
		{"refused", 2, Away, false, []step{deny}},
		{"cancelled", 3, Away, false, []step{cancel}},
		{"silent", 3, Away, false, nil},
	}
}

// plan deals the stories like cards, so that every seed has the same shares.
func plan(s *stage, random *rand.Rand, sales int, slot time.Duration) []*visit {
	var deck []story
	for _, story := range stories() {
		for range story.share {
			deck = append(deck, story)
		}
	}
	visits := make([]*visit, sales)
	for i := range visits {
		if i%len(deck) == 0 {
			random.Shuffle(len(deck), func(i, j int) { deck[i], deck[j] = deck[j], deck[i] })
		}
		story := deck[i%len(deck)]
		settledAtOnce := story.scenario == Clean || story.scenario == SwappedAway
		visits[i] = &visit{
			stage: s, story: story, number: rig.Number(string(story.scenario)),
			Sale:    Sale{Transaction: fmt.Sprintf("%s-%d", story.name, i), Scenario: story.scenario, Subscribed: !settledAtOnce || random.IntN(5) == 0},
			arrival: between(random, 0, slot), thinks: between(random, 0, 2*time.Second),
			twice: random.IntN(10) == 0, resends: random.IntN(4) == 0, givesUp: random.IntN(20) == 0,
			api: random.IntN(len(s.apis)),
		}
	}
	return visits
}
