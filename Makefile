# Every target builds with the same flags: another set would compile the
# embedded Temporal server all over again. These tags leave out 136 packages
# that nothing here uses.
TAGS := disable_grpc_modules,nomsgpack
override GOFLAGS := $(shell go env GOFLAGS) -tags=$(TAGS)
export GOFLAGS

BIN       := bin/simshield
VERSION   ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
PREFIX    ?= $(HOME)/.local
# Each further platform is one more cold build: make dist PLATFORMS="linux/amd64 darwin/arm64"
PLATFORMS ?= $(shell go env GOOS)/$(shell go env GOARCH)

# The linters stay out of go.mod, where they would move the server's dependencies.
TOOLS         := $(CURDIR)/.tools
GOLANGCI_LINT := $(TOOLS)/golangci-lint-v2.15.0/golangci-lint
WORKFLOWCHECK := $(TOOLS)/workflowcheck-v0.6.0/workflowcheck
TSC           := $(TOOLS)/typescript-5.9.3/node_modules/.bin/tsc

# make lint runs go vet, so the tests need not analyse every dependency again.
GO_TEST := go test -vet=off

.PHONY: run build bench install dist test mutants drill conformance lint tools

run: build ## Build and start everything
	@exec $(BIN) serve

build: ## Write bin/simshield
	@test -x $(BIN) || echo "The first build compiles the Temporal server: about ten minutes on two cores. Later ones take seconds."
	go build -ldflags "-w -X main.version=$(VERSION)" -o $(BIN) ./cmd/simshield

install: build ## Copy the program to PREFIX/bin
	install -d "$(PREFIX)/bin"
	install $(BIN) "$(PREFIX)/bin/simshield"
	@echo "Installed $(PREFIX)/bin/simshield. With that folder on your PATH, run: simshield serve"

dist: ## Write an archive for each of PLATFORMS, and their checksums, to dist/
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		name=simshield-$(VERSION)-$${platform%/*}-$${platform#*/}; \
		GOOS=$${platform%/*} GOARCH=$${platform#*/} go build -ldflags "-s -w -X main.version=$(VERSION)" -o dist/$$name/ ./cmd/simshield; \
		cp -R README.md .env.example docs deploy dist/$$name/; \
		tar -C dist -czf dist/$$name.tar.gz $$name; \
		rm -r dist/$$name; \
	done
	cd dist && { sha256sum *.tar.gz 2>/dev/null || shasum -a 256 *.tar.gz; } > SHA256SUMS

test: build ## Run every test; end-to-end tests start bin/simshield
	@$(call need,Chromium,chromium chromium-browser google-chrome)
	@$(call need,PostgreSQL,initdb /usr/lib/postgresql/*/bin/initdb)
	@$(call need,PgBouncer,pgbouncer /usr/sbin/pgbouncer)
	@$(call need,Redis,redis-server)
	SIMSHIELD_TEST_BIN=$(CURDIR)/$(BIN) $(GO_TEST) -timeout 45m -parallel 3 ./...

# go test hides skips, so this says which there will be.
need = for program in $2; do command -v "$$program" >/dev/null && exit; done; echo "$1 is not installed: its tests will be skipped."

mutants: ## Break each rule of the customer model in turn, and see that a test notices
	$(GO_TEST) -tags $(TAGS),mutants -count 1 -v -run BreakingARule ./internal/customer

drill: build ## Send payments through kills and outages, and check them: make drill SEED=2, SHORT=1, RETAIL=20000 or ISSUER=100000
	SIMSHIELD_TEST_BIN=$(CURDIR)/$(BIN) $(GO_TEST) -tags $(TAGS),drill -count 1 -timeout 90m -parallel 2 -v $(if $(SHORT),-short) ./test/drill -seed $(or $(SEED),1) \
		$(if $(RETAIL),-run Retail -retail $(RETAIL)) $(if $(ISSUER),-run Issuer -issuer $(ISSUER))

conformance: ## Check against published specs and replies: make conformance SPECS=dir REPLIES=dir
	SPECS="$(call folder,$(SPECS))" REPLIES="$(call folder,$(REPLIES))" $(GO_TEST) -tags $(TAGS),conformance -count 1 -timeout 60m -v ./test/conformance

# A test runs in its package's folder, so it needs an absolute path.
folder = $(if $(filter-out /%,$(firstword $1)),$(CURDIR)/)$1

bench: build ## Measure the built program, for about 45 minutes; ONLY=Throughput/SQLite picks a part
	SIMSHIELD_TEST_BIN=$(CURDIR)/$(BIN) $(GO_TEST) -tags $(TAGS),bench -count 1 -timeout 90m -v -run '$(ONLY)' ./test/bench

tools: $(GOLANGCI_LINT) $(WORKFLOWCHECK) $(TSC) ## Install the linters

lint: tools ## Run go vet, golangci-lint, Temporal's determinism check and the page scripts' type check
	go vet -tags $(TAGS),conformance,drill,bench,mutants ./...
	go vet -tags $(TAGS),slim ./cmd/... ./internal/host/engine
	$(GOLANGCI_LINT) run
	$(WORKFLOWCHECK) -config .workflowcheck.yaml ./workflows
	$(TSC) --allowJs --checkJs --strict --noEmit --noUnusedLocals --target es2022 --module es2022 api/console/static/*.js

$(GOLANGCI_LINT):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

$(WORKFLOWCHECK):
	GOBIN=$(@D) go install go.temporal.io/sdk/contrib/tools/workflowcheck@v0.6.0

$(TSC):
	npm install --no-save --no-package-lock --no-audit --no-fund --prefix $(TOOLS)/typescript-5.9.3 typescript@5.9.3
