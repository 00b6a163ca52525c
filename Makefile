# Every target builds with the same flags: another set would compile the
# embedded Temporal server all over again.

BIN := bin/simshield

# The linters stay out of go.mod, where they would move the server's dependencies.
TOOLS         := $(CURDIR)/.tools
GOLANGCI_LINT := $(TOOLS)/golangci-lint-v2.15.0/golangci-lint
WORKFLOWCHECK := $(TOOLS)/workflowcheck-v0.6.0/workflowcheck

.PHONY: run build test conformance lint

run: build ## Build and start everything
	@exec $(BIN) serve

build: ## Write bin/simshield
	@test -x $(BIN) || echo "The first build compiles the Temporal server: about ten minutes on two cores. Later ones take seconds."
	go build -o $(BIN) ./cmd/simshield

test: build ## Run every test; end-to-end tests start bin/simshield
	SIMSHIELD_TEST_BIN=$(CURDIR)/$(BIN) go test -timeout 30m ./...

conformance: ## Check against published specs and replies: make conformance SPECS=dir REPLIES=dir
	SPECS="$(call folder,$(SPECS))" REPLIES="$(call folder,$(REPLIES))" go test -tags conformance -count 1 -timeout 60m -v ./conformance

# A test runs in its package's folder, so it needs an absolute path.
folder = $(if $(filter-out /%,$(firstword $1)),$(CURDIR)/)$1

lint: $(GOLANGCI_LINT) $(WORKFLOWCHECK) ## Run go vet, golangci-lint and Temporal's determinism check
	go vet ./...
	$(GOLANGCI_LINT) run
	$(WORKFLOWCHECK) -config .workflowcheck.yaml ./workflows

$(GOLANGCI_LINT):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

$(WORKFLOWCHECK):
	GOBIN=$(@D) go install go.temporal.io/sdk/contrib/tools/workflowcheck@v0.6.0
