//go:build conformance

package conformance

import (
	"os"
	"path/filepath"
	"testing"
)

// published lists the files that match a pattern in the folder that SPECS or
// REPLIES names. With none, the test fails: a skip would read as a pass.
func published(t *testing.T, variable, pattern string) []string {
	t.Helper()
	folder := os.Getenv(variable)
	if folder == "" {
		t.Fatalf("%s is not set: run make conformance SPECS=dir REPLIES=dir", variable)
	}
	paths, err := filepath.Glob(filepath.Join(folder, pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("%s must name a folder that holds %s, and %s does not", variable, pattern, folder)
	}
	return paths
}
