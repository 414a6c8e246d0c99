package xlsx

import (
	"encoding/xml"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Format is what a cell's number format says of its number.
type Format struct {
	Date, Percent bool
	// Digits is the width to which a whole number is filled with zeros, as a postal code is.
	Digits int
	// Sign is a currency's.
	Sign string
}

// numberFormat is a built-in one by its id, or else a code.
type numberFormat struct {
	id   int
	code string
}

type styles struct {
	// ids has the number format of each cell style, and codes those that the workbook defines.
	ids   []int
	codes map[int]string
	known map[numberFormat]Format
}

const (
	// Excel's own limits are about 250 formats, of 255 characters.
	mostFormats = 1000
	longestCode = 1024
	// firstCustom is the lowest id that is not built in.
	firstCustom = 164
)

func (b *Book) readStyles(name string) error {
	s := &b.styles
	s.codes, s.known = map[int]string{}, map[numberFormat]Format{}
	return b.walk(name, func(p *part, list xml.StartElement) error {
		if list.Name.Local != "numFmts" && list.Name.Local != "cellXfs" {
			return nil
		}
		for e := range p.within {
			code := attribute(e, "formatCode")
			switch {
			case e.Name.Local == "xf":
				s.ids = append(s.ids, number(e, "numFmtId"))
			case e.Name.Local == "numFmt" && len(code) <= longestCode:
				s.codes[number(e, "numFmtId")] = code
			default:
				continue
			}
			if err := b.keep(code); err != nil {
				return err
			}
		}
		return nil
	})
}

// format returns that of a cell style.
func (s *styles) format(style int) (Format, error) {
	if style <= 0 || style >= len(s.ids) {
		return Format{}, nil
	}
	key := numberFormat{code: s.codes[s.ids[style]]}
	if key.code == "" && s.ids[style] < firstCustom {
		key.id = s.ids[style]
	}
	f, known := s.known[key]
	if !known {
		if len(s.known) == mostFormats {
			return f, ErrMemory
		}
		f = key.meaning()
		s.known[key] = f
	}
	return f, nil
}

var (
	shownDate = regexp.MustCompile(`\d[-/]\d|^\d\d?\.\d\d?\.\d\d|(?i:\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))`)
	shownSign = regexp.MustCompile(`[A-Z]{0,2}\p{Sc}|\b[A-Z]{3}\b`)
)

// meaning tells what a format means from how it shows two numbers. One that cannot be applied means nothing.
func (n numberFormat) meaning() (f Format) {
	scratch := excelize.NewFile()
	defer scratch.Close()
	style := &excelize.Style{NumFmt: n.id}
	if n.code != "" {
		style.CustomNumFmt = &n.code
	}
	id, err := scratch.NewStyle(style)
	if err != nil {
		return f
	}
	show := func(value int) string {
		sheet := scratch.GetSheetName(0)
		_ = scratch.SetCellValue(sheet, "A1", value)
		_ = scratch.SetCellStyle(sheet, "A1", "A1", id)
		shown, _ := scratch.GetCellValue(sheet, "A1")
		return shown
	}
	const someDay = 46_000
	large, one := show(someDay), show(1)
	if strings.TrimLeft(one, "0") == "1" {
		f.Digits = len(one)
	}
	f.Date, f.Percent, f.Sign = shownDate.MatchString(large), strings.HasSuffix(one, "%"), shownSign.FindString(one)
	return f
}
