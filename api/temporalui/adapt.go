package temporalui

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"

	"simshield/api/request"
)

// adapt changes the few answers that depend on where the UI is served, or to whom.
func (p *Proxy) adapt(response *http.Response, rest string, who request.Caller) error {
	response.Header.Del("Set-Cookie")
	if target := response.Header.Get("Location"); strings.HasPrefix(target, "/") {
		response.Header.Set("Location", p.PublicPath()+target)
	}
	if strings.HasPrefix(rest, "/_app/") {
		return nil
	}
	response.Header.Set("Cache-Control", "no-store")
	change := p.moveIndex
	switch {
	case rest == "/api/v1/settings" && !who.Is(request.Reviewers):
		change = hideWrites
	case rest == "/render", !strings.HasPrefix(response.Header.Get("Content-Type"), "text/html"):
		return nil
	}
	body, err := io.ReadAll(response.Body)
	if err := errors.Join(err, response.Body.Close()); err != nil {
		return err
	}
	body = change(body)
	response.Body, response.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	response.Header.Set("Content-Length", strconv.Itoa(len(body)))
	return nil
}

var (
	inlineScript = regexp.MustCompile(`(?s)<script[^>]*>(.*?)</script>`)
	ownFile      = regexp.MustCompile(`"/(_app/|favicon|apple|site\.webmanifest)`)
)

// moveIndex has the UI's one page load from PublicPath. Its content policy names each
// script by its hash, so the hashes are moved too, and the policy still holds.
func (p *Proxy) moveIndex(page []byte) []byte {
	root := p.PublicPath()
	move := func(text []byte) []byte {
		return ownFile.ReplaceAll(bytes.ReplaceAll(text, []byte(`base: ""`), []byte(`base: "`+root+`"`)), []byte(`"`+root+`/$1`))
	}
	hash := func(script []byte) []byte {
		sum := sha256.Sum256(script)
		return base64.StdEncoding.AppendEncode(nil, sum[:])
	}
	for _, script := range inlineScript.FindAllSubmatch(page, -1) {
		page = bytes.ReplaceAll(page, hash(script[1]), hash(move(script[1])))
	}
	return move(page)
}

func hideWrites(settings []byte) []byte {
	return bytes.Replace(settings, []byte(`"DisableWriteActions":false`), []byte(`"DisableWriteActions":true`), 1)
}
