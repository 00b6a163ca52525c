version: "2"

run:
  timeout: 30m
  build-tags: [disable_grpc_modules, nomsgpack, conformance, drill, bench, mutants]

linters:
  default: standard
  disable:
    - govet # make lint runs go vet itself
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - misspell
    - nilnesserr
    - nolintlint
    - revive
    - rowserrcheck
    - sqlclosecheck
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # These hold other languages.
      - path: internal/chat/|internal/files/|test/e2e/
        linters: [misspell]

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes: [simshield]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
