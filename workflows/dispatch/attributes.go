package dispatch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/operatorservice/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"

	"simshield/workflows"
)

// RegisterSearchAttributes adds ours to a namespace that lacks them: without
// them no payment can start. Where only an administrator may, as on Temporal
// Cloud, the error gives the command.
func (d *Dispatcher) RegisterSearchAttributes(ctx context.Context, namespace string) error {
	if _, err := d.Temporal.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: namespace}); err != nil {
		return fmt.Errorf("the Temporal namespace %q cannot be read (%w); create it, or correct TEMPORAL_NAMESPACE", namespace, err)
	}
	var lastErr error
	// Processes that start together race to add them, and the losers look again.
	for range 3 {
		missing := d.MissingSearchAttributes(ctx)
		if len(missing) == 0 {
			return nil
		}
		request := &operatorservice.AddSearchAttributesRequest{Namespace: namespace, SearchAttributes: map[string]enums.IndexedValueType{}}
		for _, name := range missing {
			request.SearchAttributes[name] = enums.INDEXED_VALUE_TYPE_KEYWORD
		}
		if _, lastErr = d.Temporal.OperatorService().AddSearchAttributes(ctx, request); lastErr == nil {
			return nil
		}
	}
	return fmt.Errorf("the search attributes %s cannot be added (%w); add each with "+
		"`temporal operator search-attribute create --namespace %s --type Keyword --name NAME`, or in Temporal Cloud's namespace settings",
		strings.Join(workflows.SearchAttributes(), ", "), lastErr, namespace)
}

// MissingSearchAttributes tries a query on each, which needs no administrator's rights.
func (d *Dispatcher) MissingSearchAttributes(ctx context.Context) []string {
	return slices.DeleteFunc(workflows.SearchAttributes(), func(name string) bool {
		_, err := d.Temporal.CountWorkflow(ctx, &workflowservice.CountWorkflowExecutionsRequest{Query: name + " = '-'"})
		_, unknown := errors.AsType[*serviceerror.InvalidArgument](err) // an outage is no sign that it is missing
		return !unknown
	})
}
