//go:build !slim

package engine

import (
	"context"
	"fmt"
	"net"
	"strings"

	uiserver "github.com/temporalio/ui-server/v2/server"
	uiconfig "github.com/temporalio/ui-server/v2/server/config"
	uioptions "github.com/temporalio/ui-server/v2/server/server_options"
)

// startUI returns once the UI listens. Beside an error it still returns the
// server, for the caller to stop.
func startUI(ctx context.Context, at ports, namespace string) (*uiserver.Server, error) {
	addr := at.ui.String()
	ui := uiserver.NewServer(uioptions.WithConfigProvider(&uiconfig.Config{
		// The UI joins host and port with a bare colon, so IPv6 keeps its brackets.
		Host:                addr[:strings.LastIndexByte(addr, ':')],
		Port:                int(at.ui.Port()),
		TemporalGRPCAddress: at.frontend.String(),
		DefaultNamespace:    namespace,
		EnableUI:            true,
		HideLogs:            true,
		DisableNewsFetch:    true,
		// Some browsers drop a Secure cookie on plain HTTP even from loopback,
		// and without the CSRF cookie no button works.
		CORS: uiconfig.CORS{CookieInsecure: true},
	}))
	// Start fails only to read the settings, which NewServer has just read.
	go func() { _ = ui.Start() }()

	err := eventually(ctx, func() error {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", addr)
		if err != nil {
			return err
		}
		return conn.Close()
	})
	if err != nil {
		return ui, fmt.Errorf("wait for the UI: %w", err)
	}
	return ui, nil
}
