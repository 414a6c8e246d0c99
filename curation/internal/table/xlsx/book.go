// Package xlsx reads a workbook's cells as a stream, within a budget of memory. The spreadsheet library unpacks
// every part and holds strings, styles and sheets whole, at a thousand times a small file's size, so it is
// asked here only what a number format means.
//
// It must not know which row is a header, nor how numbers and dates are spelled.
package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"path"
	"strings"
)

// The errors of a workbook that is sound, and too large.
var (
	ErrUnpacked = errors.New("the workbook unpacks to too much")
	ErrMemory   = errors.New("the workbook takes too much memory")
)

// mostParts is far above what a workbook has: a few for each sheet and picture. It bounds sheets, too.
const mostParts = 20_000

// Book is an open workbook.
type Book struct {
	Sheets []Sheet
	// From1904 says that dates count from that year.
	From1904 bool

	files map[string]*zip.File
	// left is what remains of the budget.
	left    int64
	strings []string
	styles  styles
}

// Sheet is one tab.
type Sheet struct {
	Name   string
	Hidden bool

	file string
}

// Open reads all but the sheets. unpacked limits the size of the parts, and memory is the budget.
func Open(data []byte, unpacked, memory int64) (*Book, error) {
	// The zip reader makes a record of each entry before it can be asked how many there are.
	if bytes.Count(data, []byte("PK\x01\x02")) > mostParts {
		return nil, ErrMemory
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	b := &Book{files: map[string]*zip.File{}, left: memory - int64(len(data))}
	for _, file := range archive.File {
		// The zip reader refuses a part that outgrows its stated size.
		if file.UncompressedSize64 > uint64(unpacked) {
			return nil, ErrUnpacked
		}
		unpacked -= int64(file.UncompressedSize64)
		b.files[strings.ToLower(strings.ReplaceAll(file.Name, `\`, "/"))] = file
	}
	root, err := b.links("")
	if err != nil {
		return nil, err
	}
	main := cmp.Or(root["officeDocument"], "xl/workbook.xml")
	links, err := b.links(main)
	if err == nil {
		err = b.readSheetList(main, links)
	}
	if err == nil {
		err = b.readStyles(cmp.Or(links["styles"], "xl/styles.xml"))
	}
	if err == nil {
		err = b.readStrings(cmp.Or(links["sharedStrings"], "xl/sharedStrings.xml"))
	}
	return b, err
}

// Spend takes bytes from the budget, or returns ErrMemory.
func (b *Book) Spend(bytes int64) error {
	if b.left -= bytes; b.left < 0 {
		return ErrMemory
	}
	return nil
}

// entryBytes is what an entry of a map or of a growing list costs beside its text.
const entryBytes = 48

func (b *Book) keep(texts ...string) error {
	for _, text := range texts {
		if err := b.Spend(int64(entryBytes + len(text))); err != nil {
			return err
		}
	}
	return nil
}

// links returns the parts that a part refers to: by the last word of their type, and by # and their id.
func (b *Book) links(from string) (map[string]string, error) {
	folder, name := path.Split(from)
	links := map[string]string{}
	return links, b.walk(folder+"_rels/"+name+".rels", func(_ *part, e xml.StartElement) error {
		target, absolute := strings.CutPrefix(strings.ReplaceAll(attribute(e, "Target"), `\`, "/"), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		id, kind := attribute(e, "Id"), attribute(e, "Type")
		links["#"+id], links[path.Base(kind)] = target, target
		return b.keep(id, kind, target)
	})
}

func (b *Book) readSheetList(name string, links map[string]string) error {
	listed := map[string]bool{}
	return b.walk(name, func(_ *part, e xml.StartElement) error {
		if e.Name.Local == "workbookPr" && attribute(e, "date1904") != "" {
			b.From1904 = attribute(e, "date1904") == "1" || attribute(e, "date1904") == "true"
		}
		// A part that is listed many times would be read as often.
		file := strings.ToLower(links["#"+attribute(e, "id")])
		if e.Name.Local != "sheet" || b.files[file] == nil || listed[file] {
			return nil
		}
		listed[file] = true
		b.Sheets = append(b.Sheets, Sheet{attribute(e, "name"), cmp.Or(attribute(e, "state"), "visible") != "visible", file})
		return b.keep(attribute(e, "name"))
	})
}

func (b *Book) readStrings(name string) error {
	return b.walk(name, func(p *part, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		text := p.text()
		b.strings = append(b.strings, text)
		return b.keep(text)
	})
}
