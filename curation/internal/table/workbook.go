package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"github.com/xuri/excelize/v2"
)

type workbook struct {
	*excelize.File
	// styled says that some number format may carry a meaning: a date, a currency.
	styled, from1904 bool
	// cellsLeft bounds the blank cells before a far one, which take no room in the file.
	cellsLeft int64
}

func readWorkbook(data []byte, o Options) (t *Table, err error) {
	if bytes.HasPrefix(data, []byte(oldWorkbook)) {
		return nil, errors.New("the workbook is in the old .xls format or has a password; save it as .xlsx without one")
	}
	defer func() {
		// The library indexes by numbers that it takes from the file.
		if cause := recover(); cause != nil {
			t, err = nil, damaged(fmt.Errorf("%v", cause))
		}
	}()
	book, err := openWorkbook(data, o.MaxBytes)
	if err != nil {
		return nil, err
	}
	defer book.Close()
	sheet, others, err := book.chooseSheet(o)
	if err != nil {
		return nil, err
	}
	rows, err := book.read(sheet, math.MaxInt)
	if err != nil {
		return nil, err
	}
	t, err = assemble(rows, o)
	if err != nil {
		return nil, err
	}
	t.Sheet, t.OtherSheets = sheet, others
	return t, nil
}

func damaged(cause error) error {
	return fmt.Errorf("the file is not a readable .xlsx workbook (%w); save it again as .xlsx or CSV", cause)
}

func openWorkbook(data []byte, limit int64) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	if limit <= 0 {
		limit = 1 << 40
	}
	// The zip reader refuses a part that outgrows its stated size.
	unpacked := int64(0)
	for _, part := range archive.File {
		if part.UncompressedSize64 > uint64(limit-unpacked) {
			return nil, fmt.Errorf("the workbook unpacks to more than the limit of %d bytes; split it, or save it as CSV", limit)
		}
		unpacked += int64(part.UncompressedSize64)
	}
	// With equal limits, no part is unpacked to disk.
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit})
	if err != nil {
		return nil, damaged(err)
	}
	book := &workbook{File: file, styled: hasNumberFormats(file), cellsLeft: 1<<20 + unpacked/2}
	if props, err := file.GetWorkbookProps(); err == nil && props.Date1904 != nil {
		book.from1904 = *props.Date1904
	}
	return book, nil
}

func hasNumberFormats(file *excelize.File) bool {
	const general, text = 0, 49
	for i := 0; ; i++ {
		style, err := file.GetStyle(i)
		if err != nil { // past the last one
			return false
		}
		if style.CustomNumFmt != nil || style.NumFmt != general && style.NumFmt != text {
			return true
		}
	}
}

func (b *workbook) chooseSheet(o Options) (chosen string, others []string, err error) {
	sheets := b.GetSheetList()
	if len(sheets) == 0 {
		return "", nil, damaged(errors.New("it has no sheets"))
	}
	if o.Sheet != "" {
		at := slices.IndexFunc(sheets, func(name string) bool { return strings.EqualFold(name, o.Sheet) })
		if at < 0 {
			return "", nil, fmt.Errorf("the workbook has no sheet %q; it has %q", o.Sheet, sheets)
		}
		return sheets[at], nil, nil
	}
	chosen = sheets[0]
	if len(sheets) == 1 {
		return chosen, nil, nil
	}
	var best score
	for _, sheet := range sheets {
		if visible, _ := b.GetSheetVisible(sheet); !visible {
			continue
		}
		rows, _ := b.read(sheet, headerRows) // a chart has no rows
		_, s := o.findHeader(rows)
		if s.known > best.known || best.known == 0 && s.beats(best) {
			chosen, best = sheet, s
		}
		if s.known >= 2 {
			others = append(others, sheet)
		}
	}
	return chosen, slices.DeleteFunc(others, func(sheet string) bool { return sheet == chosen }), nil
}

// read takes each cell's stored value, since what is shown may be rounded.
func (b *workbook) read(sheet string, most int) (rows []Row, err error) {
	stored, err := b.Rows(sheet)
	if err != nil {
		return nil, damaged(err)
	}
	defer stored.Close()
	styled, err := b.Rows(sheet)
	if err != nil {
		return nil, damaged(err)
	}
	defer styled.Close()
	for number := 1; len(rows) < most && stored.Next(); number++ {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		shown := cells
		if err == nil && b.styled && styled.Next() {
			shown, err = styled.Columns()
		}
		b.cellsLeft -= int64(len(cells))
		if err == nil && (b.cellsLeft < 0 || number > excelize.TotalRows) {
			err = errors.New("it has cells far outside its table")
		}
		if err != nil {
			return nil, damaged(err)
		}
		for column, cell := range cells {
			if storedNumber.MatchString(cell) {
				isText := func() bool { return b.isText(sheet, column, number) }
				cells[column] = b.spell(cell, Row{Cells: shown}.Cell(column), isText)
			}
		}
		rows = appendRow(rows, number, cells)
	}
	if err := stored.Error(); err != nil {
		return nil, damaged(err)
	}
	return rows, nil
}

func (b *workbook) isText(sheet string, column, row int) bool {
	name, _ := excelize.CoordinatesToCellName(column+1, row)
	kind, _ := b.GetCellType(sheet, name)
	return kind == excelize.CellTypeSharedString || kind == excelize.CellTypeInlineString
}

var (
	storedNumber = regexp.MustCompile(`^-?\d{1,20}(\.\d{1,30})?([Ee][+-]?\d\d?)?$`)
	shownDate    = regexp.MustCompile(`\d[-/]\d|^\d\d?\.\d\d?\.\d\d|(?i:\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))`)
	shownSign    = regexp.MustCompile(`[A-Z]{0,2}\p{Sc}|\b[A-Z]{3}\b`)
)

// spell writes a number with the meaning that its format gives it, in a way that
// Numbers and Dates cannot misread.
func (b *workbook) spell(stored, shown string, isText func() bool) string {
	value, _ := strconv.ParseFloat(stored, 64) // a storedNumber
	if shown != stored && shownDate.MatchString(shown) {
		if t, err := excelize.ExcelDateToTime(value, b.from1904); err == nil {
			return strings.TrimSuffix(t.Round(time.Second).Format(time.DateTime), " 00:00:00")
		}
	}
	// Spreadsheets keep 15 digits; what follows is the noise of binary fractions.
	const noisy = 16
	inexact := strings.Contains(stored, ".") && (len(stored) > noisy || strings.ContainsAny(stored, "Ee"))
	if inexact && !isText() {
		stored = decimal.RequireFromString(strconv.FormatFloat(value, 'e', 14, 64)).String()
	}
	switch {
	case strings.HasSuffix(shown, "%"):
		return Unmistakable(decimal.RequireFromString(stored).Shift(2).String()) + "%"
	case strings.HasPrefix(shown, "0") && strings.TrimLeft(shown, "0") == stored:
		return shown
	case twoWays.MatchString(stored) && (shown != stored || !isText()):
		stored = Unmistakable(stored)
	}
	return shownSign.FindString(shown) + stored
}
