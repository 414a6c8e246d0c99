package terminal_test

import (
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/internal/testing/check"
)

func TestOthersWordsCannotSteerTheTerminal(t *testing.T) {
	const hostile = "a\x1b[2Jb\r\u009bc\u202ed\né"
	check.Equal(t, "Printable", terminal.Printable(hostile), "a [2Jb  c d\né")
	check.Equal(t, "OneLine", terminal.OneLine(hostile), "a [2Jb  c d é")
}

func TestACellCannotForgeARowOrAColumn(t *testing.T) {
	var out strings.Builder
	terminal.Table(&out, "ID,NAME", [][]string{{"a\tb", "c\nd"}, {"e", terminal.When(time.Time{})}})
	check.Equal(t, "the table", out.String(), "ID   NAME\na b  c d\ne    \n")
}
