package camara

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"time"

	"simshield/internal/network/quota"
	"simshield/internal/payment"
)

// The APIs that take subscriptions, as keys of a Provider's Paths.
const (
	SIMSwapEvents payment.Check = "sim_swap_subscriptions"
	Geofencing    payment.Check = "geofencing_subscriptions"
)

// A feed is how one kind of event is subscribed to.
type feed struct {
	api payment.Check
	// endpoint's scope is the API's name, from which its scopes are built.
	endpoint
	detail func(SubscriptionRequest) object
}

func feeds() map[EventKind]feed {
	geofence := feed{
		api: Geofencing,
		endpoint: endpoint{
			nokia:    "/geofencing-subscriptions/v0.3/subscriptions",
			standard: "/geofencing-subscriptions/v0.5/subscriptions", scope: "geofencing-subscriptions",
		},
		detail: func(r SubscriptionRequest) object {
			return object{"device": object{"phoneNumber": string(r.Phone)}, "area": circle(r.Centre, r.RadiusM)}
		},
	}
	return map[EventKind]feed{
		EventAreaEntered: geofence,
		EventAreaLeft:    geofence,
		EventSIMSwapped: {
			api:      SIMSwapEvents,
			endpoint: endpoint{standard: SIMSwapEventsPath, scope: "sim-swap-subscriptions"},
			detail:   func(r SubscriptionRequest) object { return object{"phoneNumber": string(r.Phone)} },
		},
	}
}

// SIMSwapEventsPath is CAMARA's. Nokia has none.
const SIMSwapEventsPath = "/sim-swap-subscriptions/v0.3/subscriptions"

// SubscriptionRequest asks to be told of one kind of event about one phone.
type SubscriptionRequest struct {
	Kind  EventKind
	Phone payment.Phone
	// Centre and RadiusM are a geofence. The radius is held to 2 to 200 km.
	Centre  payment.Point
	RadiusM int
	// Sink is the URL that events are posted to, with Token as their bearer.
	Sink, Token string
	ExpiresAt   time.Time
}

// Subscription is the operator's promise to send events. It holds nothing personal.
type Subscription struct {
	Provider string    `json:"provider"`
	Kind     EventKind `json:"kind"`
	ID       string    `json:"id"`
	// ExpiresAt is the time asked for, or the operator's if that is earlier.
	ExpiresAt time.Time `json:"expiresAt"`
}

// CanSubscribe reports whether the number's provider has events of a kind. It makes no call.
func (c *Client) CanSubscribe(phone payment.Phone, kind EventKind) bool {
	o := c.route(phone)
	return o != nil && o.Paths[feeds()[kind].api] != ""
}

// Subscribe makes one attempt. The APIs have no idempotency key, so a retry
// after a lost answer leaves a second subscription until it expires. Every
// error is a *Failure.
func (c *Client) Subscribe(ctx context.Context, r SubscriptionRequest) (_ Subscription, err error) {
	if !c.CanSubscribe(r.Phone, r.Kind) {
		return Subscription{}, &Failure{Reason: payment.Unsupported}
	}
	o := c.route(r.Phone)
	defer c.observe(o.Name, feeds()[r.Kind].api, time.Now(), &err)
	got, failure := o.exchange(ctx, o.subscribeCall(r))
	if failure != nil {
		return Subscription{}, failure
	}
	if !got.succeeded() {
		return Subscription{}, statusFailure(ctx, got)
	}
	id := identifierIn(got.body, "id")
	if id == "" {
		return Subscription{}, got.malformed()
	}
	if status, _ := field[string](got.body, "status"); status == "INACTIVE" { // as when consent is withdrawn
		_ = c.Unsubscribe(ctx, Subscription{Provider: o.Name, Kind: r.Kind, ID: id}) // else it lapses by itself
		return Subscription{}, &Failure{Reason: payment.NoCoverage, Status: got.status}
	}
	made := Subscription{Provider: o.Name, Kind: r.Kind, ID: id, ExpiresAt: r.ExpiresAt}
	if granted, err := field[timestamp](got.body, "expiresAt"); err == nil && time.Time(granted).Before(made.ExpiresAt) {
		made.ExpiresAt = time.Time(granted)
	}
	return made, nil
}

func (o *operator) subscribeCall(r SubscriptionRequest) call {
	feed, eventType := feeds()[r.Kind], eventTypes()[r.Kind]
	detail := feed.detail(r)
	o.leaveNumberToToken(detail)
	return call{
		api: feed.api, method: http.MethodPost, path: o.Paths[feed.api],
		access: access{phone: r.Phone, scopes: []string{feed.scope + ":" + eventType + ":create"}},
		claim:  quota.Claim{Rank: quota.Background},
		body: object{
			"protocol": "HTTP", "sink": r.Sink, "types": []string{eventType},
			"sinkCredential": object{
				"credentialType": "ACCESSTOKEN", "accessTokenType": "bearer", "accessToken": r.Token,
				// An operator ends a subscription some time before its token expires.
				"accessTokenExpiresUtc": wireTime(r.ExpiresAt.Add(time.Hour)),
			},
			"config": object{"subscriptionDetail": detail, "subscriptionExpireTime": wireTime(r.ExpiresAt)},
		},
	}
}

func wireTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

// Unsubscribe makes one attempt. A subscription that is already gone is a
// success. Every error is a *Failure.
func (c *Client) Unsubscribe(ctx context.Context, s Subscription) (err error) {
	feed := feeds()[s.Kind]
	i := slices.IndexFunc(c.operators, func(o *operator) bool { return o.Name == s.Provider && o.Paths[feed.api] != "" })
	if i < 0 || !isIdentifier(s.ID) {
		return &Failure{Reason: payment.Unsupported}
	}
	o := c.operators[i]
	defer c.observe(o.Name, feed.api, time.Now(), &err)
	got, failure := o.exchange(ctx, call{
		api: feed.api, method: http.MethodDelete, path: o.Paths[feed.api] + "/" + url.PathEscape(s.ID),
		access: access{scopes: []string{feed.scope + ":delete"}},
		claim:  quota.Claim{Rank: quota.Background},
	})
	if failure != nil || got.succeeded() || got.status == http.StatusNotFound || got.status == http.StatusGone {
		return failure.orNil()
	}
	return statusFailure(ctx, got)
}
