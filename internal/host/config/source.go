package config

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"simshield/internal/files"
	"simshield/internal/files/scalar"
)

// source reads settings by name, and collects what is wrong with them. An
// empty value is an absent one.
type source struct {
	values   map[string]string
	asked    map[string]bool
	problems []error
	// files holds what each setting that ends in _FILE was read as.
	files map[string]string
}

func newSource(values map[string]string) *source {
	return &source{values: values, asked: map[string]bool{}, files: map[string]string{}}
}

func (s *source) refuse(name, format string, args ...any) {
	s.problems = append(s.problems, fmt.Errorf("%s "+format, append([]any{name}, args...)...))
}

func (s *source) text(name, fallback string) string {
	s.asked[name] = true
	if value := strings.TrimSpace(s.values[name]); value != "" {
		return value
	}
	return fallback
}

// secret reads NAME, or the file that NAME_FILE names.
func (s *source) secret(name string) string {
	value, path := s.text(name, ""), s.text(name+"_FILE", "")
	if path == "" {
		return value
	}
	if value != "" {
		s.refuse(name, "and %s_FILE are both set; keep one", name)
	}
	data, err := os.ReadFile(path)
	s.files[name+"_FILE"] = string(data)
	if err == nil {
		value, err = files.Text(data, "")
	}
	value = strings.TrimSpace(value)
	if err == nil && value == "" {
		err = errors.New("the file is empty")
	}
	if err != nil {
		s.refuse(name+"_FILE", "cannot be read: %v", err)
	}
	return value
}

// parsed converts a value, and blames its setting for a failure. An absent value gives the zero T.
func parsed[T any](s *source, name, value string, parse func(string) (T, error)) (result T) {
	if value == "" {
		return result
	}
	result, err := parse(value)
	if err != nil {
		s.refuse(name, "%v", err)
	}
	return result
}

func (s *source) flag(name string, fallback bool) bool {
	return parsed(s, name, s.text(name, strconv.FormatBool(fallback)), scalar.Bool)
}

func (s *source) duration(name, fallback string, least, most time.Duration) time.Duration {
	return parsed(s, name, s.text(name, fallback), func(text string) (time.Duration, error) {
		return scalar.DurationBetween(text, least, most)
	})
}

func (s *source) count(name string, fallback int) int {
	return parsed(s, name, s.text(name, strconv.Itoa(fallback)), func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < 0 {
			return 0, fmt.Errorf("must be a whole number, 0 or more, not %q", text)
		}
		return n, nil
	})
}

// choice reads one of some words. The first is the default.
func (s *source) choice(name string, words ...string) string {
	word := strings.ToLower(s.text(name, words[0]))
	if !slices.Contains(words, word) {
		s.refuse(name, "must be one of %s, not %q", strings.Join(words, ", "), word)
	}
	return word
}

func (s *source) address(name, fallback string) string {
	return parsed(s, name, s.text(name, fallback), func(text string) (string, error) {
		_, port, err := net.SplitHostPort(text)
		if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
			return "", fmt.Errorf("must be host:port, such as 127.0.0.1:8080, not %q", text)
		}
		return text, nil
	})
}

func (s *source) url(name, fallback string) string {
	return strings.TrimRight(parsed(s, name, s.text(name, fallback), parseHTTPURL), "/")
}

// parseHTTPURL does not repeat the value in its error: a URL may hold a password.
func parseHTTPURL(text string) (string, error) {
	u, err := url.Parse(text)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" {
		return "", errors.New("must be a URL that starts with http:// or https://")
	}
	return u.String(), nil
}

// certificate reads PREFIX_CERT and PREFIX_KEY, in PEM form. With neither, it gives nil.
func (s *source) certificate(prefix string) []tls.Certificate {
	cert, key := s.secret(prefix+"_CERT"), s.secret(prefix+"_KEY")
	if cert == "" && key == "" {
		return nil
	}
	certificate, err := tls.X509KeyPair([]byte(cert), []byte(key))
	if err != nil {
		s.refuse(prefix+"_CERT_FILE", "and %s_KEY_FILE must be a certificate and its key, in PEM form: %v", prefix, err)
	}
	return []tls.Certificate{certificate}
}

// pair is one name:value entry of a list.
type pair struct{ name, value string }

// pairs reads name:value entries, separated by commas or line breaks.
func (s *source) pairs(setting, list, form string) []pair {
	return s.pairsOf(setting, entries(list), form)
}

func entries(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == '\n' })
}

func (s *source) pairsOf(setting string, entries []string, form string) []pair {
	var found []pair
	for _, entry := range entries {
		if strings.TrimSpace(entry) == "" {
			continue
		}
		name, value, _ := strings.Cut(entry, ":")
		// A name is the same however its accents were typed; a secret is its bytes.
		name, value = norm.NFC.String(strings.TrimSpace(name)), strings.TrimSpace(value)
		if name == "" || value == "" {
			s.refuse(setting, "must be %s,%s; entry %d is not", form, form, len(found)+1)
			return nil
		}
		found = append(found, pair{name, value})
	}
	return found
}

// IsLoopback reports whether a host, with or without a port, is this machine only.
func IsLoopback(address string) bool {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		host = strings.Trim(address, "[]")
	}
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

func isLocalURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && IsLoopback(u.Host)
}
