// Package remote is what the commands that talk to a server share: finding it, calling it, and
// printing or saving its answers. It knows no skill and no route by name.
package remote

import (
	"cmp"
	"fmt"
	"os"

	"github.com/go-json-experiment/json"
	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/internal/client"
)

// Session is one run of a command that talks to a server.
type Session struct {
	*cobra.Command
	client.Client
	AsJSON bool
}

// Command returns a command with --url, --token and --json.
func Command(use, short string, args cobra.PositionalArgs, run func(s *Session, args []string) error) *cobra.Command {
	s := &Session{Command: &cobra.Command{Use: use, Short: short, Args: args}}
	s.RunE = func(_ *cobra.Command, args []string) error {
		// The variables are no defaults of the flags, or --help would print the token.
		s.URL = cmp.Or(s.URL, os.Getenv("AVAILS_URL"), "http://127.0.0.1:8080")
		if !s.Flags().Changed("token") {
			s.Token = os.Getenv("AVAILS_TOKEN")
		}
		return run(s, args)
	}
	s.Flags().StringVar(&s.URL, "url", "", "the server's `URL` (AVAILS_URL; default http://127.0.0.1:8080)")
	s.Flags().StringVar(&s.Token, "token", "", "bearer `TOKEN` (AVAILS_TOKEN)")
	s.Flags().BoolVar(&s.AsJSON, "json", false, "print JSON")
	return s.Command
}

// Group returns a command that only holds others. Unlike cobra's own, it fails on an unknown one.
func Group(use, short string, commands ...*cobra.Command) *cobra.Command {
	group := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs}
	group.RunE = func(*cobra.Command, []string) error { return group.Help() }
	group.AddCommand(commands...)
	return group
}

// Ask calls a skill, and presents its answer.
func Ask[T any](s *Session, skill string, input any, show func(*Session, T)) error {
	reply, err := s.Call(s.Context(), "", skill, input)
	if err != nil {
		return err
	}
	return Present(s, reply, show)
}

// Present prints an answer: as it came with --json, and else by show. It returns a refusal as its error.
func Present[T any](s *Session, reply client.Reply, show func(*Session, T)) error {
	var unprinted error
	if s.AsJSON {
		unprinted = s.PrintJSON(reply.Payload)
	}
	if reply.Error != nil {
		return reply.Error
	}
	if s.AsJSON {
		return unprinted
	}
	var answer T
	if err := json.Unmarshal(reply.Payload, &answer); err != nil {
		return err
	}
	show(s, answer)
	return nil
}

// Say returns a show that prints one line, whatever the answer.
func Say(format string, args ...any) func(*Session, struct{}) {
	return func(s *Session, _ struct{}) { s.Line(format, args...) }
}

// Line prints text that is safe for a terminal, and ends the line.
func (s *Session) Line(format string, args ...any) {
	fmt.Fprintln(s.OutOrStdout(), terminal.Printable(fmt.Sprintf(format, args...)))
}

// Table prints rows under a header whose names are separated by commas.
func (s *Session) Table(header string, rows [][]string) {
	terminal.Table(s.OutOrStdout(), header, rows)
}

// PrintJSON prints a value, indented.
func (s *Session) PrintJSON(value any) error { return terminal.JSON(s.OutOrStdout(), value) }
