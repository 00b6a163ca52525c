package api

import (
	"net/http"
	"net/netip"
	"strings"

	"github.com/gin-gonic/gin"
)

// behindProxy undoes the ways in which proxies differ, before a request is routed. The base is the public
// URL's path. Some proxies take it off and some do not, and staff may use no proxy, so it is served both ways.
func behindProxy(router *gin.Engine, base string) http.Handler {
	roots := map[string]bool{}
	for _, route := range router.Routes() {
		roots[firstSegment(route.Path)] = true
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		dropPorts(r.Header)
		if base == "" {
			router.ServeHTTP(w, r)
			return
		}
		r.Header.Set("X-Forwarded-Prefix", base) // for the router's own redirects
		rest, under := strings.CutPrefix(r.URL.Path, base+"/")
		switch {
		case under && roots[firstSegment(rest)]: // a base such as /api also begins routes of our own
			http.StripPrefix(base, router).ServeHTTP(w, r)
		case r.URL.Path == base && !roots[firstSegment(base)]:
			http.Redirect(w, r, base+"/", http.StatusSeeOther)
		default:
			router.ServeHTTP(w, r)
		}
	})
}

func firstSegment(path string) string {
	first, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	return first
}

// dropPorts leaves bare addresses in the headers that name a caller. The router
// cannot read one with a port or brackets, and would take every caller for the proxy.
func dropPorts(header http.Header) {
	for _, name := range []string{"X-Forwarded-For", "X-Real-Ip"} {
		lines := header.Values(name)
		if len(lines) == 0 {
			continue
		}
		hops := strings.Split(strings.Join(lines, ","), ",")
		for i, hop := range hops {
			hop = strings.TrimSpace(hop)
			if withPort, err := netip.ParseAddrPort(hop); err == nil {
				hop = withPort.Addr().String()
			}
			hops[i] = strings.Trim(hop, "[]")
		}
		header.Set(name, strings.Join(hops, ","))
	}
}
