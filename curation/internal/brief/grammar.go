package brief

import (
	"embed"
	"iter"

	"github.com/avails/avails/curation/internal/brief/wordlist"
)

//go:embed words/*.txt
var wordFiles embed.FS

// rows yields the rows of a list in words/.
func rows(file string) iter.Seq[[]string] {
	list, err := wordFiles.ReadFile("words/" + file + ".txt")
	if err != nil {
		panic(err) // the files are embedded
	}
	return wordlist.Rows(string(list))
}

// atoi returns the value of a small whole number, and 0 for anything else.
func atoi(s string) int {
	if len(s) > 10 || scanDigits(s, 0) != len(s) {
		return 0
	}
	n := 0
	for i := range len(s) {
		n = n*10 + int(s[i]-'0')
	}
	return n
}

// startsWithDigit tells a figure, or a word such as 300x250, from other words.
func startsWithDigit(s string) bool { return isDigit(s, 0) }
