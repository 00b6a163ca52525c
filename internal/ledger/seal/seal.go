// Package seal encrypts personal data and makes keyed hashes of it.
package seal

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"log/slog"
	"strings"

	"simshield/internal/payment"
)

// KeySize is the length of a key in bytes.
const KeySize = 32

// prefix names the format: AES-256-GCM with a random nonce, in URL-safe base64.
const prefix = "sealed.v1."

// ErrWrongKey means that a value was sealed under another key, or altered.
var ErrWrongKey = errors.New("sealed value does not open with this key")

// Key seals values and wraps other keys. It never prints.
type Key struct{ bytes [KeySize]byte }

// NewKey makes a random key.
func NewKey() Key {
	var key Key
	_, _ = rand.Read(key.bytes[:]) // documented never to fail
	return key
}

// ParseKey reads a key from hex or base64.
func ParseKey(text string) (Key, error) {
	text = strings.TrimRight(strings.TrimSpace(text), "=")
	for _, decode := range []func(string) ([]byte, error){
		hex.DecodeString, base64.RawStdEncoding.DecodeString, base64.RawURLEncoding.DecodeString,
	} {
		if raw, err := decode(text); err == nil && len(raw) == KeySize {
			return Key{bytes: [KeySize]byte(raw)}, nil
		}
	}
	return Key{}, errors.New("must be 32 bytes in base64 or hex; make one with `openssl rand -base64 32`")
}

// Export writes the key as ParseKey reads it.
func (k Key) Export() string { return base64.StdEncoding.EncodeToString(k.bytes[:]) }

func (Key) String() string { return "[key]" }

// LogValue keeps the key out of logs.
func (k Key) LogValue() slog.Value { return slog.StringValue(k.String()) }

// Seal encrypts a text. The empty text stays empty.
func (k Key) Seal(text string) payment.Sealed {
	if text == "" {
		return ""
	}
	return payment.Sealed(prefix + base64.RawURLEncoding.EncodeToString(k.aead().Seal(nil, nil, []byte(text), nil)))
}

// Open decrypts what Seal made.
func (k Key) Open(sealed payment.Sealed) (string, error) {
	if sealed == "" {
		return "", nil
	}
	box, err := base64.RawURLEncoding.DecodeString(strings.TrimPrefix(string(sealed), prefix))
	if err != nil {
		return "", ErrWrongKey
	}
	text, err := k.aead().Open(nil, nil, box, nil)
	if err != nil {
		return "", ErrWrongKey
	}
	return string(text), nil
}

// Wrap seals another key.
func (k Key) Wrap(inner Key) payment.Sealed { return k.Seal(string(inner.bytes[:])) }

// Unwrap opens what Wrap made.
func (k Key) Unwrap(wrapped payment.Sealed) (Key, error) {
	raw, err := k.Open(wrapped)
	if err != nil || len(raw) != KeySize {
		return Key{}, ErrWrongKey
	}
	return Key{bytes: [KeySize]byte([]byte(raw))}, nil
}

// Hash is a keyed hash of some values, as 32 hex digits. The purpose keeps
// hashes made for one use from matching those of another.
func (k Key) Hash(purpose string, values ...string) string {
	mac := hmac.New(sha256.New, k.bytes[:])
	for _, value := range append([]string{purpose}, values...) {
		mac.Write(binary.BigEndian.AppendUint64(nil, uint64(len(value))))
		mac.Write([]byte(value))
	}
	return hex.EncodeToString(mac.Sum(nil)[:16])
}

func (k Key) aead() cipher.AEAD {
	block, err := aes.NewCipher(k.bytes[:])
	if err != nil {
		panic(err) // only a wrong key length fails, and the type rules that out
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		panic(err)
	}
	return aead
}
