//go:build drill

package drill

import (
	"context"
	"io"
	"net"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// state is what a proxy does to its connections.
type state string

const (
	passing state = "passing"
	// refusing closes every connection, old or new.
	refusing state = "refused"
	// swallowing delivers requests and drops their answers, so the caller cannot know what was done.
	swallowing state = "black hole"
)

// proxy is a TCP wire that can be cut.
type proxy struct {
	listener net.Listener
	target   string

	mu    sync.Mutex
	state state
	// era ends, and takes the connections made in it along, when the wire breaks.
	era context.Context
	end context.CancelFunc
}

func newProxy(t *testing.T, target string) *proxy {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	p := &proxy{listener: listener, target: target, state: passing}
	p.era, p.end = context.WithCancel(context.Background())
	t.Cleanup(func() {
		_ = listener.Close()
		p.set(refusing)
	})
	go func() {
		for {
			caller, err := listener.Accept()
			if err != nil {
				return
			}
			go p.serve(caller)
		}
	}()
	return p
}

func (p *proxy) addr() string { return p.listener.Addr().String() }

// set closes all connections, except on entering a black hole. Leaving one must:
// a stream with a gap in it is nothing that TCP would deliver.
func (p *proxy) set(next state) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.state = next
	if next != swallowing {
		p.end()
		p.era, p.end = context.WithCancel(context.Background())
	}
}

func (p *proxy) now() (state, context.Context) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.state, p.era
}

func (p *proxy) serve(caller net.Conn) {
	defer func() { _ = caller.Close() }()
	state, era := p.now()
	if state == refusing {
		return
	}
	service, err := new(net.Dialer).DialContext(era, "tcp", p.target)
	if err != nil {
		return
	}
	hangUp := func() { _ = service.Close() }
	defer hangUp()
	defer context.AfterFunc(era, hangUp)()
	go func() {
		_, _ = io.Copy(service, caller) // any end is the connection's end
		hangUp()
	}()
	_, _ = io.Copy(answers{p, era, caller}, service)
}

// answers is the way back to a caller.
type answers struct {
	proxy  *proxy
	era    context.Context
	caller net.Conn
}

func (a answers) Write(data []byte) (int, error) {
	if state, _ := a.proxy.now(); state == swallowing || a.era.Err() != nil {
		return len(data), nil
	}
	return a.caller.Write(data)
}
