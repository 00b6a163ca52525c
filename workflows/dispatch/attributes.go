package dispatch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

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
	request := &workflowservice.DescribeNamespaceRequest{Namespace: namespace}
	if _, err := d.Temporal.WorkflowService().DescribeNamespace(ctx, request); err != nil {
		return fmt.Errorf("the Temporal namespace %q cannot be read (%w); create it, or correct TEMPORAL_NAMESPACE", namespace, err)
	}
	// A new namespace, and a new attribute, take a moment to be known throughout
	// the server. Processes that start together race to add them, and the losers look again.
	added := false
	var failure error
	for ctx.Err() == nil {
		switch missing, err := d.MissingSearchAttributes(ctx); {
		case err != nil:
			failure = cmp.Or(failure, err)
		case len(missing) == 0:
			return nil
		case !added:
			failure = d.addSearchAttributes(ctx, namespace, missing)
			added = failure == nil
		}
		select {
		case <-ctx.Done():
		case <-time.After(250 * time.Millisecond):
		}
	}
	if added {
		return nil
	}
	return fmt.Errorf("the search attributes %s cannot be checked or added (%w); add each with "+
		"`temporal operator search-attribute create --namespace %s --type Keyword --name NAME`, or in Temporal Cloud's namespace settings",
		strings.Join(workflows.SearchAttributes(), ", "), cmp.Or(failure, ctx.Err()), namespace)
}

func (d *Dispatcher) addSearchAttributes(ctx context.Context, namespace string, names []string) error {
	request := &operatorservice.AddSearchAttributesRequest{Namespace: namespace, SearchAttributes: map[string]enums.IndexedValueType{}}
	for _, name := range names {
		request.SearchAttributes[name] = enums.INDEXED_VALUE_TYPE_KEYWORD
	}
	_, err := d.Temporal.OperatorService().AddSearchAttributes(ctx, request)
	return err
}

// MissingSearchAttributes tries a query on each, which needs no administrator's
// rights. An error means that the server could not say.
func (d *Dispatcher) MissingSearchAttributes(ctx context.Context) (missing []string, err error) {
	for _, name := range workflows.SearchAttributes() {
		_, err := d.Temporal.CountWorkflow(ctx, &workflowservice.CountWorkflowExecutionsRequest{Query: name + " = '-'"})
		if _, unknown := errors.AsType[*serviceerror.InvalidArgument](err); unknown {
			missing = append(missing, name)
		} else if err != nil {
			return nil, err
		}
	}
	return missing, nil
}
