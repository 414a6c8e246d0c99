package settings_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/spf13/pflag"

	"github.com/avails/avails/cmd/avails/internal/settings"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/testing/check"
)

// inEmptyFolder also clears the developer's own variables.
func inEmptyFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AVAILS_") {
			t.Setenv(name, "")
		}
	}
}

func try(args ...string) (*config.Config, error) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	settings.AddFlags(flags)
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	return settings.Read(flags)
}

func read(t *testing.T, args ...string) *config.Config {
	t.Helper()
	c, err := try(args...)
	check.Must(t, err)
	return c
}

func TestAFlagWinsOverAVariableAndThatOverTheFile(t *testing.T) {
	inEmptyFolder(t)
	check.Equal(t, "the default", read(t).Data, "avails-data")
	check.Equal(t, "the demo's", read(t, "--demo").Data, "avails-demo")
	check.Must(t, os.WriteFile("avails.yaml", []byte("data: file"), 0o600))
	check.Equal(t, "the file's", read(t).Data, "file")
	check.Equal(t, "a demo beside a publisher's file", read(t, "--demo").Data, "avails-demo")
	both := read(t, "--demo", "--config", "avails.yaml")
	check.Equal(t, "a demo that names the file", both.Data+", "+both.Publisher.Name, "file, Larkspur Media")
	t.Setenv("AVAILS_DATA", "variable")
	check.Equal(t, "the variable's", read(t).Data, "variable")
	check.Equal(t, "the flag's", read(t, "--data", "flag").Data, "flag")

	t.Setenv("AVAILS_PULL_MODEL", "true")
	check.Equal(t, "a switch's variable", read(t).Curation.Embeddings.Pull, true)
	check.Equal(t, "a switch that its flag turns off", read(t, "--pull-model=false").Curation.Embeddings.Pull, false)
}

func TestAnErrorSaysWhereTheSettingCameFrom(t *testing.T) {
	inEmptyFolder(t)
	refused := func(says string, args ...string) {
		t.Helper()
		if _, err := try(args...); !strings.Contains(fmt.Sprint(err), says) {
			t.Errorf("%v gave %v, want %s", args, err, says)
		}
	}
	check.Must(t, os.WriteFile("bad.yaml", []byte("publisher:\n  name: News\n  currancy: EUR\n"), 0o600))
	refused(`bad.yaml: line 3: unknown key "currancy"`, "--config", "bad.yaml")
	refused("absent.yaml: no such file", "--config", "absent.yaml")
	refused("loopback only", "--demo", "--listen", "192.0.2.1:1")
	refused("needs --redis and --nats", "--demo", "--role", "worker")
	t.Setenv("AVAILS_DEMO", "yes")
	refused("AVAILS_DEMO must be true or false")
}

func TestInitKeepsOnlyTheTokensDigestAndReplacesNoFile(t *testing.T) {
	inEmptyFolder(t)
	var out strings.Builder
	command := settings.InitCommand()
	command.SilenceErrors, command.SilenceUsage = true, true
	command.SetOut(&out)
	command.SetArgs([]string{"--name", `The "News": #1`, "--json"})
	check.Must(t, command.Execute())
	check.Equal(t, "a second run", fmt.Sprint(command.Execute()), "avails.yaml exists already; move it, or name another file")

	var printed struct {
		Token string `json:"token"`
	}
	check.Must(t, json.Unmarshal([]byte(out.String()), &printed))
	c := read(t)
	check.Equal(t, "the name", c.Publisher.Name, `The "News": #1`)
	check.Equal(t, "the digest", c.AdminTokenSHA256, fmt.Sprintf("%x", sha256.Sum256([]byte(printed.Token))))
}
