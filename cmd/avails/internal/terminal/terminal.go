// Package terminal turns values into text for a person's terminal. It knows nothing of commands or servers.
package terminal

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/inert"
)

// Printable keeps what others wrote from steering the terminal. Line breaks stay.
func Printable(text string) string { return inert.Text(text) }

// OneLine is Printable for text that must not start a line of its own.
func OneLine(text string) string { return strings.ReplaceAll(Printable(text), "\n", " ") }

// Table prints rows under a header whose names are separated by commas.
func Table(out io.Writer, header string, rows [][]string) {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, strings.ReplaceAll(header, ",", "\t"))
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = OneLine(cell)
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	_ = w.Flush()
}

// JSON prints a value, indented.
func JSON(out io.Writer, value any) error {
	text, err := json.Marshal(value, jsontext.WithIndent("  "))
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "%s\n", inert.JSON(string(text)))
	return err
}

// When returns a time in the local zone, or "" for none.
func When(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Local().Format("2006-01-02 15:04 MST")
}
