package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"
	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/avails/avails/internal/client"
	"github.com/avails/avails/internal/shape"
)

// session is one run of a command that talks to a server.
type session struct {
	*cobra.Command
	client.Client
	asJSON bool
}

// remote returns a command with --url, --token and --json.
func remote(use, short string, args cobra.PositionalArgs, run func(s *session, args []string) error) *cobra.Command {
	s := &session{Command: &cobra.Command{Use: use, Short: short, Args: args}}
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
	s.Flags().BoolVar(&s.asJSON, "json", false, "print JSON")
	return s.Command
}

// ask calls a skill and shows its answer: as it came with --json, and else by show.
func ask[T any](s *session, skill string, input any, show func(T)) error {
	reply, err := s.Call(s.Context(), "", skill, input)
	if err != nil {
		return err
	}
	return present(s, reply, show)
}

func present[T any](s *session, reply client.Reply, show func(T)) error {
	var err error
	if s.asJSON {
		err = printJSON(s.Command, reply.Payload)
	}
	if reply.Error != nil {
		return reply.Error
	}
	if s.asJSON {
		return err
	}
	var answer T
	if err = json.Unmarshal(reply.Payload, &answer); err == nil {
		show(answer)
	}
	return err
}

// say returns a show that prints one line, whatever the answer.
func (s *session) say(format string, args ...any) func(struct{}) {
	return func(struct{}) { s.line(format, args...) }
}

func (s *session) line(format string, args ...any) {
	fmt.Fprintln(s.OutOrStdout(), printable(fmt.Sprintf(format, args...), true))
}

// table prints rows under a header whose names are separated by commas.
func (s *session) table(header string, rows [][]string) {
	w := tabwriter.NewWriter(s.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, strings.ReplaceAll(header, ",", "\t"))
	for _, row := range rows {
		for i, cell := range row {
			row[i] = printable(cell, false)
		}
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush()
}

// printable keeps what others wrote from steering the terminal.
func printable(text string, lines bool) string {
	return strings.Map(func(r rune) rune {
		if (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) && (r != '\n' || !lines) {
			return ' '
		}
		return r
	}, text)
}

func printJSON(command *cobra.Command, value any) error {
	text, err := json.Marshal(value, jsontext.WithIndent("  "))
	if err == nil {
		_, err = fmt.Fprintf(command.OutOrStdout(), "%s\n", text)
	}
	return err
}

// jsonArgument reads JSON given inline, from a file as @FILE, or from standard input as -.
func jsonArgument(s *session, argument string) (jsontext.Value, error) {
	text, err := []byte(argument), error(nil)
	if path, named := strings.CutPrefix(argument, "@"); named {
		text, err = os.ReadFile(path)
	} else if argument == "-" {
		text, err = io.ReadAll(s.InOrStdin())
	}
	if err != nil {
		return nil, err
	}
	// Windows saves with a byte-order mark, and PowerShell in UTF-16.
	text, _, _ = transform.Bytes(textunicode.BOMOverride(transform.Nop), text)
	if _, fault := shape.Parse(text); fault != nil {
		return nil, fmt.Errorf("the argument %s", fault.Message)
	}
	return text, nil
}

func when(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Local().Format("2006-01-02 15:04 MST")
}
