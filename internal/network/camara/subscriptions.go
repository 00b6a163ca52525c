package camara

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"time"

	"simshield/internal/network/profile"
	"simshield/internal/network/quota"
	"simshield/internal/payment"
)

// feeds names the API at which each kind of event is subscribed to.
func feeds() map[EventKind]payment.Check {
	return map[EventKind]payment.Check{
		EventAreaEntered: profile.Geofencing,
		EventAreaLeft:    profile.Geofencing,
		EventSIMSwapped:  profile.SIMSwapEvents,
	}
}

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
	serving := c.serving(phone)
	return len(serving) > 0 && serving[0].Profile.Offers(feeds()[kind])
}

// Subscribe makes one attempt, which goes on to the next provider if one says
// that the number is not its own. The APIs have no idempotency key, so a retry
// after a lost answer leaves a second subscription until it expires. Every
// error is a *Failure.
func (c *Client) Subscribe(ctx context.Context, r SubscriptionRequest) (made Subscription, err error) {
	if !c.CanSubscribe(r.Phone, r.Kind) {
		return Subscription{}, &Failure{Reason: payment.Unsupported}
	}
	for _, o := range c.serving(r.Phone) {
		if !o.Profile.Offers(feeds()[r.Kind]) {
			continue
		}
		made, err = c.subscribe(ctx, o, r)
		if failure, _ := errors.AsType[*Failure](err); !failure.disownsNumber() {
			break
		}
	}
	return made, err
}

func (c *Client) subscribe(ctx context.Context, o *operator, r SubscriptionRequest) (_ Subscription, err error) {
	defer c.observe(o.Name, feeds()[r.Kind], time.Now(), &err)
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
	api, detail := o.Profile.APIs[feed], object{}
	if feed == profile.Geofencing {
		api.Number, detail["area"] = profile.InDevice, circle(r.Centre, radiusIn(profile.Metres, r.RadiusM))
	}
	o.nameNumber(detail, api, r.Phone)
	return call{
		api: feed, method: http.MethodPost, path: api.Path,
		access: access{phone: r.Phone, scope: api.Scope + ":" + eventType + ":create"},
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
	feed, o := feeds()[s.Kind], c.named(s.Provider)
	if o == nil || !o.Profile.Offers(feed) || !isIdentifier(s.ID) {
		return &Failure{Reason: payment.Unsupported}
	}
	defer c.observe(o.Name, feed, time.Now(), &err)
	api := o.Profile.APIs[feed]
	got, failure := o.exchange(ctx, call{
		api: feed, method: http.MethodDelete, path: api.Path + "/" + url.PathEscape(s.ID),
		access: access{scope: api.Scope + ":delete"},
		claim:  quota.Claim{Rank: quota.Background},
	})
	if failure != nil || got.succeeded() || got.status == http.StatusNotFound || got.status == http.StatusGone {
		return failure.orNil()
	}
	return statusFailure(ctx, got)
}
