// Package table reads CSV, TSV and XLSX files as people save them, and writes them so that no cell runs as a formula.
// It does not know what a column means: products and delivery reports are its callers' business.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Options are the choices that a file cannot make for itself.
type Options struct {
	// Encoding names a text file's character set. Empty detects it.
	Encoding string
	// Sheet names a workbook's sheet. Empty takes the one with the best header.
	Sheet string
	// MaxBytes limits the file, and a workbook once unpacked. Zero is no limit.
	MaxBytes int64
	// Known reports whether a text is a column name that the caller expects.
	// It tells the header from the titles above it, and may be nil.
	Known func(header string) bool
}

// Table is a header and the rows below it. Cells are trimmed.
type Table struct {
	// Sheet is empty for a text file.
	Sheet  string
	Header []string
	// Rows leave out blank rows and repeats of the header.
	Rows []Row
	// Notes are the rows taken for comments, footnotes and totals.
	Notes []Row
	// OtherSheets have the expected columns too, and were not read.
	OtherSheets []string

	// budget is nil for a text file, which is as large as it looks.
	budget *budget
}

// Row is one record. It has more cells than the header only if it is damaged.
type Row struct {
	// Number is the row's number in a spreadsheet program.
	Number int
	Cells  []string
}

// Cell returns a column's text, and "" for a column that the row lacks or a negative one.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

func (r Row) filled() (count int) {
	for _, cell := range r.Cells {
		if cell != "" {
			count++
		}
	}
	return count
}

// IsWorkbook reports whether data is a workbook, whatever the file's name.
func IsWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte(oldWorkbook))
}

const oldWorkbook = "\xD0\xCF\x11\xE0"

// CheckSize refuses a file over the limit.
func (o Options) CheckSize(data []byte) error {
	if o.MaxBytes > 0 && int64(len(data)) > o.MaxBytes {
		return fmt.Errorf("the file has %d bytes, and the limit is %d; split it", len(data), o.MaxBytes)
	}
	return nil
}

// Read reads a file of any of the three kinds, which it tells apart by content.
func Read(data []byte, o Options) (*Table, error) {
	if err := o.CheckSize(data); err != nil {
		return nil, err
	}
	if IsWorkbook(data) {
		return readWorkbook(data, o)
	}
	text, err := Decode(data, o.Encoding)
	if err != nil {
		return nil, err
	}
	rows, err := readDelimited(text, o)
	if err != nil {
		return nil, err
	}
	return assemble(rows, o)
}

// headerRows is how far down a header is looked for.
const headerRows = 50

// A score ranks rows as headers: by expected names, then by filled cells.
type score struct{ known, filled int }

func (s score) beats(other score) bool {
	return s.known > other.known || s.known == other.known && s.filled > other.filled
}

func (o Options) findHeader(rows []Row) (at int, best score) {
	for i, row := range rows[:min(len(rows), headerRows)] {
		s := score{filled: row.filled()}
		for column, cell := range row.Cells {
			expected := cell != "" && o.Known != nil && o.Known(cell)
			if expected && slices.Index(row.Cells, cell) == column { // a repeated name counts once
				s.known++
			}
		}
		// A row of data may be fuller than its header, so only a title gives way to it.
		if s.known > best.known || s.known == best.known && best.filled <= s.filled/2 {
			at, best = i, s
		}
	}
	return at, best
}

func assemble(rows []Row, o Options) (*Table, error) {
	if len(rows) == 0 {
		return nil, errors.New("the file is empty")
	}
	at, _ := o.findHeader(rows)
	t := &Table{Header: rows[at].Cells}
	body := rows[at+1:]
	end := len(body)
	if len(t.Header) > 1 {
		end = footnotesAt(body)
	}
	for i, row := range body {
		switch {
		case slices.EqualFunc(row.Cells, t.Header, strings.EqualFold):
		case i >= end || isNote(row):
			t.Notes = append(t.Notes, row)
		default:
			t.Rows = append(t.Rows, row)
		}
	}
	return t, nil
}

// footnotesAt returns the first of the lone cells below a gap at the end, or len(body) when there are none.
func footnotesAt(body []Row) int {
	first := len(body)
	for i := len(body) - 1; i > 0 && body[i].filled() == 1; i-- {
		if body[i].Number > body[i-1].Number+1 {
			first = i
		}
	}
	return first
}

func isNote(row Row) bool {
	at := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" })
	first := strings.ToLower(row.Cells[at])
	switch strings.TrimRight(first, ":") {
	case "total", "totals", "grand total", "subtotal":
		// A product may be called Total, but would have more words in its row.
		return !slices.ContainsFunc(row.Cells, func(cell string) bool {
			_, err := new(Numbers).Read(cell)
			return err != nil && !strings.EqualFold(cell, first) && strings.ContainsFunc(cell, unicode.IsLetter)
		})
	}
	marked := strings.ContainsAny(first[:1], "#*`") || strings.HasPrefix(first, "note") || strings.HasPrefix(first, "source:")
	return marked && row.filled() == 1
}

// Trim removes the spaces around a cell, the invisible ones too.
func Trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
}

// appendRow trims a row, and adds it unless it is blank.
func appendRow(rows []Row, number int, cells []string) []Row {
	for i, cell := range cells {
		cells[i] = Trim(cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) == 0 {
		return rows
	}
	return append(rows, Row{number, cells})
}

// Fold returns a name's letters and digits in lower case, so that "Product ID"
// and product_id compare equal.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(name))
}
