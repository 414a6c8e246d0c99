package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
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

func addSettingsFlags(flags *pflag.FlagSet) {
	flags.Bool("demo", false, "run a fictional publisher, on loopback, with well-known tokens")
	flags.Bool("sandbox", false, "allow sandbox accounts and AdCP's test controller; never with real inventory")
	flags.Bool("pull-model", false, "download the embedding models in the background if they are absent, about 920 MB")
	flags.String("config", "", "settings `FILE` (default "+defaultConfigFile+", if it exists and this is no demo)")
	for _, flag := range textFlags {
		flags.String(flag.name, "", flag.usage)
	}
}

// readSettings lays, one over the other: the defaults, the demo's settings, the
// file, AVAILS_… variables and flags.
func readSettings(flags *pflag.FlagSet) (*config.Config, error) {
	for _, name := range append([]string{"demo", "sandbox", "pull-model", "config"}, textFlagNames()...) {
		variable := "AVAILS_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
		if value := os.Getenv(variable); value != "" && !flags.Changed(name) && flags.Set(name, value) != nil {
			return nil, fmt.Errorf("%s must be true or false", variable)
		}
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
	// A demo must not pick up a real publisher's file by being started beside it.
	if named, _ := flags.GetString("config"); named != "" || !c.Demo {
		path := cmp.Or(named, defaultConfigFile)
		text, err := os.ReadFile(path)
		if err != nil && (named != "" || !errors.Is(err, fs.ErrNotExist)) {
			return nil, err
		}
		if err := c.Read(text); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	for _, flag := range textFlags {
		if value, _ := flags.GetString(flag.name); value != "" {
			*flag.setting(&c) = value
		}
	}
	c.Data = cmp.Or(c.Data, "avails-data")
	return &c, c.Finish()
}

func textFlagNames() (names []string) {
	for _, flag := range textFlags {
		names = append(names, flag.name)
	}
	return names
}
