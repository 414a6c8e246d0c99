package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"
)

// separatorHint is the first line with which Excel is told the separator.
var separatorHint = regexp.MustCompile(`^"?sep=([,;|\t])"?\r?\n`)

func readDelimited(text []byte, o Options) ([]Row, error) {
	returns, feeds := bytes.Count(text, []byte("\r")), bytes.Count(text, []byte("\n"))
	if returns > 2*feeds { // the old Mac OS ends a line with a carriage return alone
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	if hint := separatorHint.FindSubmatch(text); hint != nil {
		return readRecords(text[len(hint[0]):], rune(hint[1][0]), len(text))
	}
	separator, best := ',', score{}
	for _, candidate := range ",;\t|" {
		rows, _ := readRecords(text, candidate, headerRows) // the rows before a fault are enough here
		if _, s := o.findHeader(rows); s.beats(best) {
			separator, best = candidate, s
		}
	}
	return readRecords(text, separator, len(text))
}

func readRecords(text []byte, separator rune, most int) ([]Row, error) {
	rows, err := parseRecords(text, separator, most, false)
	// A quote within a cell, as in 30" spot, is text. Only one that is never closed is a fault.
	if errors.Is(err, csv.ErrBareQuote) || errors.Is(err, csv.ErrQuote) {
		lenient, lenientErr := parseRecords(text, separator, most, true)
		bare := errors.Is(err, csv.ErrBareQuote)
		harmless := !hasLineBreak(lenient) || bare && !swallowsRows(lenient, separator)
		if lenientErr == nil && harmless {
			return lenient, nil
		}
	}
	if parse, ok := errors.AsType[*csv.ParseError](err); ok {
		err = fmt.Errorf("line %d has a quotation mark that is not closed; close it, or double it if it is text", parse.StartLine)
	}
	return rows, err
}

func anyCell(rows []Row, fits func(string) bool) bool {
	for _, row := range rows {
		for _, cell := range row.Cells {
			if fits(cell) {
				return true
			}
		}
	}
	return false
}

func hasLineBreak(rows []Row) bool {
	return anyCell(rows, func(cell string) bool { return strings.Contains(cell, "\n") })
}

// swallowsRows reports whether a cell seems to have run on into the next row.
func swallowsRows(rows []Row, separator rune) bool {
	return anyCell(rows, func(cell string) bool {
		_, rest, broken := strings.Cut(cell, "\n")
		return broken && strings.Count(rest, string(separator)) >= max(len(rows[0].Cells)-1, 1)
	})
}

func parseRecords(text []byte, separator rune, most int, lenient bool) (rows []Row, err error) {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = lenient
	reader.TrimLeadingSpace = separator != '\t'
	breaks := 0 // within cells, which start no new row
	for len(rows) < most {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return rows, err
		}
		line, _ := reader.FieldPos(0)
		number := line - breaks
		for i, cell := range cells {
			breaks += strings.Count(cell, "\n")
			cells[i] = unguard(Trim(cell))
		}
		rows = appendRow(rows, number, cells)
	}
	return rows, nil
}

// looksLikeFormula also holds for a cell that only looks guarded, which must be
// guarded in turn to come back as it was.
func looksLikeFormula(cell string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(cell, "' "))
	return strings.ContainsRune("=+-@\t\r\n＝＋－＠", first)
}

func guard(cell string) string {
	if looksLikeFormula(cell) {
		return "'" + cell
	}
	return cell
}

func unguard(cell string) string {
	if strings.HasPrefix(cell, "'") && looksLikeFormula(cell) {
		return cell[1:]
	}
	// ="00501" is how exports keep Excel from dropping leading zeros.
	if len(cell) > 3 && strings.HasPrefix(cell, `="`) && strings.Index(cell[2:], `"`) == len(cell)-3 {
		return cell[2 : len(cell)-1]
	}
	return cell
}
