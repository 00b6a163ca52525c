package console

import (
	"net/http"
	"regexp"
	"slices"
	"strings"

	"simshield/api/access"
	"simshield/api/request"
	"simshield/internal/host/config"
)

// The pages that a browser passes on its way to the sign-in provider, and back. The second is registered with the provider.
const (
	signOnPath       = access.SignInPath + "/begin"
	signOnReturnPath = access.SignInPath + "/return"
)

// SignIn offers single sign-on, and asks for an ops key, where each is set up.
type SignIn struct {
	Next, Error  string
	Single, Keys bool
	// Done is the heading of a page that passes the browser on to Next, where a redirect will not do. After a
	// redirect from another site a browser holds back the new cookie, and our forms may lead to no other site.
	Done string
}

func (s *Console) signInForm(next, fault string) SignIn {
	hasKeys := slices.ContainsFunc(s.Config.Current().HTTP.Keys, func(key config.Key) bool { return key.Ops })
	return SignIn{Next: next, Error: fault, Single: s.Config.HTTP.OIDC != nil, Keys: hasKeys || s.Config.HTTP.OIDC == nil}
}

func (SignIn) template() string { return "signin" }

func (s *Console) signInPage(c request.Call) (Page, error) {
	next := ownPage(c.Gin.Query("next"))
	if c.Caller.Is(request.Staff) {
		return s.redirect(c, next)
	}
	// A browser holds back the session's cookie from a link on another site, and sends it once one of our pages leads on.
	if c.Gin.GetHeader("Sec-Fetch-Site") == "cross-site" {
		return SignIn{Next: s.Config.HTTP.BasePath + next, Done: "Opening SimShield"}, nil
	}
	return s.signInForm(next, ""), nil
}

func (s *Console) signIn(c request.Call) (Page, error) {
	next := ownPage(c.Gin.PostForm("next"))
	key, err := s.Guard.TryKey(c.Gin, strings.TrimSpace(c.Gin.PostForm("key")))
	if err == nil && !key.Ops {
		err = request.Problemf(http.StatusForbidden, "That is a POS key. These pages need an ops key, from SIMSHIELD_OPS_KEYS.")
	}
	if err == nil {
		err = s.Guard.SignInWithKey(c, key)
	}
	if err != nil {
		return s.signInForm(next, s.refuse(c, err)), nil
	}
	return s.redirect(c, next)
}

func (s *Console) beginSignOn(c request.Call) (Page, error) {
	next := ownPage(c.Gin.Query("next"))
	provider, err := s.Guard.BeginSingleSignOn(c, s.PublicURL+signOnReturnPath, next)
	if err != nil {
		return s.signInForm(next, s.refuse(c, err)), nil
	}
	c.Gin.Redirect(http.StatusSeeOther, provider)
	return nil, nil
}

func (s *Console) finishSignOn(c request.Call) (Page, error) {
	next, err := s.Guard.FinishSingleSignOn(c, s.PublicURL+signOnReturnPath)
	if err != nil {
		return s.signInForm(ownPage(next), s.refuse(c, err)), nil
	}
	return SignIn{Next: s.Config.HTTP.BasePath + ownPage(next), Done: "Signed in"}, nil
}

func (s *Console) signOut(c request.Call) (Page, error) {
	providerPage, err := s.Guard.SignOut(c)
	if err != nil {
		return nil, err
	}
	if providerPage != "" {
		return SignIn{Next: providerPage, Done: "Signing out"}, nil
	}
	return s.redirect(c, access.SignInPath)
}

var ownPages = regexp.MustCompile(`^/(payment|ops(/\w+)*|temporal(/\w[\w.-]*)*/?)(\?[\w%&=+.~-]*)?$`)

// ownPage keeps a crafted link from sending someone who signs in to another site.
func ownPage(target string) string {
	if ownPages.MatchString(target) {
		return target
	}
	return "/ops"
}
