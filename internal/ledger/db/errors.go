package db

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// ErrUnavailable matches an error that the same call may not meet again: a lost
// connection, a timeout, a lock, a failover or a full disk.
var ErrUnavailable = errors.New("the database is not available")

// stepError is a driver's error, with the step that met it.
type stepError struct {
	step string
	err  error
}

func (e stepError) Error() string { return e.step + ": " + e.err.Error() }
func (e stepError) Unwrap() error { return e.err }

func (e stepError) Is(target error) bool { return target == ErrUnavailable && !isOurFault(e.err) }

// isOurFault reports whether the database refused the statement or its values, as it would again.
func isOurFault(err error) bool {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		const noPrivilege = "42501" // which an administrator can mend
		class := refusal.Code[:min(2, len(refusal.Code))]
		return refusal.Code != noPrivilege && slices.Contains([]string{"22", "23", "42", "54"}, class)
	}
	if refusal, ok := errors.AsType[*sqlite.Error](err); ok {
		const primaryCode = 0xff
		return slices.Contains([]int{codes.SQLITE_ERROR, codes.SQLITE_CONSTRAINT, codes.SQLITE_TOOBIG}, refusal.Code()&primaryCode)
	}
	return false
}

var tableName = regexp.MustCompile(`(?:FROM|INTO|UPDATE) (\w+)`)

// stepOf names a statement by its verb and its table, such as "INSERT payments". It holds no value.
func stepOf(query string) string {
	step, _, _ := strings.Cut(strings.TrimSpace(query), " ")
	if table := tableName.FindStringSubmatch(query); table != nil {
		step += " " + table[1]
	}
	return step
}

// failedIn adds its statement to a driver's error, which may be nil.
func failedIn(query string, err error) error {
	if err == nil {
		return nil
	}
	return stepError{stepOf(query), err}
}
