package db

import (
	"context"
	"crypto/rand"
	"strings"
	"sync"
	"time"
)

const changesChannel = "simshield_changes"

// changes fans announcements out to this process's followers.
type changes struct {
	origin    string // tells our own notifications from other processes'
	stop      func()
	mu        sync.Mutex
	followers map[string]map[chan string]bool
}

func newChanges() *changes {
	return &changes{origin: rand.Text(), stop: func() {}, followers: map[string]map[chan string]bool{}}
}

func (c *changes) subscribe(id string) (<-chan string, func()) {
	backlog := 1
	if id == "" {
		backlog = 256
	}
	follower := make(chan string, backlog)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.followers[id] == nil {
		c.followers[id] = map[chan string]bool{}
	}
	c.followers[id][follower] = true
	return follower, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if delete(c.followers[id], follower); len(c.followers[id]) == 0 {
			delete(c.followers, id)
		}
	}
}

func (c *changes) deliver(id string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, topic := range []string{id, ""} {
		for follower := range c.followers[topic] {
			select {
			case follower <- id:
			default:
			}
		}
	}
}

// follow relays other processes' announcements until stop is called.
func (c *changes) follow(primary hosts) {
	ctx, cancel := context.WithCancel(context.Background())
	var done sync.WaitGroup
	c.stop = func() { cancel(); done.Wait() }
	done.Go(func() {
		for ctx.Err() == nil {
			c.listen(ctx, primary)
			select {
			case <-ctx.Done():
			case <-time.After(time.Second):
			}
		}
	})
}

// listen returns when the connection fails.
func (c *changes) listen(ctx context.Context, primary hosts) {
	conn, err := primary.session(ctx)
	if err != nil {
		return
	}
	defer func() { _ = conn.Close(ctx) }()
	if _, err := conn.Exec(ctx, "LISTEN "+changesChannel); err != nil {
		return
	}
	for {
		notification, err := conn.WaitForNotification(ctx)
		if err != nil {
			return
		}
		if origin, id, _ := strings.Cut(notification.Payload, " "); origin != c.origin {
			c.deliver(id)
		}
	}
}

// Follow delivers the id of a record each time it changes, in any process that
// shares the database; the empty id follows every record. It is a hint to read
// again, and is lost when the follower lags or the database connection drops,
// so followers also read again now and then. Call stop when done.
func (d *DB) Follow(id string) (changed <-chan string, stop func()) {
	return d.changes.subscribe(id)
}

// Announce tells a record's followers that it has changed.
func (d *DB) Announce(ctx context.Context, id string) {
	d.changes.deliver(id)
	if d.Postgres {
		_ = Exec(ctx, d.Writer, `SELECT pg_notify($1, $2)`, changesChannel, d.changes.origin+" "+id) // only a hint
	}
}

// Await reads a record again each time that it changes, until read says that it
// is done or fails. Once giveUp closes, it returns the last reading.
func Await[T any](ctx context.Context, d *DB, id string, giveUp <-chan struct{}, read func() (value T, done bool, err error)) (T, error) {
	changed, stop := d.Follow(id)
	defer stop()
	for pause := 250 * time.Millisecond; ; pause = time.Second {
		value, done, err := read()
		if done || err != nil {
			return value, err
		}
		select {
		case <-changed:
		case <-time.After(pause): // a hint can be lost
		case <-giveUp:
			return value, ctx.Err()
		case <-ctx.Done():
			return value, ctx.Err()
		}
	}
}
