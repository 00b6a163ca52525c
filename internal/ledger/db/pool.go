package db

import (
	"context"
	"database/sql"
	"time"
)

// workTime is how long before its deadline a caller stops waiting for a connection. A deadline that falls in the middle of
// a statement costs the connection. In an overload every caller is near its deadline, so the pool would do nothing but reconnect.
const workTime = 400 * time.Millisecond

// take waits for one of a pool's connections, for as long as that leaves the caller time to use it.
func take(ctx context.Context, pool *sql.DB) (*sql.Conn, error) {
	if deadline, limited := ctx.Deadline(); limited {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline.Add(-min(workTime, time.Until(deadline)/2)))
		defer cancel()
	}
	return pool.Conn(ctx)
}

// oneConnection gives one connection of a pool, or else the transaction that it was given.
func oneConnection(ctx context.Context, q Querier) (_ Querier, release func(), _ error) {
	pool, isPool := q.(*sql.DB)
	if !isPool {
		return q, func() {}, nil
	}
	conn, err := take(ctx, pool)
	return conn, func() { _ = conn.Close() }, err // Close only hands it back
}
