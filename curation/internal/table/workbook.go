package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/shopspring/decimal"
	"github.com/xuri/excelize/v2"

	"github.com/avails/avails/curation/internal/table/xlsx"
)

const (
	// leastMemory is the budget of a small workbook, unless half of MaxBytes is more. With what is made of
	// the rows, and the collector's slack, it keeps the process under 512 MiB.
	leastMemory = 128 << 20
	// memoryPerByte lets a large file cost in proportion to its size, as a CSV does. Our own exports need about 30.
	memoryPerByte = 36
	// What a row and a cell cost beside their text. The blank cells before a far one take no room in the file, and cost as much.
	rowBytes, cellBytes = 256, 16
)

type workbook struct {
	*xlsx.Book
	Options
	// memory is its budget, in bytes.
	memory int64
}

func readWorkbook(data []byte, o Options) (*Table, error) {
	if bytes.HasPrefix(data, []byte(oldWorkbook)) {
		return nil, errors.New("the workbook is in the old .xls format or has a password; save it as .xlsx without one")
	}
	b := workbook{Options: o, memory: max(leastMemory, o.MaxBytes/2, memoryPerByte*int64(len(data)))}
	var err error
	if b.Book, err = xlsx.Open(data, cmp.Or(o.MaxBytes, math.MaxInt64), b.memory); err != nil {
		return nil, b.explain(err)
	}
	sheet, others, err := b.chooseSheet()
	if err != nil {
		return nil, err
	}
	rows, err := b.read(sheet, math.MaxInt)
	if err != nil {
		return nil, b.explain(err)
	}
	t, err := assemble(rows, o)
	if err != nil {
		return nil, err
	}
	t.Sheet, t.OtherSheets = sheet.Name, others
	t.budget = &budget{most: b.memory / 2, over: b.explain(xlsx.ErrMemory)}
	return t, nil
}

// budget bounds what is made of a workbook's rows. A short list in a cell can become a long record.
type budget struct {
	spent atomic.Int64
	most  int64
	over  error
}

// Spend counts the bytes of something that was made of the rows, and fails from the time that they are too many.
// Any goroutine may call it.
func (t *Table) Spend(bytes int) error {
	if b := t.budget; b != nil && b.spent.Add(int64(bytes)) > b.most {
		return b.over
	}
	return nil
}

func (b workbook) explain(cause error) error {
	switch {
	case errors.Is(cause, xlsx.ErrUnpacked):
		return fmt.Errorf("the workbook unpacks to more than the limit of %d bytes; split it, or save it as CSV", b.MaxBytes)
	case errors.Is(cause, xlsx.ErrMemory):
		const tooMuch = "the workbook has more rows, cells, texts or styles than fit in the limit of %d bytes of memory; " +
			"split it, save it as CSV, or raise limits.import_bytes"
		return fmt.Errorf(tooMuch, b.memory)
	}
	return fmt.Errorf("the file is not a readable .xlsx workbook (%w); save it again as .xlsx or CSV", cause)
}

func (b workbook) chooseSheet() (chosen xlsx.Sheet, others []string, err error) {
	if len(b.Sheets) == 0 {
		return chosen, nil, b.explain(errors.New("it has no sheets"))
	}
	if b.Sheet != "" {
		var names []string
		for _, sheet := range b.Sheets {
			if strings.EqualFold(sheet.Name, b.Sheet) {
				return sheet, nil, nil
			}
			names = append(names, sheet.Name)
		}
		return chosen, nil, fmt.Errorf("the workbook has no sheet %q; it has %q", b.Sheet, names)
	}
	chosen = b.Sheets[0]
	if len(b.Sheets) == 1 {
		return chosen, nil, nil
	}
	var best score
	for _, sheet := range b.Sheets {
		if sheet.Hidden {
			continue
		}
		rows, _ := b.read(sheet, headerRows) // a fault counts only in the sheet that is chosen
		_, s := b.findHeader(rows)
		if s.known > best.known || best.known == 0 && s.beats(best) {
			chosen, best = sheet, s
		}
		if s.known >= 2 {
			others = append(others, sheet.Name)
		}
	}
	return chosen, slices.DeleteFunc(others, func(name string) bool { return name == chosen.Name }), nil
}

// read takes each cell's stored value, since what is shown may be rounded.
func (b workbook) read(sheet xlsx.Sheet, most int) (rows []Row, err error) {
	var spent error
	err = b.Rows(sheet, func(number int, stored []xlsx.Cell) bool {
		last := slices.MaxFunc(stored, func(a, b xlsx.Cell) int { return a.Column - b.Column })
		cells := make([]string, last.Column+1)
		// A shared text counts in each cell, since whoever reads the row may copy it.
		size := rowBytes + cellBytes*len(cells)
		for _, cell := range stored {
			cells[cell.Column] = b.spell(cell)
			size += len(cells[cell.Column])
		}
		rows = appendRow(rows, number, cells)
		spent = b.Spend(int64(size))
		return spent == nil && len(rows) < most
	})
	return rows, cmp.Or(err, spent)
}

var storedNumber = regexp.MustCompile(`^-?\d{1,20}(\.\d{1,30})?([Ee][+-]?\d\d?)?$`)

// spell writes a number with the meaning that its format gives it, in a way that
// Numbers and Dates cannot misread.
func (b workbook) spell(cell xlsx.Cell) string {
	stored, format := cell.Value, cell.Format
	if cell.Text || !storedNumber.MatchString(stored) {
		return stored
	}
	value, _ := strconv.ParseFloat(stored, 64) // a storedNumber
	if format.Date {
		if t, err := excelize.ExcelDateToTime(value, b.From1904); err == nil {
			return strings.TrimSuffix(t.Round(time.Second).Format(time.DateTime), " 00:00:00")
		}
	}
	// Spreadsheets keep 15 digits; what follows is the noise of binary fractions.
	const noisy = 16
	if strings.Contains(stored, ".") && (len(stored) > noisy || strings.ContainsAny(stored, "Ee")) {
		stored = decimal.RequireFromString(strconv.FormatFloat(value, 'e', 14, 64)).String()
	}
	switch {
	case format.Percent:
		return Unmistakable(decimal.RequireFromString(stored).Shift(2).String()) + "%"
	case len(stored) < format.Digits && !strings.ContainsAny(stored, "-.Ee"):
		return strings.Repeat("0", format.Digits-len(stored)) + stored
	}
	return format.Sign + Unmistakable(stored)
}
