// Package settings finds a deployment's settings, in flags, variables and a file, and writes the first such file.
// It starts nothing, and leaves what a setting means to package config.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/avails/avails/deploy/demo"
	"github.com/avails/avails/internal/config"
)

const defaultConfigFile = "avails.yaml"

// textFlags are the flags of serve that replace a setting of the file.
var textFlags = []struct {
	name, usage string
	setting     func(*config.Config) *string
}{
	{"listen", "`ADDR` to listen on (default 127.0.0.1:8080)", func(c *config.Config) *string { return &c.Listen }},
	{"public-url", "`URL` that callers use (default: the listen address)", func(c *config.Config) *string { return &c.PublicURL }},
	{"data", "`DIR` for the private Redis and the embedded NATS", func(c *config.Config) *string { return &c.Data }},
	{"redis", "`URL` of a Redis, in place of the private one", func(c *config.Config) *string { return &c.Redis }},
	{"nats", "`URL` of a NATS with JetStream, in place of the embedded one", func(c *config.Config) *string { return &c.NATS }},
	{"role", "`ROLE` of this process: all, api or worker (default all)", func(c *config.Config) *string { return &c.Role }},
}

// AddFlags adds the flags that Read takes.
func AddFlags(flags *pflag.FlagSet) {
	flags.Bool("demo", false, "run a fictional publisher, on loopback, with well-known tokens")
	flags.Bool("sandbox", false, "allow sandbox accounts and AdCP's test controller; never with real inventory")
	flags.Bool("pull-model", false, "download the embedding models in the background if they are absent, about 920 MB")
	flags.String("config", "", "settings `FILE` (default "+defaultConfigFile+", if it exists and this is no demo)")
	for _, flag := range textFlags {
		flags.String(flag.name, "", flag.usage)
	}
}

// AddFlagsShowing is AddFlags for a command on which only some of them bear. Its help shows those alone.
func AddFlagsShowing(flags *pflag.FlagSet, shown ...string) {
	AddFlags(flags)
	for _, name := range flagNames() {
		flags.Lookup(name).Hidden = !slices.Contains(shown, name)
	}
}

func flagNames() []string {
	names := []string{"demo", "sandbox", "pull-model", "config"}
	for _, flag := range textFlags {
		names = append(names, flag.name)
	}
	return names
}

// Read lays, one over the other: the defaults, the demo's settings, the
// file, AVAILS_… variables and flags.
func Read(flags *pflag.FlagSet) (*config.Config, error) {
	if err := takeVariables(flags); err != nil {
		return nil, err
	}
	c := config.Default()
	c.Demo, _ = flags.GetBool("demo")
	c.Sandbox, _ = flags.GetBool("sandbox")
	c.Curation.Embeddings.Pull, _ = flags.GetBool("pull-model")
	if c.Demo {
		if err := c.Read(demo.Settings()); err != nil {
			return nil, err
		}
	}
	named, _ := flags.GetString("config")
	if err := readFile(&c, named); err != nil {
		return nil, err
	}
	for _, flag := range textFlags {
		if value, _ := flags.GetString(flag.name); value != "" {
			*flag.setting(&c) = value
		}
	}
	c.Data = cmp.Or(c.Data, "avails-data")
	return &c, c.Finish()
}

// takeVariables gives each flag that was not set the value of its variable.
func takeVariables(flags *pflag.FlagSet) error {
	for _, name := range flagNames() {
		variable := "AVAILS_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
		value := os.Getenv(variable)
		if value == "" || flags.Changed(name) {
			continue
		}
		if err := flags.Set(name, value); err != nil {
			return fmt.Errorf("%s must be true or false", variable)
		}
	}
	return nil
}

// readFile lays the named file over c, or else the default one if it exists.
func readFile(c *config.Config, named string) error {
	// A demo must not pick up a real publisher's file by being started beside it.
	if named == "" && c.Demo {
		return nil
	}
	path := cmp.Or(named, defaultConfigFile)
	text, err := os.ReadFile(path)
	mayBeAbsent := named == "" && errors.Is(err, fs.ErrNotExist)
	if err != nil && !mayBeAbsent {
		return err
	}
	if err := c.Read(text); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
