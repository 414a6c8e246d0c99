package lexicon

import (
	"iter"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
)

var dictionaries = map[string]*display.Dictionary{
	"de": display.German, "fr": display.French, "es": display.Spanish,
	"it": display.Italian, "nl": display.Dutch, "pt": display.Portuguese, "sv": display.Swedish, "pl": display.Polish,
}

// countries yields each country of ISO 3166-1, with its English name.
func countries() iter.Seq2[language.Region, string] {
	return func(yield func(language.Region, string) bool) {
		for _, region := range language.Supported.Regions() {
			name := display.English.Regions().Name(region)
			if region.IsCountry() && region.Canonicalize() == region && region.ISO3() != "ZZZ" && name != "" && !yield(region, name) {
				return
			}
		}
	}
}

// countryNames yields each country's name in English and in another language.
func countryNames(other string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for region, english := range countries() {
			if name := dictionaries[other].Regions().Name(region); name != "" && !yield(english, name) {
				return
			}
		}
	}
}
