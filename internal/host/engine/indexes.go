//go:build !slim

package engine

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	_ "modernc.org/sqlite" // the "sqlite" driver
)

// aliases gives our search attributes the first keyword columns, whose indexes are kept.
func aliases(attributes []string) map[string]string {
	byColumn := map[string]string{}
	for i, name := range attributes {
		byColumn[fmt.Sprintf("Keyword%02d", i+1)] = name
	}
	return byColumn
}

// dropUnusedIndexes thins a new file's list of runs. Upstream indexes nearly
// sixty columns, most of which stay empty here, and writing them all was a fifth
// of a payment's cost. A filter on any other column still works, by scanning.
func dropUnusedIndexes(path string) (err error) {
	kept := []string{
		"default_idx", "by_workflow_id", "by_workflow_type", "by_status", "by_parent_workflow_id",
		"by_temporal_namespace_division", "by_keyword_01", "by_keyword_02", "by_keyword_03",
	}
	db, err := sql.Open("sqlite", "file:"+(&url.URL{Path: filepath.ToSlash(path)}).EscapedPath()+"?_pragma=synchronous(off)")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	ctx := context.Background()
	var list string
	if err := db.QueryRowContext(ctx, `SELECT group_concat(name, ' ') FROM sqlite_schema
		WHERE type = 'index' AND tbl_name = 'executions_visibility' AND sql IS NOT NULL`).Scan(&list); err != nil {
		return err
	}
	for index := range strings.FieldsSeq(list) {
		if slices.Contains(kept, index) {
			continue
		}
		if _, err := db.ExecContext(ctx, "DROP INDEX "+index); err != nil {
			return err
		}
	}
	return nil
}
