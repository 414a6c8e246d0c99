package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/avails/avails/curation/internal/table/xlsx"
	"github.com/avails/avails/internal/inert"
)

// MaxCell is the most bytes that are safe in a workbook's cell.
const MaxCell = 32_000

// Survives reports whether Read would return a written cell unchanged in every format.
func Survives(cell string) bool {
	unsafe := func(r rune) bool { return inert.Steers(r) || r >= 0xFFFE && r <= 0xFFFF }
	if cell != Trim(cell) || len(cell) > MaxCell {
		return false
	}
	return !strings.ContainsFunc(cell, unsafe) && !xlsx.HasEscape(cell)
}

// Write writes rows, the header first, as csv, tsv or xlsx. Every cell is text.
// In csv and tsv, one that a spreadsheet would run as a formula gets an
// apostrophe before it, which Read takes off. A character that could steer a terminal becomes a space.
func Write(w io.Writer, format string, rows iter.Seq[[]string]) error {
	switch format {
	case "csv":
		return writeDelimited(w, ',', rows)
	case "tsv":
		return writeDelimited(w, '\t', rows)
	case "xlsx":
		return writeWorkbook(w, rows)
	}
	return fmt.Errorf("the format %q is unknown; use csv, tsv or xlsx", format)
}

func writeDelimited(w io.Writer, separator rune, rows iter.Seq[[]string]) error {
	// Without the mark, Excel reads UTF-8 as the local code page.
	if _, err := io.WriteString(w, utf8Mark); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	out.Comma = separator
	var guarded []string
	for row := range rows {
		guarded = guarded[:0]
		for _, cell := range row {
			guarded = append(guarded, guard(inert.Text(cell)))
		}
		if err := out.Write(guarded); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func writeWorkbook(w io.Writer, rows iter.Seq[[]string]) error {
	file := excelize.NewFile()
	defer file.Close()
	sheet, err := file.NewStreamWriter(file.GetSheetName(0))
	if err != nil {
		return err
	}
	number := 0
	for row := range rows {
		number++
		cells := make([]any, len(row))
		for i, cell := range row {
			if len(cell) > MaxCell {
				return fmt.Errorf("row %d has a cell too long for a workbook; use csv", number)
			}
			if cell != "" {
				cells[i] = inert.Text(cell)
			}
		}
		if err := sheet.SetRow("A"+strconv.Itoa(number), cells); err != nil {
			return err
		}
	}
	if err := sheet.Flush(); err != nil {
		return err
	}
	return file.Write(w)
}
