//go:build !slim

package engine

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
)

const anyLoopbackPort = "127.0.0.1:0"

// ports holds the address of each listener. The UI's is invalid when it is off.
type ports struct {
	frontend, ui, history, matching, worker netip.AddrPort
}

// choosePorts binds every address and lets go again. The server and the UI
// accept no listener of ours, and end the process when their own bind fails.
func choosePorts(ctx context.Context, cfg Config) (chosen ports, err error) {
	// All are held until the end, so that no port is picked twice.
	var held []net.Listener
	defer func() {
		for _, listener := range held {
			err = errors.Join(err, listener.Close())
		}
	}()
	for _, want := range []struct {
		name, addr string
		into       *netip.AddrPort
	}{
		{"server", cfg.Addr, &chosen.frontend},
		{"UI", cfg.UIAddr, &chosen.ui},
		{"history service", anyLoopbackPort, &chosen.history},
		{"matching service", anyLoopbackPort, &chosen.matching},
		{"worker service", anyLoopbackPort, &chosen.worker},
	} {
		if want.into == &chosen.ui && want.addr == "" {
			continue
		}
		addr, err := parseLoopback(want.addr)
		if err != nil {
			return ports{}, fmt.Errorf("the %s's address %q %w", want.name, want.addr, err)
		}
		listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr.String())
		if err != nil {
			return ports{}, fmt.Errorf("the %s cannot listen on %s; stop what uses that port, or choose another: %w", want.name, addr, err)
		}
		held = append(held, listener)
		*want.into, err = netip.ParseAddrPort(listener.Addr().String())
		if err != nil {
			return ports{}, err
		}
	}
	return chosen, nil
}

func parseLoopback(text string) (netip.AddrPort, error) {
	if port, ok := strings.CutPrefix(text, "localhost:"); ok {
		text = "127.0.0.1:" + port
	}
	addr, err := netip.ParseAddrPort(text)
	if err != nil || !addr.Addr().IsLoopback() {
		return addr, errors.New("must be a loopback address and port, such as 127.0.0.1:7233, since it asks for no password")
	}
	return addr, nil
}
