package xlsx_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/table/xlsx"
	"github.com/avails/avails/internal/testing/check"
)

// read packs a workbook of one sheet, and returns its cells as text. It has 1 MiB of memory.
func read(t *testing.T, rows, texts, styles string) (cells []string, err error) {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"xl/workbook.xml":            `<x:workbook><x:sheets><x:sheet name="Rates" r:id="a"/></x:sheets></x:workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="worksheet" Target="/xl/One.xml"/></Relationships>`,
		"xl/one.xml":                 "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
		"xl/sharedStrings.xml":       "<sst>" + texts + "</sst>",
		"xl/styles.xml":              "<styleSheet>" + styles + "</styleSheet>",
	} {
		part, err := archive.Create(name)
		check.Must(t, err)
		_, _ = io.WriteString(part, content)
	}
	check.Must(t, archive.Close())
	book, err := xlsx.Open(file.Bytes(), 64<<20, 1<<20)
	if err != nil {
		return nil, err
	}
	err = book.Rows(book.Sheets[0], func(number int, row []xlsx.Cell) bool {
		for _, cell := range row {
			cells = append(cells, fmt.Sprint(number, cell))
		}
		return true
	})
	return cells, err
}

func TestCellsAsOtherProgramsWriteThem(t *testing.T) {
	cells, err := read(t,
		`<row r="2"><c r="B2" t="s"><v>0</v></c><c t="inlineStr"><is><t>a_x000A_b</t></is></c><c s="1"/></row><row/>`+
			`<row><c s="1"><f>A1+1</f><v>46000</v></c><c s="2"><v>0.5</v></c><c s="3"><v>12</v></c><c s="4"><v>501</v></c></row>`,
		`<si><r><rPr><b/></rPr><t>Home</t></r> <r><t xml:space="preserve"> page</t></r><rPh><t>guide</t></rPh></si>`,
		`<numFmts><numFmt numFmtId="164" formatCode="[$€-407]#,##0.00"/><numFmt numFmtId="165" formatCode="00000"/></numFmts>`+
			`<cellStyleXfs><xf numFmtId="9"/></cellStyleXfs>`+
			`<cellXfs><xf/><xf numFmtId="14"><alignment/></xf><xf numFmtId="10"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs>`)
	check.Must(t, err)
	check.Equal(t, "cells", cells, []string{
		"2 {1 Home page true {false false 0 }}", "2 {2 a\nb true {false false 0 }}", "4 {0 46000 false {true false 0 }}",
		"4 {1 0.5 false {false true 0 }}", "4 {2 12 false {false false 0 €}}", "4 {3 501 false {false false 5 }}",
	})
}

func TestASmallFileCannotTakeMuchMemory(t *testing.T) {
	many := func(text string) string { return strings.Repeat(text, 50_000) }
	for name, c := range map[string]struct {
		rows, texts, styles string
		// says is empty for ErrMemory.
		says string
	}{
		"many texts":          {texts: many("<si><t>a</t></si>")},
		"many styles":         {styles: "<cellXfs>" + many("<xf/>") + "</cellXfs>"},
		"one text, often":     {texts: "<si><t>" + many("a") + "</t></si>", rows: "<row>" + many(`<c t="s"><v>0</v></c>`) + "</row>"},
		"an endless row":      {rows: "<row>" + many("<c/>") + "</row>", says: "far outside"},
		"a huge text":         {texts: "<si><t>" + many(strings.Repeat("a", 30)) + "</t></si>", says: "over 1 MiB"},
		"a text in many runs": {texts: "<si>" + many("<r><t>"+strings.Repeat("a", 30)+"</t></r>") + "</si>", says: "over 1 MiB"},
		"many attributes":     {rows: "<row" + many(strings.Repeat(` a=""`, 6)) + "/>", says: "over 1 MiB"},
		"a missing text":      {rows: `<row><c t="s"><v>7</v></c></row>`, says: "lacks"},
		"cut short":           {rows: `<row><c><v>7`, says: "EOF"},
	} {
		_, err := read(t, c.rows, c.texts, c.styles)
		if err == nil || errors.Is(err, xlsx.ErrMemory) != (c.says == "") || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
