package main

import (
	"context"

	"simshield/internal/host/tracing"
)

func (p *program) startTracing(ctx context.Context) (err error) {
	p.tracer, err = tracing.Start(ctx, p.cfg.Tracing, version, p.log)
	p.onClose(p.tracer.Close)
	return err
}
