package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
)

func importCommand() *cobra.Command {
	var options curation.ImportOptions
	var columns []string
	command := remote("import FILE…", "Add or update products from JSON, CSV, TSV or XLSX", cobra.MinimumNArgs(1), func(s *session, paths []string) (err error) {
		if options.Columns, err = columnMapping(columns); err != nil {
			return err
		}
		answer, err := s.Upload(s.Context(), "/admin/import", paths, options)
		if err != nil {
			return err
		}
		defer answer.Close()
		report, err := awaitReport(answer, s.ErrOrStderr())
		if err != nil {
			return err
		}
		return showReport(s, report, options.DryRun)
	})
	command.Flags().BoolVar(&options.Replace, "replace", false, "also remove the products that the files do not have")
	addTableFlags(command, &options, &columns)
	return command
}

// addTableFlags adds the flags of a command that reads spreadsheets.
func addTableFlags(command *cobra.Command, options *curation.ImportOptions, columns *[]string) {
	flags := command.Flags()
	flags.BoolVar(&options.DryRun, "dry-run", false, "only print what would change")
	flags.StringArrayVar(columns, "column", nil, "say what a column holds, as `'Header=field'` or 'Header=ignore'")
	flags.StringVar(&options.DateOrder, "date-order", "", "dmy or mdy, for dates such as 01/02/2027")
	flags.StringVar(&options.DecimalMark, "decimal-mark", "", "point or comma, for numbers such as 1.234")
	flags.StringVar(&options.Encoding, "encoding", "", "the files' `CHARSET`, if it is not detected")
	flags.StringVar(&options.Sheet, "sheet", "", "the `NAME` of the workbook's sheet to read")
}

func columnMapping(pairs []string) (map[string]string, error) {
	mapping := map[string]string{}
	for _, pair := range pairs {
		at := strings.LastIndex(pair, "=")
		if at < 0 {
			return nil, fmt.Errorf("--column %q must be written 'Header=field'", pair)
		}
		mapping[pair[:at]] = pair[at+1:]
	}
	return mapping, nil
}

func awaitReport(answer io.Reader, progress io.Writer) (*curation.ImportReport, error) {
	for lines := jsontext.NewDecoder(answer); ; {
		var line struct {
			Progress string                 `json:"progress"`
			Report   *curation.ImportReport `json:"report"`
			Error    *adcp.Error            `json:"adcp_error"`
		}
		switch err := json.UnmarshalDecode(lines, &line); {
		case err != nil:
			return nil, errors.New("the connection broke, so the import was applied whole or not at all; run it again")
		case line.Error != nil:
			return nil, line.Error
		case line.Report != nil:
			return line.Report, nil
		}
		fmt.Fprintln(progress, printable(line.Progress, false))
	}
}

func showReport(s *session, r *curation.ImportReport, dryRun bool) error {
	if s.asJSON {
		if err := printJSON(s.Command, r); err != nil {
			return err
		}
	} else {
		if len(r.UnusedColumns) > 0 {
			s.line("Columns not used: %s", strings.Join(r.UnusedColumns, ", "))
		}
		for _, skipped := range r.Skipped {
			s.line("Skipped: %s", skipped)
		}
		for _, warning := range r.Warnings {
			s.line("Warning: %s", warning)
		}
	}
	if len(r.Problems) > 0 {
		return fmt.Errorf("nothing was changed, because of these problems (%d):\n  %s", len(r.Problems), strings.Join(r.Problems, "\n  "))
	}
	if s.asJSON {
		return nil
	}
	verb := "Imported"
	if dryRun {
		verb = "Dry run, nothing stored"
		for i, ids := range [][]string{r.Added, r.Changed, r.Repriced, r.Removed} {
			for _, id := range ids {
				s.line("%-8s %s", [...]string{"add", "change", "reprice", "remove"}[i], id)
			}
		}
	}
	s.line("%s: %d added, %d changed, %d repriced, %d removed, %d unchanged.", verb, len(r.Added), len(r.Changed), len(r.Repriced), len(r.Removed), r.Unchanged)
	return nil
}

func exportCommand() *cobra.Command {
	var format, output string
	command := remote("export", "Write every product in a form that import reads back", cobra.NoArgs, func(s *session, _ []string) error {
		format = cmp.Or(format, strings.ToLower(strings.TrimPrefix(filepath.Ext(output), ".")), "json")
		return s.download("/admin/export?format="+url.QueryEscape(format), output)
	})
	command.Flags().StringVar(&format, "format", "", "json, jsonl, csv, tsv or xlsx (default: the output's extension, else json)")
	command.Flags().StringVarP(&output, "output", "o", "", "`FILE` to write, in place of standard output")
	return command
}

// download prints when it has no path.
func (s *session) download(route, path string) error {
	body, err := s.Do(s.Context(), http.MethodGet, route, "", nil)
	if err != nil {
		return err
	}
	defer body.Close()
	if path == "" {
		_, err = io.Copy(s.OutOrStdout(), body)
		return err
	}
	return replaceFile(path, func(file io.Writer) error {
		_, err := io.Copy(file, body)
		return err
	})
}

// replaceFile makes a file that only its owner can read, and leaves the old one if write fails.
func replaceFile(path string, write func(io.Writer) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), ".avails-*")
	if err != nil {
		return fmt.Errorf("write %s: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(file.Name())
	if err = errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
