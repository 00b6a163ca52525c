package scalar

import (
	"errors"
	"strings"
)

// CheckURLPassword refuses a URL whose password holds an unescaped delimiter.
// A parser would read the password's halves as a port and a path, and later
// errors would quote them.
func CheckURLPassword(url string) error {
	_, rest, _ := strings.Cut(url, "://")
	rest, query, _ := strings.Cut(rest, "?")
	_, path, _ := strings.Cut(rest, "/")
	firstName, _, _ := strings.Cut(query, "=")
	if strings.Contains(url, "#") || strings.Contains(path+firstName, "@") {
		return errors.New("has a #, / or ? that cuts its password short; write # as %23, / as %2F, ? as %3F and @ as %40")
	}
	return nil
}
