package scoring_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/avails/avails/internal/scoring"
)

const oneBrief = "[\n{\"id\": \"b1\", \"text\": \"Café\", \"grades\": {\"a\": 3}, \"comment\": \"any\"}\n]\n"

// read reads a folder of oneBrief, and of one file over it.
func read(t *testing.T, name, content string) (*scoring.Folder, error) {
	t.Helper()
	dir := t.TempDir()
	for _, file := range [][2]string{{"briefs.json", oneBrief}, {name, content}} {
		if err := os.WriteFile(filepath.Join(dir, file[0]), []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return scoring.Read(dir)
}

func TestFilesAreReadAsWindowsSavesThem(t *testing.T) {
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(oneBrief)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(oneBrief)
	for _, content := range []string{oneBrief, "\ufeff" + oneBrief, strings.ReplaceAll(oneBrief, "\n", "\r\n"), little, big} {
		folder, err := read(t, "briefs.json", content)
		if err != nil || folder.Briefs[0].Text != "Café" || folder.Briefs[0].Grades["a"] != 3 || folder.Inventory != "" {
			t.Errorf("%q gave %+v, %v", content, folder, err)
		}
	}
}

func TestAFaultIsNamedWithItsFileAndEntry(t *testing.T) {
	brief := func(members string) string { return `[{"id":"b1","text":"Dogs",` + members + `}]` }
	ask := func(effects string) string { return `[{"brief":"Dogs","ask":"More","expect":[` + effects + `]}]` }
	for _, c := range [][3]string{
		{"briefs.json", "", "it is empty"},
		{"briefs.json", "[]", "has no briefs"},
		{"briefs.json", `{"briefs":[]}`, "it must be a JSON array"},
		{"briefs.json", "[\n{},\n]", "it is not valid JSON"},
		{"briefs.json", "[\n{\n\"text\" 1}]", "line 3"},
		{"briefs.json", "[{\"text\":\"Caf\xe9\"}]", "save it as UTF-8"},
		{"briefs.json", `["Dogs"]`, "entry 1: it must be an object"},
		{"briefs.json", `[{"grades":{"a":3}}]`, "entry 1: it has no text"},
		{"briefs.json", brief(`"grade":{"a":3}`), "entry 1 (b1): it has no grades"},
		{"briefs.json", brief(`"grades":{"a":5}`), "grades.a is 5"},
		{"briefs.json", brief(`"grades":{"a":"3"}`), "grades.a must be a number"},
		{"briefs.json", brief(`"grades":{"a":null,"b":3}`), "grades.a must be a number"},
		{"briefs.json", brief(`"grades":{"a":3,"a":1}`), `"a" is there twice`},
		{"briefs.json", brief(`"kind":"nothing","facts":{"start_date":"2027-03-01"}`), "facts.start_date is not one of"},
		{"briefs.json", brief(`"kind":"nothing","facts":{"end":"3/4/2027"}`), `"3/4/2027" is not a date`},
		{"briefs.json", brief(`"kind":"nothing","split":{"video":50}`), `"video" is not one of AdCP's channels`},
		{"briefs.json", brief(`"kind":"nothing"},{"id":"b1","text":"Cats","kind":"nothing"`), "entry 2 (b1): an earlier entry"},
		{"asks.json", ask(``), "entry 1: it has nothing under expect"},
		{"asks.json", ask(`{"rise":{"ids":["a"]}}`), "expect.0: it must have one of"},
		{"asks.json", ask(`{"total":5},{"share":{"ids":["a"]}}`), "expect.1: share needs a percent"},
		{"asks.json", ask(`{"drop":{}}`), "it needs ids or channels"},
		{"asks.json", ask(`{"total":5},{"decline":true}`), "decline cannot stand beside"},
	} {
		if _, err := read(t, c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[0]) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s of %q gave %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

func TestUnknownProductsAreNamed(t *testing.T) {
	folder, err := read(t, "asks.json", `[{"id":"a1","brief":"Dogs","ask":"More","expect":[{"raise":{"ids":["b"]}}]}]`)
	if err != nil {
		t.Fatal(err)
	}
	if err := folder.Check(scoring.Inventory{"a": nil, "b": nil}); err != nil {
		t.Error(err)
	}
	err = folder.Check(scoring.Inventory{})
	for _, want := range []string{
		`briefs.json: entry 1 (b1): grades names the product "a"`,
		`asks.json: entry 1 (a1): expect names the product "b"`,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("no %q in %v", want, err)
		}
	}
}
