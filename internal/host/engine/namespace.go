//go:build !slim

package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"

	namespacepb "go.temporal.io/api/namespace/v1"
	"google.golang.org/protobuf/types/known/durationpb"

	commonpb "go.temporal.io/api/common/v1"
	enumspb "go.temporal.io/api/enums/v1"
	"go.temporal.io/api/operatorservice/v1"
	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
)

// awaitNamespace returns once a workflow that sets the search attributes could start.
func awaitNamespace(ctx context.Context, addr string, cfg Config) (err error) {
	conn, err := grpc.NewClient(addr, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, conn.Close()) }()
	workflows := workflowservice.NewWorkflowServiceClient(conn)

	if err := eventually(ctx, func() error { return probeHistory(ctx, workflows, cfg.Namespace) }); err != nil {
		return fmt.Errorf("wait for namespace %q: %w", cfg.Namespace, err)
	}
	if err := setRetention(ctx, workflows, cfg); err != nil {
		return fmt.Errorf("set the retention: %w", err)
	}
	if len(cfg.SearchAttributes) == 0 {
		return nil
	}
	if err := addSearchAttributes(ctx, operatorservice.NewOperatorServiceClient(conn), cfg); err != nil {
		return fmt.Errorf("add search attributes: %w", err)
	}
	// A new attribute is usable only once the server's namespace cache has it.
	return eventually(ctx, func() error {
		_, err := workflows.CountWorkflowExecutions(ctx, &workflowservice.CountWorkflowExecutionsRequest{
			Namespace: cfg.Namespace,
			Query:     "`" + strings.Join(cfg.SearchAttributes, "` = '-' AND `") + "` = '-'",
		})
		return err
	})
}

// probeHistory asks for a run that does not exist: only a loaded shard can say so.
func probeHistory(ctx context.Context, workflows workflowservice.WorkflowServiceClient, namespace string) error {
	if _, err := workflows.DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: namespace}); err != nil {
		return err
	}
	_, err := workflows.DescribeWorkflowExecution(ctx, &workflowservice.DescribeWorkflowExecutionRequest{
		Namespace: namespace,
		Execution: &commonpb.WorkflowExecution{WorkflowId: "readiness-probe"},
	})
	if status.Code(err) == codes.NotFound {
		return nil
	}
	return err
}

// setRetention serves a file that was made with another.
func setRetention(ctx context.Context, workflows workflowservice.WorkflowServiceClient, cfg Config) error {
	namespace, err := workflows.DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: cfg.Namespace})
	if err != nil || namespace.GetConfig().GetWorkflowExecutionRetentionTtl().AsDuration() == cfg.retention() {
		return err
	}
	_, err = workflows.UpdateNamespace(ctx, &workflowservice.UpdateNamespaceRequest{
		Namespace: cfg.Namespace,
		Config:    &namespacepb.NamespaceConfig{WorkflowExecutionRetentionTtl: durationpb.New(cfg.retention())},
	})
	return err
}

// addSearchAttributes serves a file that was made before an attribute existed.
func addSearchAttributes(ctx context.Context, operator operatorservice.OperatorServiceClient, cfg Config) error {
	known, err := operator.ListSearchAttributes(ctx, &operatorservice.ListSearchAttributesRequest{Namespace: cfg.Namespace})
	if err != nil {
		return err
	}
	missing := keywords(cfg.SearchAttributes)
	maps.DeleteFunc(missing, func(name string, kind enumspb.IndexedValueType) bool {
		return known.GetCustomAttributes()[name] == kind
	})
	if len(missing) == 0 {
		return nil
	}
	_, err = operator.AddSearchAttributes(ctx, &operatorservice.AddSearchAttributesRequest{
		Namespace: cfg.Namespace, SearchAttributes: missing,
	})
	return err
}

func keywords(names []string) map[string]enumspb.IndexedValueType {
	kinds := make(map[string]enumspb.IndexedValueType, len(names))
	for _, name := range names {
		kinds[name] = enumspb.INDEXED_VALUE_TYPE_KEYWORD
	}
	return kinds
}

// eventually repeats try until it succeeds or the context ends.
func eventually(ctx context.Context, try func() error) error {
	for {
		err := try()
		if err == nil {
			return nil
		}
		select {
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		case <-time.After(20 * time.Millisecond):
		}
	}
}
