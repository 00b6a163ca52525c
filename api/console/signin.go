package console

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"simshield/api/request"
	"simshield/internal/ledger"
)

const signInPath = "/ops/sign-in"

// SignIn asks for an ops key.
type SignIn struct{ Next, Error string }

func (SignIn) template() string { return "signin" }

func (s *Console) signInPage(c request.Call) (Page, error) {
	next := ownPage(c.Gin.Query("next"))
	if c.Caller.Is(request.Staff) {
		return redirect(c, next)
	}
	return SignIn{Next: next}, nil
}

func (s *Console) signIn(c request.Call) (Page, error) {
	next := ownPage(c.Gin.PostForm("next"))
	key, err := s.Guard.TryKey(c.Gin, strings.TrimSpace(c.Gin.PostForm("key")))
	if err == nil && !key.Ops {
		err = request.Problemf(http.StatusForbidden, "That is a POS key. These pages need an ops key, from SIMSHIELD_OPS_KEYS.")
	}
	if err == nil {
		err = s.Ledger.Audit(c, ledger.AuditEntry{Actor: key.Name, Action: "staff.signed_in"})
	}
	if err != nil {
		return SignIn{Next: next, Error: s.refuse(c, err)}, nil
	}
	s.Guard.BeginSession(c, key)
	return redirect(c, next)
}

func (s *Console) signOut(c request.Call) (Page, error) {
	s.Guard.EndSession(c)
	if c.Caller.Is(request.Staff) {
		if err := s.Ledger.Audit(c, ledger.AuditEntry{Actor: c.Caller.Name, Action: "staff.signed_out"}); err != nil {
			return nil, err
		}
	}
	return redirect(c, signInPath)
}

// signInURL leads through the sign-in form and back to the page that was asked for.
func signInURL(r *http.Request) string {
	if r.Method != http.MethodGet {
		return signInPath
	}
	return signInPath + "?" + url.Values{"next": {r.URL.RequestURI()}}.Encode()
}

var ownPages = regexp.MustCompile(`^/(payment|ops(/\w+)*)(\?[\w%&=+.~-]*)?$`)

// ownPage keeps a crafted link from sending someone who signs in to another site.
func ownPage(target string) string {
	if ownPages.MatchString(target) {
		return target
	}
	return "/ops"
}
