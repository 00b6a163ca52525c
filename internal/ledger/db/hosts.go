package db

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

// headStart is how long a host is tried alone, before the next is tried beside it.
const headStart = 250 * time.Millisecond

// hosts connects to whichever of a URL's hosts takes writes. The driver alone tries
// them one after another, so a host that hangs would use up the caller's whole deadline.
type hosts []driver.Connector

func hostsOf(config *pgx.ConnConfig, options []stdlib.OptionOpenDB) (all hosts) {
	// A host has several ways in when TLS is optional, and they stand together.
	ways := append([]*pgconn.FallbackConfig{{Host: config.Host, Port: config.Port, TLSConfig: config.TLSConfig}}, config.Fallbacks...)
	for len(ways) > 0 {
		first, host := ways[0], config.Copy()
		next := slices.IndexFunc(ways, func(way *pgconn.FallbackConfig) bool { return way.Host != first.Host || way.Port != first.Port })
		if next < 0 {
			next = len(ways)
		}
		host.Host, host.Port, host.TLSConfig, host.Fallbacks = first.Host, first.Port, first.TLSConfig, ways[1:next]
		all, ways = append(all, stdlib.GetConnector(*host, options...)), ways[next:]
	}
	return all
}

func (h hosts) Driver() driver.Driver { return h[0].Driver() }

func (h hosts) Connect(ctx context.Context) (driver.Conn, error) {
	ctx = context.WithValue(ctx, connecting{}, true)
	if len(h) == 1 {
		return h[0].Connect(ctx)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type attempt struct {
		conn driver.Conn
		err  error
	}
	ended, decided := make(chan attempt), make(chan struct{})
	defer close(decided)
	try := func(host driver.Connector) {
		conn, err := host.Connect(ctx)
		select {
		case ended <- attempt{conn, err}:
		case <-decided:
			if err == nil {
				_ = conn.Close() // another host came first
			}
		}
	}

	var failures []error
	for untried := h; len(failures) < len(h); {
		var nextTurn <-chan time.Time
		if len(untried) > 0 {
			go try(untried[0])
			untried, nextTurn = untried[1:], time.After(headStart)
		}
		select {
		case <-nextTurn:
		case got := <-ended:
			if got.err == nil {
				return got.conn, nil
			}
			failures = append(failures, got.err)
		}
	}
	return nil, errors.Join(failures...)
}

// session opens a connection outside the pool.
func (h hosts) session(ctx context.Context) (*pgx.Conn, error) {
	conn, err := h.Connect(ctx)
	if err != nil {
		return nil, err
	}
	own, ok := conn.(*stdlib.Conn)
	if !ok {
		return nil, fmt.Errorf("the driver gave a connection of type %T", conn)
	}
	return own.Conn(), nil
}
