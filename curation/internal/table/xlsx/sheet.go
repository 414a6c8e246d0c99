package xlsx

import (
	"encoding/xml"
	"errors"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Cell is one that has a value.
type Cell struct {
	// Column counts from 0.
	Column int
	// Value is as it is stored, and not as it is shown.
	Value string
	// Text says that it was typed as text, whatever it looks like.
	Text   bool
	Format Format
}

// mostRowBytes bounds the text of a row, which is held before its reader can count it.
const mostRowBytes = 16 << 20

var (
	errOutside = errors.New("it has cells far outside its table")
	errEnough  = errors.New("no more rows are wanted")
)

// Rows gives visit the rows that have values, in order, until it returns false. It must not keep the slice.
func (b *Book) Rows(sheet Sheet, visit func(number int, cells []Cell) bool) error {
	var cells []Cell
	row := 0
	err := b.walk(sheet.file, func(p *part, e xml.StartElement) (err error) {
		if e.Name.Local != "row" {
			return nil
		}
		if row = max(number(e, "r"), row+1); row > excelize.TotalRows {
			return errOutside
		}
		cells, err = b.readRow(p, cells[:0])
		if err == nil && len(cells) > 0 && !visit(row, cells) {
			return errEnough
		}
		return err
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

func (b *Book) readRow(p *part, cells []Cell) (_ []Cell, err error) {
	column, size := -1, 0
	for e := range p.within {
		if e.Name.Local != "c" {
			continue
		}
		column++
		if letters := strings.TrimRight(attribute(e, "r"), "0123456789"); letters != "" {
			if column, err = excelize.ColumnNameToNumber(letters); err != nil {
				return nil, errOutside
			}
			column--
		}
		cell, err := b.readCell(p, e)
		cell.Column, size = column, size+len(cell.Value)
		switch {
		case err != nil:
			return nil, err
		case column < 0 || column >= excelize.MaxColumns || len(cells) > excelize.MaxColumns:
			return nil, errOutside
		case size > mostRowBytes:
			return nil, ErrMemory
		case cell.Value != "":
			cells = append(cells, cell)
		}
	}
	return cells, p.err
}

func (b *Book) readCell(p *part, e xml.StartElement) (cell Cell, err error) {
	cell.Value = p.text()
	switch kind := attribute(e, "t"); {
	case cell.Value == "":
	case kind == "s":
		at, err := strconv.Atoi(strings.TrimSpace(cell.Value))
		if err != nil || at < 0 || at >= len(b.strings) {
			return cell, errors.New("a cell refers to a text that it lacks")
		}
		cell.Value, cell.Text = b.strings[at], true
	case kind == "inlineStr":
		cell.Text = true
	case kind == "" || kind == "n":
		cell.Format, err = b.styles.format(number(e, "s"))
	}
	return cell, err
}
