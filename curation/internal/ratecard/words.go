package ratecard

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/shape"
)

//go:embed words.txt
var wordsFile string

// A vocabulary maps the folded ways to write a value to its meaning.
type vocabulary map[string]meaning

type meaning struct {
	value string
	// rank is 0 for the value's own name, and grows down its list.
	rank int
}

var vocabularies, blanks = func() (map[string]vocabulary, []string) {
	all := map[string]vocabulary{}
	var section vocabulary
	var blanks []string
	for line := range strings.Lines(wordsFile) {
		value, others, isEntry := strings.Cut(line, ":")
		switch {
		case line[0] == '[':
			section = vocabulary{}
			all[strings.Trim(line, "[]\r\n")] = section
		case value == "blank":
			blanks = strings.Split(strings.TrimSpace(others), ", ")
		case isEntry:
			for rank, spelling := range strings.Split(value+","+others, ",") {
				if folded := table.Fold(spelling); folded != "" {
					section[folded] = meaning{value, rank}
				}
			}
		}
	}
	return all, blanks
}()

// isBlank reports whether a cell only says that it has no value.
func isBlank(cell string) bool {
	return cell == "" || len(cell) <= 4 && slices.ContainsFunc(blanks, func(blank string) bool { return strings.EqualFold(blank, cell) })
}

// wordsOf returns a vocabulary of the file's, with the choices of a shape added.
func wordsOf(section string, choices *shape.Shape) vocabulary {
	v := vocabulary{}
	for _, choice := range choices.Choices() {
		v[table.Fold(choice)] = meaning{value: choice}
	}
	for spelling, m := range vocabularies[section] {
		v[spelling] = m
	}
	return v
}

func (v vocabulary) read(text string) (string, error) {
	if m, known := v[table.Fold(text)]; known {
		return m.value, nil
	}
	var values []string
	for _, m := range v {
		values = append(values, m.value)
	}
	slices.Sort(values)
	return "", fmt.Errorf("%q is not one of %s", shape.Clip(text), strings.Join(slices.Compact(values), ", "))
}

var countryWords = sync.OnceValue(func() vocabulary {
	v := vocabulary{}
	names := display.English.Regions()
	for i := range 26 * 26 {
		code := string(rune('A'+i/26)) + string(rune('A'+i%26))
		region, err := language.ParseRegion(code)
		if err != nil || !region.IsCountry() || region.Canonicalize() != region {
			continue
		}
		for _, spelling := range []string{region.String(), region.ISO3(), names.Name(region)} {
			if spelling != "" {
				v[table.Fold(spelling)] = meaning{value: region.String()}
			}
		}
	}
	for spelling, m := range vocabularies["country"] {
		v[spelling] = m
	}
	return v
})

// readCountry returns "" for a word such as worldwide.
func readCountry(text string) (string, error) {
	m, known := countryWords()[table.Fold(text)]
	if !known {
		return "", fmt.Errorf("%q is not a country; write its code, such as US", shape.Clip(text))
	}
	return strings.TrimPrefix(m.value, "all"), nil
}
