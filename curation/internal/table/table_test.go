package table_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/avails/avails/curation/internal/table"
)

var options = table.Options{Known: func(header string) bool { return slices.Contains([]string{"id", "name"}, table.Fold(header)) }}

func contents(data []byte, o table.Options) string {
	read, err := table.Read(data, o)
	if err != nil {
		return err.Error()
	}
	lines := []string{strings.Join(read.Header, "|")}
	for _, row := range read.Rows {
		lines = append(lines, strings.Join(row.Cells, "|"))
	}
	return strings.Join(lines, "/")
}

func encode(e encoding.Encoding, text string) string {
	encoded, _ := e.NewEncoder().String(text)
	return encoded
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "id,name\n1,\"Café, 5 €\"\n2,30\" spot\n"
	for name, file := range map[string]string{
		"clean":        clean,
		"BOM":          "\ufeff" + clean,
		"UTF-16":       encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"bare UTF-16":  encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252": encode(charmap.Windows1252, clean),
		"CRLF":         strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":           strings.ReplaceAll(clean, "\n", "\r"),
		"semicolons":   "id;name\n1;Café, 5 €\n2;30\" spot",
		"hint":         "sep=;\nid;name\n1;Café, 5 €\n2;30\" spot",
		"tabs":         "id\tname\t\n 1 \tCafé, 5 €\n=\"2\"\t30\" spot",
		"titles":       "Rates, 2027, final\n,\n\nid;name\n1;Café, 5 €\n;\nID;Name\n2;30\" spot\nTotal;\n\nAll prices net",
	} {
		if got := contents([]byte(file), options); got != `id|name/1|Café, 5 €/2|30" spot` {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestUnreadableFilesSayWhy(t *testing.T) {
	for file, want := range map[string]string{
		" \n":                      "empty",
		"id,name\n1,\"open\n2,b\n": "line 2 has a quotation mark",
		encode(charmap.Windows1251, "id\nПривет"): "line 2 is neither UTF-8 nor Windows-1252",
		encode(charmap.Macintosh, "id\nCafé"):     "--encoding",
		encode(japanese.ShiftJIS, "id\n広告スペース"):   "--encoding",
		"\ufeffid\na\n\xff":                       "line 3 is not valid UTF-8",
		"\x89PNG\r\n\x1a\n\x00\x00":               "not text",
		"\xD0\xCF\x11\xE0":                        ".xls",
		"PK\x03\x04 cut off":                      "not a readable .xlsx",
	} {
		if got := contents([]byte(file), options); !strings.Contains(got, want) {
			t.Errorf("%q gave %q, want %q", file, got, want)
		}
	}
	if got := contents([]byte(encode(charmap.Windows1251, "id\nПривет")), table.Options{Encoding: "windows-1251"}); got != "id/Привет" {
		t.Errorf("with its encoding named: %s", got)
	}
}

func TestWorkbookCellsKeepTheirMeaning(t *testing.T) {
	file := excelize.NewFile()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	_, err := file.NewSheet("Rates")
	check(err)
	check(file.SetCellValue("Sheet1", "A1", "Cover page"))
	check(file.SetSheetRow("Rates", "A3", &[]any{"ID", "Name"}))
	check(file.SetSheetRow("Rates", "A4",
		&[]any{1.234, "1.234", 0.30000000000000004, time.Date(2027, 3, 4, 0, 0, 0, 0, time.UTC), 12.345, 0.85, 501, 1500}))
	for cell, format := range map[string]string{"E4": `#,##0.00\ "€"`, "F4": "0%", "G4": "00000", "H4": "#,##0"} {
		style, err := file.NewStyle(&excelize.Style{CustomNumFmt: &format})
		check(err)
		check(file.SetCellStyle("Rates", cell, cell, style))
	}
	data, err := file.WriteToBuffer()
	check(err)
	for want, o := range map[string]table.Options{
		"ID|Name/1.2340|1.234|0.3|2027-03-04|€12.3450|85%|00501|1500": options,
		"Cover page":   {Sheet: "sheet1"},
		"has no sheet": {Sheet: "other"},
		"unpacks to":   {MaxBytes: int64(data.Len())},
	} {
		if got := contents(data.Bytes(), o); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestFormulasStayText(t *testing.T) {
	row := []string{"=1+1", "+1", "-1", "@SUM(A1)", "'=quoted", "'tis", `="7"`, "two\nlines"}
	for _, format := range []string{"csv", "tsv", "xlsx"} {
		var file bytes.Buffer
		if err := table.Write(&file, format, slices.Values([][]string{{"id", "name"}, row})); err != nil {
			t.Fatal(err)
		}
		if format == "csv" && !strings.Contains(file.String(), "\n'=1+1,'+1,'-1,'@SUM(A1),''=quoted,'tis,") {
			t.Errorf("unguarded: %s", &file)
		}
		if got := contents(file.Bytes(), options); got != "id|name/"+strings.Join(row, "|") {
			t.Errorf("%s came back as %s", format, got)
		}
	}
}

func TestNumbers(t *testing.T) {
	// A second cell, after a slash, is what the rest of the file looks like.
	for cells, want := range map[string]string{
		"$12.50": "12.5$", "12,50 €": "12.5EUR", "USD 1,250.00": "1250USD", "1.250,5": "1250.5", "1 250,5": "1250.5", "1'250.50": "1250.5",
		"0,035": "0.035", ".5": "0.5", "85%": "0.85", "1.5M": "1500000", "1,00,000": "100000", "(3.00)": "-3", "12,-": "12", "1.5E+3": "1500",
		"$1,500": "1500$", "1,500/2.50": "1500", "1,500/2,50": "1.5", "1.500/2,50": "1500",
		"1,500": "--decimal-mark", "1.500": "--decimal-mark", "12-15": "not a number", "about 3": "not a number", "1e999": "not a number",
		"1,2,3": "not a number",
	} {
		numbers, _ := table.NewNumbers("")
		cell, other, _ := strings.Cut(cells, "/")
		numbers.Observe(other)
		number, err := numbers.Read(cell)
		got := number.Value.String() + number.Currency
		if err == nil && got != want || err != nil && (len(want) < 12 || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %s and %v, want %s", cells, got, err, want)
		}
	}
	numbers, _ := table.NewNumbers("")
	if count, err := numbers.Count("1.500"); count != 1500 || err != nil {
		t.Errorf("a count of 1.500 gave %d and %v", count, err)
	}
	if _, err := numbers.Count("1.5"); err == nil {
		t.Error("1.5 is a count")
	}
}

func TestDates(t *testing.T) {
	read := func(order, cell, other string) string {
		dates, _ := table.NewDates(order)
		dates.Observe(other)
		day, err := dates.Read(cell)
		if err != nil {
			return err.Error()
		}
		return day.Format(time.DateOnly)
	}
	for _, c := range [][3]string{
		{"", "2027-03-04"}, {"", "2027/3/4"}, {"", "20270304"}, {"", "04.03.2027"}, {"", "4-Mar-27"}, {"", "March 4th, 2027"},
		{"", "Thu, 4 MAR 2027"}, {"", "2027-03-04T23:00:00-05:00"}, {"", "46450"}, {"", "2027年3月4日"},
		{"dmy", "4/3/27"}, {"mdy", "3/4/2027 12:00:00 AM"}, {"", "04/03/2027", "25/03/2027"}, {"", "03/04/2027", "3/25/2027"},
	} {
		if got := read(c[0], c[1], c[2]); got != "2027-03-04" {
			t.Errorf("%q gave %s", c, got)
		}
	}
	for cell, want := range map[string]string{"03/04/2027": "--date-order", "31/02/2027": "not a date", "soon": "not a date"} {
		if got := read("", cell, ""); !strings.Contains(got, want) {
			t.Errorf("%s gave %s", cell, got)
		}
	}
}

func ExampleRead() {
	t, _ := table.Read([]byte("Delivery report\n\nDay;Impressions\n04.03.2027;1.500.000\n"), table.Options{})
	numbers, _ := table.NewNumbers("")
	impressions, _ := numbers.Count(t.Rows[0].Cell(1))
	fmt.Println(t.Header, t.Rows[0].Number, impressions)
	// Output: [Day Impressions] 4 1500000
}
