package table_test

import (
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/table"
)

// A changed byte of a whole workbook fails its checksum, so this changes the sheet and packs it again.
func FuzzWorksheet(f *testing.F) {
	var whole bytes.Buffer
	if err := table.Write(&whole, "xlsx", slices.Values([][]string{{"name"}})); err != nil {
		f.Fatal(err)
	}
	model, err := zip.NewReader(bytes.NewReader(whole.Bytes()), int64(whole.Len()))
	if err != nil {
		f.Fatal(err)
	}
	f.Add(`<sheetData><row r="1"><c r="A1" t="inlineStr"><is><t>name</t></is></c><c r="C1" t="str"><v>cpm</v></c></row>` +
		`<row r="3"><c r="A3" t="s"><v>0</v></c><c t="b"><v>1</v></c><c r="C3" s="0"><f>1+1</f><v>1.25E1</v></c></row></sheetData>` +
		`<mergeCells><mergeCell ref="A1:B2"/></mergeCells>`)
	f.Fuzz(func(t *testing.T, sheet string) {
		var file bytes.Buffer
		packed := zip.NewWriter(&file)
		for _, part := range model.File {
			if !strings.HasSuffix(part.Name, "sheet1.xml") {
				_ = packed.Copy(part)
				continue
			}
			content, _ := packed.CreateHeader(&zip.FileHeader{Name: part.Name})
			_, _ = io.WriteString(content, "<worksheet>"+sheet+"</worksheet>")
		}
		_ = packed.Close()
		read, err := table.Read(file.Bytes(), table.Options{MaxBytes: 1 << 20, Known: func(header string) bool { return header == "name" }})
		if err == nil && !slices.IsSortedFunc(read.Rows, func(a, b table.Row) int { return a.Number - b.Number }) {
			t.Errorf("the rows are out of order: %v", read.Rows)
		}
	})
}
