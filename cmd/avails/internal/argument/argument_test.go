package argument_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/avails/avails/cmd/avails/internal/argument"
	"github.com/avails/avails/internal/testing/check"
)

func TestJSONInlineFromAFileOrFromStandardInput(t *testing.T) {
	t.Chdir(t.TempDir())
	check.Must(t, os.WriteFile("marked", []byte("\xef\xbb\xbf[2]"), 0o600))
	check.Must(t, os.WriteFile("utf16", []byte("\xff\xfe[\x003\x00]\x00"), 0o600))
	for given, want := range map[string]string{"[1.10]": "[1.10]", "@marked": "[2]", "@utf16": "[3]", "-": "[4]", "@absent": "", "{a": ""} {
		got, err := argument.JSON(strings.NewReader("[4]"), given)
		if string(got) != want || (err != nil) != (want == "") {
			t.Errorf("%s gave %s, %v", given, got, err)
		}
	}
}

func TestNumbers(t *testing.T) {
	n, err := argument.Number("12.5")
	check.Must(t, err)
	check.Equal(t, "12.5", n.String(), "12.5")
	for _, bad := range []string{"", "null", "12,5", "ten"} {
		_, err := argument.Number(bad)
		check.Equal(t, bad, fmt.Sprint(err), strconv.Quote(bad)+" is not a number such as 12.5")
	}
}

func TestAFormatIsNamedOrFollowsTheOutput(t *testing.T) {
	got := []string{argument.Format("tsv", "a.csv", "json"), argument.Format("", "a.b/C.XLSX", "json"), argument.Format("", "a.b/c", "json")}
	check.Equal(t, "formats", got, []string{"tsv", "xlsx", "json"})
}

func TestAColumnsHeaderMayHoldAnEqualsSignOrAComma(t *testing.T) {
	var sheets argument.Sheets
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	sheets.AddFlags(flags)
	check.Must(t, flags.Parse([]string{"--column", "Net = gross, less fees=price", "--column", "Mood=ignore", "--dry-run"}))
	options, err := sheets.Options()
	check.Must(t, err)
	check.Equal(t, "columns", options.Columns, map[string]string{"Net = gross, less fees": "price", "Mood": "ignore"})
	check.Equal(t, "a dry run", options.DryRun, true)

	check.Must(t, flags.Parse([]string{"--column", "Mood"}))
	_, err = sheets.Options()
	check.Equal(t, "without a field", fmt.Sprint(err), `--column "Mood" must be written 'Header=field'`)
}
