package e2e

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/test/rig"
)

func goList(t *testing.T, args ...string) string {
	cmd := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
	cmd.Dir = rig.Root()
	out, err := cmd.Output()
	require.NoError(t, err)
	return strings.TrimSpace(string(out))
}

func TestImportsPointOneWay(t *testing.T) {
	t.Parallel()
	layers := map[string]int{"internal": 1, "activities": 2, "workflows": 3, "api": 4, "bot": 4, "worker": 4, "cmd": 5}
	top := func(pkg string) string { return strings.Split(pkg+"/", "/")[1] }
	onlyImporters := map[string][]string{
		"go.temporal.io/server":             {"simshield/internal/host/engine"},
		"simshield/internal/host/engine":    {"simshield/cmd/simshield"},
		"simshield/internal/sandbox":        {"simshield/cmd/simshield", "simshield/internal/sandbox"},
		"github.com/go-telegram-bot-api":    {"simshield/internal/chat/telegram"},
		"github.com/sashabaranov/go-openai": {"simshield/internal/chat/assistant"},
		"github.com/gin-gonic/gin":          {"simshield/api"},
		"github.com/pressly/goose":          {"simshield/internal/ledger"},
		"github.com/prometheus":             {"simshield/internal/host/metrics"},
	}
	mayImport := map[string][]string{
		"simshield/internal/payment": nil, "simshield/internal/customer": {"simshield/internal/payment"},
		"simshield/internal/risk": {"simshield/internal/payment", "simshield/internal/customer"},
	}

	packages := strings.Split(goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./..."), "\n")
	require.Greater(t, len(packages), 20)
	for _, line := range packages {
		pkg, imports, _ := strings.Cut(line, " ")
		if layers[top(pkg)] == 0 {
			continue // tests, benchmarks and their rig
		}
		for imported := range strings.FieldsSeq(imports) {
			for prefix, importers := range onlyImporters {
				assert.False(t, strings.HasPrefix(imported, prefix) && !slices.ContainsFunc(importers, func(root string) bool { return strings.HasPrefix(pkg, root) }), "%s imports %s", pkg, imported)
			}
			if !strings.HasPrefix(imported, "simshield/") {
				continue
			}
			layer := layers[top(imported)]
			assert.True(t, layer > 0 && (layer < layers[top(pkg)] || top(imported) == top(pkg)), "%s imports %s, which is not below it",
				pkg, imported)
			if allowed, strict := mayImport[pkg]; strict {
				assert.Contains(t, allowed, imported, pkg)
			}
		}
	}
}

func TestTheSlimBuildLeavesOutTheTemporalServer(t *testing.T) {
	t.Parallel()
	assert.Contains(t, goList(t, "-deps", "./cmd/simshield"), "go.temporal.io/server")
	assert.NotContains(t, goList(t, "-deps", "-tags", "slim", "./cmd/simshield"), "go.temporal.io/server")
}
