// Package engine runs a Temporal server and its UI inside this process, on one
// SQLite file. Neither asks for a password, so both listen on loopback only.
// The build tag slim leaves them out.
package engine

import (
	"cmp"
	"log/slog"
	"time"
)

// Config says where the server keeps its state and where it listens.
type Config struct {
	// File is the SQLite database. It is created, with its folder, if missing.
	File string
	// Addr and UIAddr are loopback host:port pairs; port 0 picks a free one.
	// An empty UIAddr starts no UI.
	Addr, UIAddr string
	// Namespace is created if missing. Empty means "default".
	Namespace string
	// SearchAttributes are registered in the namespace, all of type Keyword.
	SearchAttributes []string
	// Retention is how long a run is kept once it has ended. A change holds for the runs that end afterwards. 0 means 30 days.
	Retention time.Duration
	// Log receives the server's errors. Nil discards them.
	Log *slog.Logger
}

func (c Config) retention() time.Duration { return cmp.Or(c.Retention, 30*24*time.Hour) }
