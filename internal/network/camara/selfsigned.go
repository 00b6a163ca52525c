package camara

import (
	"crypto/rsa"
	"errors"
	"net/http"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"simshield/internal/payment"
)

// selfSigned signs a token for each call with the application's own key, as Vonage wants.
type selfSigned struct{ Credentials }

func (s selfSigned) validate() error {
	if _, isRSA := s.PrivateKey.(*rsa.PrivateKey); !isRSA || s.ClientID == "" {
		return errors.New("it needs the application's id as its client id, and the application's RSA private key")
	}
	return nil
}

func (selfSigned) namesNumber() bool { return false }

func (s selfSigned) sign(req *http.Request, _ access) *Failure {
	now := time.Now()
	token, err := jwt.NewWithClaims(jwt.SigningMethodRS256, jwt.MapClaims{
		"application_id": s.ClientID, "jti": uuid.NewString(),
		// Our clock may be ahead of the provider's.
		"iat": now.Add(-30 * time.Second).Unix(), "exp": now.Add(assertionLifetime).Unix(),
	}).SignedString(s.PrivateKey)
	if err != nil {
		return &Failure{Reason: payment.Refused}
	}
	req.Header.Set("Authorization", "Bearer "+token)
	return nil
}

func (selfSigned) renew(*http.Request, int, access) bool { return false }

func (s selfSigned) each() []authenticator { return []authenticator{s} }
