// Package config reads the settings, from the environment and from .env. A bad
// value is an error that names its setting and how to fix it.
package config

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"simshield/internal/chat/assistant"
	"simshield/internal/files/scalar"
	"simshield/internal/host/tracing"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
	"simshield/internal/wire/webhook"
)

// Config is every setting, checked.
type Config struct {
	Mode     payment.Mode
	HTTP     HTTP
	Payments Payments
	Hooks    Hooks
	Storage  Storage
	Temporal Temporal
	Operator Operator
	Telegram Telegram
	Channels Channels
	Webhooks webhook.Endpoints
	// Model is nil when none is set.
	Model   *assistant.ModelConfig
	Sandbox Sandbox
	Log     Log
	Tracing tracing.Config
	// Warnings are worth logging, but stop nothing.
	Warnings []string
	// Notices go in the banner of a program that has started.
	Notices []string

	files *secretFiles
}

// Payments is how payments are read and decided.
type Payments struct {
	Deadline, ClarifyTimeout, ReviewTimeout time.Duration
	Policy                                  risk.Policy
	Shadow                                  *risk.Policy
	// Pinned means that SIMSHIELD_POLICY is set, and wins over any published policy.
	Pinned bool
	// MaxBacklog is the most answered sales that may lack their workflow. With 0, every sale waits for its own.
	MaxBacklog              int
	Queued                  bool
	IDCheck, RequireConsent bool
	// Monitored names the merchants in monitor mode, or holds "*" for all.
	Monitored       []string
	DefaultRegion   string
	DefaultCurrency payment.Currency
}

// Monitors reports whether a merchant is in monitor mode.
func (p Payments) Monitors(merchant string) bool {
	return slices.Contains(p.Monitored, "*") || slices.Contains(p.Monitored, merchant)
}

// Sandbox is where the simulators are: at URL, or else in this process.
type Sandbox struct {
	URL     string
	Addr    string
	Latency time.Duration
}

// Log is how the program logs.
type Log struct {
	Level slog.Level
	JSON  bool
}

// Load reads the settings. The environment, given as os.Environ gives it, wins over the file.
func Load(environ []string, dotenv string) (Config, error) {
	inFile, err := readDotenv(dotenv)
	if err != nil {
		return Config{}, err
	}
	s := newSource(maps.Clone(inFile))
	for _, entry := range environ {
		if name, value, _ := strings.Cut(entry, "="); value != "" {
			s.values[name] = value
		}
	}

	cfg := s.config()
	if len(s.files) > 0 {
		cfg.files = &secretFiles{values: s.values, read: s.files}
	}
	for _, name := range slices.Sorted(maps.Keys(inFile)) {
		if strings.HasPrefix(name, "SIMSHIELD_") && !s.asked[name] {
			cfg.Warnings = append(cfg.Warnings, fmt.Sprintf("%s in %s is not a setting, and is ignored", name, dotenv))
		}
	}
	if cfg.Mode == payment.Live && !strings.HasPrefix(cfg.HTTP.PublicURL, "https://") {
		cfg.Notices = append(cfg.Notices,
			"Number checks and watches need SIMSHIELD_PUBLIC_URL to be an https address that phones and the operator can reach.")
	}
	if names := cfg.Payments.Monitored; len(names) > 0 {
		cfg.Notices = append(cfg.Notices,
			"Monitor mode is on for "+strings.Join(names, ", ")+": every payment there is approved, and wouldBe holds the real decision.")
	}
	return cfg, errors.Join(s.problems...)
}

func (s *source) config() Config {
	cfg := Config{Mode: payment.Sandbox, Operator: s.operator()}
	if cfg.Operator.Live() {
		cfg.Mode = payment.Live
	}
	cfg.HTTP = s.http(cfg.Mode)
	cfg.Operator.dropUnreachableNumberChecks(cfg.HTTP.PublicURL)
	cfg.Payments = s.payments()
	cfg.Operator.Timeouts = s.operatorTimeouts(cfg.Payments.Deadline)
	cfg.Hooks = s.hooks()
	callers := cfg.Hooks.callers(cfg.HTTP.Keys)
	cfg.Payments.Monitored = s.monitored(callers, cfg.Hooks)
	cfg.Operator.Prices, cfg.Operator.DailyLimit = s.prices(cfg.Payments.DefaultCurrency), s.count("SIMSHIELD_OPERATOR_DAILY_LIMIT", 0)
	cfg.Operator.Prices.PerSegment = parsed(s, "SIMSHIELD_SMS_PRICE", s.text("SIMSHIELD_SMS_PRICE", ""), scalar.Decimal)
	cfg.Storage = s.storage(cfg.Mode)
	cfg.Temporal = s.temporal()
	cfg.Telegram = s.telegram(cfg.HTTP)
	cfg.Webhooks = s.webhooks(callers)
	cfg.Channels = s.channels(&cfg)
	cfg.Model = s.model()
	cfg.Tracing = s.tracing()
	cfg.Sandbox = Sandbox{
		URL:     s.url("SIMSHIELD_SANDBOX_URL", ""),
		Addr:    s.address("SIMSHIELD_SANDBOX_ADDR", "127.0.0.1:8090"),
		Latency: s.duration("SIMSHIELD_SANDBOX_LATENCY", "0", 0, time.Minute),
	}
	cfg.Log.JSON = s.choice("SIMSHIELD_LOG_FORMAT", "text", "json") == "json"
	_ = cfg.Log.Level.UnmarshalText([]byte(s.choice("SIMSHIELD_LOG_LEVEL", "info", "debug", "warn", "error"))) // choice has checked it
	return cfg
}

func (s *source) payments() Payments {
	const day = 24 * time.Hour
	p := Payments{
		Deadline:        s.duration("SIMSHIELD_DEADLINE", "2s", 200*time.Millisecond, 30*time.Second),
		ClarifyTimeout:  s.duration("SIMSHIELD_CLARIFY_TIMEOUT", "2m", time.Second, 36500*day),
		ReviewTimeout:   s.duration("SIMSHIELD_REVIEW_TIMEOUT", "5m", time.Second, day),
		MaxBacklog:      s.count("SIMSHIELD_MAX_BACKLOG", 100_000),
		Policy:          policy.Default(),
		Shadow:          s.policy("SIMSHIELD_SHADOW_POLICY"),
		Queued:          s.choice("SIMSHIELD_ACTIVITY_MODE", "local", "queued") == "queued",
		IDCheck:         s.flag("SIMSHIELD_ID_CHECK", true),
		RequireConsent:  s.flag("SIMSHIELD_REQUIRE_CONSENT", false),
		DefaultRegion:   parsed(s, "SIMSHIELD_DEFAULT_REGION", s.text("SIMSHIELD_DEFAULT_REGION", ""), payment.ParseCountry),
		DefaultCurrency: parsed(s, "SIMSHIELD_DEFAULT_CURRENCY", s.text("SIMSHIELD_DEFAULT_CURRENCY", "EUR"), payment.ParseCurrency),
	}
	if live := s.policy("SIMSHIELD_POLICY"); live != nil {
		p.Policy, p.Pinned = *live, true
	}
	return p
}

// monitored refuses a name with no key: a slip there would put a merchant's tills under real decisions.
func (s *source) monitored(keys []Key, hooks Hooks) (names []string) {
	for name := range strings.SplitSeq(s.text("SIMSHIELD_MONITOR", ""), ",") {
		name = norm.NFC.String(strings.TrimSpace(name))
		if name == "" {
			continue
		}
		if processor, share, found := strings.Cut(name, ":"); found {
			s.monitorShare(hooks, processor, share)
			names = append(names, name)
			continue
		}
		if name != "*" && len(keys) > 0 && !hasMerchant(keys, name) {
			s.refuse("SIMSHIELD_MONITOR", "names %s, who has no key in SIMSHIELD_API_KEYS; list merchants with commas, or * for all", name)
		}
		names = append(names, name)
	}
	return names
}

func (s *source) policy(name string) *risk.Policy {
	return parsed(s, name, s.text(name, ""), func(path string) (*risk.Policy, error) {
		loaded, err := policy.Load(path)
		if err != nil {
			return nil, fmt.Errorf("must name a valid policy file, or a built-in policy: %w", err)
		}
		return &loaded, nil
	})
}
