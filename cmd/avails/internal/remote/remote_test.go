package remote_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/client"
	"github.com/avails/avails/internal/testing/check"
)

// run executes a command that does what is given, and returns what it printed.
func run(do func(*remote.Session) error, args ...string) (string, error) {
	var out strings.Builder
	command := remote.Command("test", "", cobra.NoArgs, func(s *remote.Session, _ []string) error { return do(s) })
	command.SilenceErrors, command.SilenceUsage = true, true
	command.SetOut(&out)
	command.SetArgs(append([]string{}, args...))
	err := command.Execute()
	return out.String(), err
}

func TestFlagsWinOverVariables(t *testing.T) {
	target := func(args ...string) string {
		printed, err := run(func(s *remote.Session) error { s.Line("%s %s", s.URL, s.Token); return nil }, args...)
		check.Must(t, err)
		return strings.TrimSpace(printed)
	}
	t.Setenv("AVAILS_URL", "")
	t.Setenv("AVAILS_TOKEN", "")
	check.Equal(t, "neither", target(), "http://127.0.0.1:8080")
	t.Setenv("AVAILS_URL", "variable")
	t.Setenv("AVAILS_TOKEN", "s3cret")
	check.Equal(t, "variables", target(), "variable s3cret")
	check.Equal(t, "both", target("--url", "flag", "--token", "other"), "flag other")
	check.Equal(t, "an empty --token", target("--token", ""), "variable")
	check.Equal(t, "the help shows the token", strings.Contains(target("--help"), "s3cret"), false)
}

func TestARefusalIsAnErrorAndIsPrintedOnlyAsJSON(t *testing.T) {
	for _, c := range []struct {
		refusal *adcp.Error
		flag    string
		want    string
	}{
		{nil, "--json=false", "Done.\n"},
		{nil, "--json", "{\n  \"price\": 1.10\n}\n"},
		{adcp.Invalid("price", "no"), "--json=false", ""},
		{adcp.Invalid("price", "no"), "--json", "{\n  \"price\": 1.10\n}\n"},
	} {
		reply := client.Reply{Payload: []byte(`{"price":1.10}`), Error: c.refusal}
		printed, err := run(func(s *remote.Session) error { return remote.Present(s, reply, remote.Say("Done.")) }, c.flag)
		check.Equal(t, "the output", printed, c.want)
		check.Equal(t, "fails", err != nil, c.refusal != nil)
	}
}

func TestAGroupRefusesAnUnknownCommand(t *testing.T) {
	root := &cobra.Command{SilenceErrors: true, SilenceUsage: true}
	root.AddCommand(remote.Group("token", "", &cobra.Command{Use: "list"}))
	root.SetArgs([]string{"token", "lust"})
	check.Equal(t, "refused", strings.Contains(fmt.Sprint(root.Execute()), `unknown command "lust"`), true)
}

func TestAFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "backup")
	for _, c := range []struct {
		text    string
		failure error
	}{{"whole", nil}, {"half", io.ErrUnexpectedEOF}} {
		err := remote.ReplaceFile(path, func(file io.Writer) error {
			fmt.Fprint(file, c.text)
			return c.failure
		})
		check.Equal(t, "the error is the writer's", errors.Is(err, c.failure), true)
		text, _ := os.ReadFile(path)
		check.Equal(t, "the file", string(text), "whole")
	}
	left, err := os.ReadDir(folder)
	check.Must(t, err)
	check.Equal(t, "files", len(left), 1)
	info, err := left[0].Info()
	check.Must(t, err)
	check.Equal(t, "the mode", info.Mode().Perm(), 0o600)
}
