package redislink

import (
	"context"
	"errors"
	"net/url"
	"sync/atomic"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/maintnotifications"

	"simshield/internal/files/scalar"
)

var (
	errBadURL   = errors.New("must be a URL such as redis://:password@host:6379/0, or rediss:// for TLS; add ?master_name=NAME for Sentinel")
	errSentinel = errors.New("the address is a Sentinel's: add ?master_name=NAME to REDIS_URL")
)

// CheckURL says what is wrong with a URL without quoting it, as it may hold a password.
func CheckURL(url string) error {
	t, err := newTopology(url)
	if err != nil {
		return err
	}
	return t.close()
}

// topology gives the client that suits what a URL leads to: one server, a
// master that Sentinels watch, or a cluster.
type topology struct {
	url string
	// named is the client that the URL asks for.
	named redis.UniversalClient
	// found is nil until it is known whether a lone address is a node of a cluster.
	found atomic.Pointer[redis.UniversalClient]
}

func newTopology(text string) (*topology, error) {
	if err := scalar.CheckURLPassword(text); err != nil {
		return nil, err
	}
	parsed, err := url.Parse(text)
	if err != nil {
		return nil, errBadURL
	}
	t := &topology{url: text}
	open := openServer
	switch query := parsed.Query(); {
	case query.Has("master_name"):
		open = openSentinels
		t.found.Store(&t.named)
	case query.Has("addr"):
		open = openCluster
		t.found.Store(&t.named)
	}
	t.named, err = open(text)
	if err != nil {
		return nil, errBadURL
	}
	return t, nil
}

// client asks a lone address what it is, until it has answered once.
func (t *topology) client(ctx context.Context) (redis.UniversalClient, error) {
	if found := t.found.Load(); found != nil {
		return *found, nil
	}
	hello := redis.NewMapStringInterfaceCmd(ctx, "hello")
	// A server or a proxy that does not know the command is one server.
	err := t.named.Process(ctx, hello)
	if err != nil && !redis.HasErrorPrefix(err, "unknown command") && !redis.HasErrorPrefix(err, "wrong number") {
		return nil, err
	}
	switch hello.Val()["mode"] {
	case "sentinel":
		return nil, errSentinel
	case "cluster":
		cluster, err := openCluster(t.url)
		if err != nil {
			return nil, errors.New("the address is a cluster's, and REDIS_URL has an option that clusters do not take")
		}
		if !t.found.CompareAndSwap(nil, &cluster) {
			_ = cluster.Close() // another call was first
		}
	default:
		t.found.CompareAndSwap(nil, &t.named)
	}
	return *t.found.Load(), nil
}

func (t *topology) close() error {
	if found := t.found.Load(); found != nil && *found != t.named {
		return errors.Join((*found).Close(), t.named.Close())
	}
	return t.named.Close()
}

func openServer(url string) (redis.UniversalClient, error) {
	o, err := redis.ParseURL(url)
	if err != nil {
		return nil, err
	}
	o.ContextTimeoutEnabled, o.MaxRetries, o.DialerRetries, o.DisableIdentity = true, -1, 1, true
	o.MaintNotificationsConfig = &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	return redis.NewClient(o), nil
}

func openCluster(url string) (redis.UniversalClient, error) {
	o, err := redis.ParseClusterURL(url)
	if err != nil {
		return nil, err
	}
	o.ContextTimeoutEnabled, o.MaxRetries, o.DialerRetries, o.DisableIdentity = true, -1, 1, true
	o.MaintNotificationsConfig = &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	o.DisableRoutingPolicies = true // every call names its key, so the table of commands need not be fetched
	return redis.NewClusterClient(o), nil
}

func openSentinels(url string) (redis.UniversalClient, error) {
	o, err := redis.ParseFailoverURL(url)
	if err != nil || o.MasterName == "" || o.RouteByLatency || o.RouteRandomly || o.ReplicaOnly { // a replica takes no writes
		return nil, errBadURL
	}
	if o.Password == "" {
		o.Username, o.Password = o.SentinelUsername, o.SentinelPassword
	}
	o.ContextTimeoutEnabled, o.MaxRetries, o.DialerRetries, o.DisableIdentity = true, -1, 1, true
	return redis.NewFailoverClient(o), nil
}
