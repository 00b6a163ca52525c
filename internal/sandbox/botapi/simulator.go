// Package botapi simulates the Telegram Bot API over HTTP, and lets a person
// with curl, or a test, play the customer.
package botapi

import (
	"container/list"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"simshield/internal/payment"
)

// The simulated bot. Its token guards nothing.
const (
	Token    = "1000001:simshield-sandbox"
	Username = "simshield_sandbox_bot"

	botID = 1000001
)

// Options configures a Simulator.
type Options struct {
	// File, if set, keeps chats and unconfirmed updates across a restart or a
	// kill. A shared contact is the exception, since it holds a phone number.
	File string
}

// Simulator serves /bot<token>/<method> and /sandbox/customers/{number}/....
type Simulator struct {
	customers *http.ServeMux
	closed    <-chan struct{}
	stop      context.CancelFunc
	courier   sync.WaitGroup

	mu      sync.Mutex
	journal *journal
	chats   map[int64]*chat
	// recent holds chat ids, least recently changed first.
	recent     list.List
	updates    []update
	lastUpdate int
	webhook    webhook
	// undelivered is the webhook's last failure.
	undelivered deliveryFailure
	// poll numbers the getUpdates calls: only the newest may go on waiting.
	poll int
	// news fires when any of updates, webhook and poll changes.
	news     signal
	faults   map[string]fault
	observer func(Request)
}

// New starts a simulator. Close it when done.
func New(opts Options) (*Simulator, error) {
	s := &Simulator{
		chats:  map[int64]*chat{},
		faults: map[string]fault{},
		// Ids start from the clock, so that a bot that outlives its simulator sees no repeats.
		lastUpdate: int(time.Now().UnixMilli() % 1e9),
	}
	if opts.File != "" {
		if err := s.restore(opts.File); err != nil {
			return nil, fmt.Errorf("open the simulated chats: %w", err)
		}
	}
	s.customers = s.customerRoutes()
	ctx, stop := context.WithCancel(context.Background())
	s.closed, s.stop = ctx.Done(), stop
	s.courier.Go(func() { s.deliver(ctx) })
	return s, nil
}

// Close releases long polls and waiting customers, and closes the file. It
// reports the first failure to write to it, if there was one.
func (s *Simulator) Close() error {
	s.stop()
	s.courier.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	j := s.journal
	s.journal = nil
	if j == nil {
		return nil
	}
	return j.close()
}

func (s *Simulator) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
	if rest, ok := strings.CutPrefix(r.URL.Path, "/bot"); ok {
		token, method, _ := strings.Cut(rest, "/")
		s.serveBot(w, r, token, method)
		return
	}
	s.customers.ServeHTTP(w, r)
}

// ChatOf is the id of the chat, and of the Telegram user, of a number's holder.
func ChatOf(phone payment.Phone) int64 {
	sum := sha256.Sum256([]byte("simshield sandbox chat " + string(phone)))
	// Telegram's ids have at most 52 bits.
	return 1<<51 | int64(binary.BigEndian.Uint64(sum[:])>>13)
}
