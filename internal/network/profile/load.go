package profile

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"simshield/internal/payment"
	"simshield/internal/risk"
)

//go:embed builtin/*.yaml
var builtIn embed.FS

// The two built-in profiles that other settings imply.
const (
	Standard = "camara"
	Nokia    = "nokia"
)

// Names lists the built-in profiles.
func Names() (names []string) {
	entries, _ := builtIn.ReadDir("builtin") // the folder is compiled in
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".yaml"))
	}
	return names
}

// Named gives one of the profiles in Names, and panics for any other.
func Named(name string) Profile { return mustParse(name, standard()) }

// standard is CAMARA's own dialect, which gives every other profile its defaults.
var standard = sync.OnceValue(func() Profile {
	blank := Profile{APIs: map[payment.Check]API{}}
	for _, api := range append(risk.AllCalls(), SIMSwapEvents, Geofencing) {
		blank.APIs[api] = API{Number: TopLevel, Shape: CAMARA}
	}
	return mustParse(Standard, blank)
})

func mustParse(name string, defaults Profile) Profile {
	data, err := builtIn.ReadFile("builtin/" + name + ".yaml")
	if err != nil {
		panic(err)
	}
	p, err := parse(data, defaults)
	if err != nil {
		panic(fmt.Errorf("the built-in profile %s is invalid: %w", name, err))
	}
	return p
}

// Load gives a built-in profile by its name, or else reads a file.
func Load(nameOrPath string) (Profile, error) {
	if name := strings.ToLower(nameOrPath); slices.Contains(Names(), name) {
		return Named(name), nil
	}
	data, err := os.ReadFile(nameOrPath)
	if errors.Is(err, fs.ErrNotExist) {
		return Profile{}, fmt.Errorf("%q is no file, and none of %s", nameOrPath, strings.Join(Names(), ", "))
	}
	if err != nil {
		return Profile{}, err
	}
	p, err := Parse(data)
	if err != nil {
		return Profile{}, fmt.Errorf("%s: %w", nameOrPath, err)
	}
	return p, nil
}

// Parse reads a profile. An API with no path is off; all else that is left out is as CAMARA has it.
func Parse(data []byte) (Profile, error) { return parse(data, standard()) }
