// Package argument reads what people type after a command: JSON, numbers, and how to read or write a sheet.
// It calls no server.
package argument

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// JSON reads JSON given inline, from a file as @FILE, or from standard input as -.
func JSON(stdin io.Reader, argument string) (jsontext.Value, error) {
	text, err := content(stdin, argument)
	if err != nil {
		return nil, err
	}
	// Windows saves with a byte-order mark, and PowerShell in UTF-16.
	text, _, _ = transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	if _, fault := shape.Parse(text); fault != nil {
		return nil, fmt.Errorf("the argument %s", fault.Message)
	}
	return text, nil
}

func content(stdin io.Reader, argument string) ([]byte, error) {
	if path, named := strings.CutPrefix(argument, "@"); named {
		return os.ReadFile(path)
	}
	if argument == "-" {
		return io.ReadAll(stdin)
	}
	return []byte(argument), nil
}

// Number reads a decimal, exactly.
func Number(text string) (*adcp.Decimal, error) {
	var n adcp.Decimal
	if text == "null" || n.UnmarshalJSON([]byte(text)) != nil {
		return nil, fmt.Errorf("%q is not a number such as 12.5", text)
	}
	return &n, nil
}

// Format returns the format that was named, or else the output file's extension, or else the usual one.
func Format(named, output, usual string) string {
	extension := strings.TrimPrefix(filepath.Ext(output), ".")
	return cmp.Or(named, strings.ToLower(extension), usual)
}

// Sheets holds the flags of a command that reads spreadsheets.
type Sheets struct {
	options curation.ImportOptions
	columns []string
}

// AddFlags adds those flags to a command's.
func (s *Sheets) AddFlags(flags *pflag.FlagSet) {
	flags.BoolVar(&s.options.DryRun, "dry-run", false, "only print what would change")
	flags.StringArrayVar(&s.columns, "column", nil, "say what a column holds, as `'Header=field'` or 'Header=ignore'")
	flags.StringVar(&s.options.DateOrder, "date-order", "", "dmy or mdy, for dates such as 01/02/2027")
	flags.StringVar(&s.options.DecimalMark, "decimal-mark", "", "point or comma, for numbers such as 1.234")
	flags.StringVar(&s.options.Encoding, "encoding", "", "the files' `CHARSET`, if it is not detected")
	flags.StringVar(&s.options.Sheet, "sheet", "", "the `NAME` of the workbook's sheet to read")
}

// Options returns what the flags say.
func (s *Sheets) Options() (curation.ImportOptions, error) {
	options := s.options
	options.Columns = map[string]string{}
	for _, pair := range s.columns {
		at := strings.LastIndex(pair, "=")
		if at < 0 {
			return options, fmt.Errorf("--column %q must be written 'Header=field'", pair)
		}
		options.Columns[pair[:at]] = pair[at+1:]
	}
	return options, nil
}
