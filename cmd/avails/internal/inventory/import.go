// Package inventory has the commands that change what is on sale: products, singly and by the file, and dated prices.
// It sends files as they are, and leaves reading them to the server.
package inventory

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/argument"
	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/client"
)

// ImportCommand returns `avails import`.
func ImportCommand() *cobra.Command {
	var sheets argument.Sheets
	var replace bool
	run := func(s *remote.Session, paths []string) error {
		options, err := sheets.Options()
		if err != nil {
			return err
		}
		options.Replace = replace
		report, err := Import(s.Context(), s.Client, paths, options, s.ErrOrStderr())
		if err != nil {
			return err
		}
		return showReport(s, report, options.DryRun)
	}
	command := remote.Command("import FILE…", "Add or update products from JSON, CSV, TSV or XLSX", cobra.MinimumNArgs(1), run)
	command.Flags().BoolVar(&replace, "replace", false, "also remove the products that the files do not have")
	sheets.AddFlags(command.Flags())
	return command
}

// Import uploads files, and prints the server's progress until it has the report.
func Import(
	ctx context.Context, admin client.Client, paths []string, options curation.ImportOptions, progress io.Writer,
) (*curation.ImportReport, error) {
	answer, err := admin.Upload(ctx, "/admin/import", paths, options)
	if err != nil {
		return nil, err
	}
	defer answer.Close()
	return awaitReport(answer, progress)
}

func awaitReport(answer io.Reader, progress io.Writer) (*curation.ImportReport, error) {
	lines := jsontext.NewDecoder(answer)
	for {
		var line struct {
			Progress string                 `json:"progress"`
			Report   *curation.ImportReport `json:"report"`
			Error    *adcp.Error            `json:"adcp_error"`
		}
		err := json.UnmarshalDecode(lines, &line)
		switch {
		case err != nil:
			return nil, errors.New("the connection broke, so the import was applied whole or not at all; run it again")
		case line.Error != nil:
			return nil, line.Error
		case line.Report != nil:
			return line.Report, nil
		}
		fmt.Fprintln(progress, terminal.OneLine(line.Progress))
	}
}

func showReport(s *remote.Session, r *curation.ImportReport, dryRun bool) error {
	if s.AsJSON {
		if err := s.PrintJSON(r); err != nil {
			return err
		}
	} else {
		if len(r.UnusedColumns) > 0 {
			s.Line("Columns not used: %s", strings.Join(r.UnusedColumns, ", "))
		}
		for _, skipped := range r.Skipped {
			s.Line("Skipped: %s", skipped)
		}
		for _, warning := range r.Warnings {
			s.Line("Warning: %s", warning)
		}
	}
	if len(r.Problems) > 0 {
		return fmt.Errorf("nothing was changed, because of these problems (%d):\n  %s", len(r.Problems), strings.Join(r.Problems, "\n  "))
	}
	if s.AsJSON {
		return nil
	}
	verb := "Imported"
	if dryRun {
		verb = "Dry run, nothing stored"
		listChanges(s, "add", r.Added)
		listChanges(s, "change", r.Changed)
		listChanges(s, "reprice", r.Repriced)
		listChanges(s, "remove", r.Removed)
	}
	s.Line("%s: %d added, %d changed, %d repriced, %d removed, %d unchanged.",
		verb, len(r.Added), len(r.Changed), len(r.Repriced), len(r.Removed), r.Unchanged)
	return nil
}

func listChanges(s *remote.Session, verb string, ids []string) {
	for _, id := range ids {
		s.Line("%-8s %s", verb, id)
	}
}

// ExportCommand returns `avails export`.
func ExportCommand() *cobra.Command {
	var format, output string
	export := func(s *remote.Session, _ []string) error {
		return s.Download("/admin/export?format="+url.QueryEscape(argument.Format(format, output, "json")), output)
	}
	command := remote.Command("export", "Write every product in a form that import reads back", cobra.NoArgs, export)
	command.Flags().StringVar(&format, "format", "", "json, jsonl, csv, tsv or xlsx (default: the output's extension, else json)")
	command.Flags().StringVarP(&output, "output", "o", "", "`FILE` to write, in place of standard output")
	return command
}
