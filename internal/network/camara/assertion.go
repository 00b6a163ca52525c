package camara

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rsa"
	"errors"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
)

// assertionLifetime only has to cover one request, and two clocks that differ.
const assertionLifetime = 2 * time.Minute

var errKeyKind = errors.New("must be an unencrypted private key in PEM form: RSA of 2048 bits or more, or ECDSA on P-256")

// ParsePrivateKey reads the key with which an application signs its assertions.
func ParsePrivateKey(pem string) (key crypto.Signer, err error) {
	key, err = jwt.ParseRSAPrivateKeyFromPEM([]byte(pem))
	if err != nil {
		key, err = jwt.ParseECPrivateKeyFromPEM([]byte(pem))
		if err != nil {
			return nil, errKeyKind
		}
	}
	_, err = signingMethod(key)
	return key, err
}

func signingMethod(key crypto.Signer) (jwt.SigningMethod, error) {
	switch key := key.(type) {
	case *rsa.PrivateKey:
		if key.N.BitLen() >= 2048 {
			return jwt.SigningMethodRS256, nil
		}
	case *ecdsa.PrivateKey:
		if key.Curve == elliptic.P256() {
			return jwt.SigningMethodES256, nil
		}
	}
	return nil, errKeyKind
}

// assert signs a statement for one endpoint (RFC 7523).
func (c Credentials) assert(audience string, claims jwt.MapClaims) (string, error) {
	method, err := signingMethod(c.PrivateKey)
	if err != nil {
		return "", err
	}
	now := time.Now()
	claims["iss"], claims["aud"], claims["jti"] = c.ClientID, audience, uuid.NewString()
	// An assertion from the future is refused, and our clock may be ahead of the provider's.
	claims["iat"], claims["exp"] = now.Add(-30*time.Second).Unix(), now.Add(assertionLifetime).Unix()
	token := jwt.NewWithClaims(method, claims)
	if c.KeyID != "" {
		token.Header["kid"] = c.KeyID
	}
	return token.SignedString(c.PrivateKey)
}
