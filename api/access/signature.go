package access

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"simshield/api/request"
)

// signatureWindow is how far a signed request's time may be from ours.
const signatureWindow = 5 * time.Minute

// checkSignature holds a merchant that has a signing secret to signing every
// request, so that one captured on the way can be neither changed nor replayed.
func (g *Guard) checkSignature(c *gin.Context, who request.Caller) error {
	secrets := g.Config.Current().HTTP.SigningSecrets[who.Name]
	if len(secrets) == 0 || !who.Is(request.Tills) {
		return nil
	}
	timestamp, nonce, signature := c.GetHeader("SimShield-Timestamp"), c.GetHeader("SimShield-Nonce"), c.GetHeader("SimShield-Signature")
	seconds, err := strconv.ParseInt(timestamp, 10, 64)
	signedAt := time.Unix(seconds, 0)
	switch {
	case err != nil || nonce == "" || signature == "":
		return request.Problemf(
			http.StatusUnauthorized,
			"This merchant must sign its requests: send SimShield-Timestamp (Unix seconds), SimShield-Nonce and SimShield-Signature.",
		)
	case time.Since(signedAt).Abs() > signatureWindow:
		return request.Problemf(
			http.StatusUnauthorized, "SimShield-Timestamp is more than 5 minutes from our clock, which says %d.", time.Now().Unix(),
		)
	}

	body, err := request.ReadBody(c)
	if err != nil {
		return err
	}
	c.Request.Body = io.NopCloser(bytes.NewReader(body))
	signed := fmt.Appendf(
		nil, "%s\n%s\n%s\n%s\n%s\n%s", timestamp, nonce, c.Request.Method, c.Request.RequestURI, c.GetHeader("Idempotency-Key"), body,
	)
	if !slices.ContainsFunc(secrets, func(secret string) bool {
		mac := hmac.New(sha256.New, []byte(secret))
		mac.Write(signed)
		return SameSecret(strings.ToLower(signature), hex.EncodeToString(mac.Sum(nil)))
	}) {
		return request.Problemf(
			http.StatusUnauthorized,
			"SimShield-Signature does not match. It is the hex HMAC-SHA256 of the timestamp, nonce, "+
				"method, path with query, Idempotency-Key (or nothing) and body, joined by line feeds.",
		)
	}

	call, cancel := request.NewCall(c).Within(g.Config.Payments.Deadline - request.AnswerMargin)
	defer cancel()
	fresh, err := g.Ledger.Nonces.Spend(call, who.Name, nonce, signedAt.Add(2*signatureWindow))
	if err == nil && !fresh {
		return request.Problemf(http.StatusUnauthorized, "This SimShield-Nonce has been used. A resend needs a new nonce and signature.")
	}
	return err
}
