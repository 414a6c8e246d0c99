package e2e_test

import (
	"archive/zip"
	"bytes"
	"io"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
)

// unpacked returns the text of a file, or of all the parts of a workbook.
func unpacked(t *testing.T, file string) string {
	archive, err := zip.NewReader(strings.NewReader(file), int64(len(file)))
	if err != nil {
		return file
	}
	var text strings.Builder
	for _, part := range archive.File {
		content, err := part.Open()
		check.Must(t, err)
		_, err = io.Copy(&text, content)
		check.Must(t, err)
	}
	return strings.ReplaceAll(text.String(), "\r\n", "\n")
}

func TestNoOutputHasARawControlCharacter(t *testing.T) {
	t.Parallel()
	const hostile = `"mark\u001b[2J\u009b\u007f\r\u202e_x001B_"`
	s := e2e.Demo(t, "")
	s.Stock(e2e.Product("a", `"name":`+hostile))
	order := func(budget string) e2e.Doc {
		return orderFor(s, e2e.Buyer, packageOf("a", budget, `"context":{"note":`+hostile+`}`)+`,"po_number":`+hostile)
	}
	booked, waiting := order("100").S("media_buy_id"), order("100000").S("task_id")
	commands := [][]string{
		{"orders", "show", booked, "--json"}, {"orders", "list", "--json"}, {"orders", "export", "--json"},
		{"review", "show", waiting, "--json"}, {"call", "get_adcp_capabilities", `{"context":{"note":` + hostile + `}}`},
	}
	for _, format := range []string{"csv", "tsv", "xlsx"} {
		commands = append(commands, []string{"orders", "export", "--format", format})
	}
	for _, format := range []string{"json", "jsonl", "csv", "tsv", "xlsx"} {
		commands = append(commands, []string{"export", "--format", format})
		card := s.File("card."+format, s.Run(e2e.Admin, "export", "--format", format))
		mentions(t, s.Run(e2e.Admin, "import", card), "1 unchanged")
	}
	raw := func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' || r == '\u202e' }
	for _, args := range commands {
		if output := unpacked(t, s.Run(e2e.Admin, args...)); !strings.Contains(output, "mark") || strings.ContainsFunc(output, raw) {
			t.Errorf("avails %v printed %.2000q", args, output)
		}
	}
}

// workbook packs the rows of one sheet, and one shared text.
func workbook(t *testing.T, rows, shared string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"xl/workbook.xml":            `<workbook><sheets><sheet name="Rates" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="one.xml"/></Relationships>`,
		"xl/sharedStrings.xml":       "<sst><si><t>" + shared + "</t></si></sst>",
		"xl/one.xml":                 "<worksheet>" + rows + "</worksheet>",
	} {
		part, err := archive.Create(name)
		check.Must(t, err)
		_, _ = io.WriteString(part, content)
	}
	check.Must(t, archive.Close())
	return file.String()
}

func TestASmallWorkbookThatWouldTakeMuchMemoryIsRefused(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	wide := s.File("wide.xlsx", workbook(t, strings.Repeat(`<row><c r="CV1"><v>1</v></c></row>`, 160_000), ""))

	// These cells fit, and the products that they make do not.
	rows := `<row><c><v>id</v></c><c><v>name</v></c><c><v>cpm</v></c><c><v>description</v></c></row>`
	for i := range 3000 {
		rows += `<row><c><v>p` + strconv.Itoa(i) + `</v></c><c><v>Banner</v></c><c><v>5</v></c><c t="s"><v>0</v></c></row>`
	}
	wordy := s.File("wordy.xlsx", workbook(t, rows, strings.Repeat("word ", 6000)))
	for _, args := range [][]string{{"import", wide}, {"orders", "report", wide}, {"import", wordy}} {
		mentions(t, s.Try(e2e.Admin, args...).Stderr, "bytes of memory", "limits.import_bytes")
	}
}
