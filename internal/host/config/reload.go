package config

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

// readFilesEvery is how often the files of secrets are read. A change counts once two
// readings agree, so a file that is half written locks nobody out.
const readFilesEvery = time.Second

// needsRestart matches the secrets that a running program cannot take up.
var needsRestart = regexp.MustCompile(`MASTER_KEY|TWILIO_ACCOUNT_SID|OTEL|_TLS_CA_`)

// secretFiles is shared by every copy of a Config. It is nil if no secret is in a file.
type secretFiles struct {
	// values are the settings, and read the contents of the files that they named at the start.
	values, read map[string]string
	latest       atomic.Pointer[Config]
}

// Current is the settings with the secrets that their files hold now. Read only secrets from it.
func (c *Config) Current() *Config {
	if c.files == nil {
		return c
	}
	return cmp.Or(c.files.latest.Load(), c)
}

// FollowFiles keeps Current up to date until the context ends. It offers each change to apply first.
// Contents that the settings or apply refuse are logged, and the old secrets stay in force.
func (c *Config) FollowFiles(ctx context.Context, log *slog.Logger, apply func(*Config) error) {
	if c.files == nil {
		return
	}
	handled, last := c.files.read, c.files.read
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(readFilesEvery):
		}
		now := c.files.readAgain()
		if maps.Equal(now, last) && !maps.Equal(now, handled) {
			if err := c.reload(apply); err != nil {
				log.Error("A file of secrets has changed and cannot be used, so the old ones stay in force", "error", err)
			} else {
				logChanges(log, handled, now)
			}
			handled = now
		}
		last = now
	}
}

func (f *secretFiles) readAgain() map[string]string {
	contents := map[string]string{}
	for setting := range f.read {
		data, _ := os.ReadFile(strings.TrimSpace(f.values[setting])) // a reload says why it cannot be read
		contents[setting] = string(data)
	}
	return contents
}

func (c *Config) reload(apply func(*Config) error) error {
	// A policy file is read only at the start, and a slip in it must not hold up a rotation.
	values := maps.Clone(c.files.values)
	delete(values, "SIMSHIELD_POLICY")
	delete(values, "SIMSHIELD_SHADOW_POLICY")
	s := newSource(values)
	next := s.config()
	if len(c.HTTP.Keys) > 0 && len(next.HTTP.Keys) == 0 {
		s.refuse("SIMSHIELD_API_KEYS", "would leave no key at all")
	}
	if err := errors.Join(s.problems...); err != nil {
		return err
	}
	if err := apply(&next); err != nil {
		return err
	}
	c.files.latest.Store(&next)
	return nil
}

func logChanges(log *slog.Logger, before, after map[string]string) {
	for _, setting := range slices.Sorted(maps.Keys(after)) {
		switch {
		case before[setting] == after[setting]:
		case needsRestart.MatchString(setting):
			log.Warn("A secret has changed, and is used from the next start", "setting", setting)
		default:
			log.Info("A secret has changed, and is in use", "setting", setting)
		}
	}
}
