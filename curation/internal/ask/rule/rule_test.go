package rule

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/avails/avails/curation/internal/ask/cue"
	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// A misspelt tag would match nothing, and say nothing about it.
func TestEveryTagInTheRulesIsGivenToSomeWords(t *testing.T) {
	words, err := os.ReadFile("../cue/words.txt")
	if err != nil {
		t.Fatal(err)
	}
	ofMarks, ofTerms := []string{"stop", "comma", "slash", "and"}, []string{"group", "date", "length", "extension"}
	given := slices.Concat(cue.AmountTags, cue.UnknownTags, ofMarks, ofTerms)
	for row := range wordlist.Rows(string(words)) {
		tag, _, _ := strings.Cut(row[0], " ")
		given = append(given, tag)
	}
	for tag := range rules().letters {
		if !slices.Contains(given, tag) {
			t.Errorf("nothing is tagged %q", tag)
		}
	}
}
