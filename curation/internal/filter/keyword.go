package filter

import (
	"slices"
	"strings"
	"unicode"

	"github.com/kljensen/snowball/english"

	"github.com/avails/avails/curation/internal/filter/facet"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// words splits a text into its words and numbers, in lower case.
func words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// stems returns the words that carry meaning, without their endings.
func stems(text string) []string {
	return mapped(slices.DeleteFunc(words(text), english.IsStopWord), func(word string) string { return english.Stem(word, false) })
}

// anyKeyword is the key of a product that takes every term in this match type.
type anyKeyword string

var allMatchTypes = adcp.MatchTypeShape.Choices()

// longestPhrase keeps the keys of a long keyword few.
const longestPhrase = 10

var keywords = facet.New(func(p *product.Product, add func(facet.Key)) {
	terms, matchTypes := p.Seller.Keywords, p.Seller.KeywordMatchTypes
	if matchTypes == nil {
		searched := slices.Contains(p.Channels, "search") || slices.Contains(p.Channels, "retail_media")
		if terms == nil && !p.KeywordReports && !searched {
			return
		}
		matchTypes = allMatchTypes
	}
	for _, matchType := range matchTypes {
		if terms == nil {
			add(anyKeyword(matchType))
		}
		for _, term := range terms {
			for _, text := range matchedBy(term, matchType) {
				add(adcp.Keyword{Keyword: text, MatchType: matchType})
			}
		}
	}
})

// matchedBy lists what a buyer may ask for to reach a term that a product sells.
func matchedBy(term, matchType string) []string {
	if matchType == "broad" {
		return stems(term)
	}
	all := words(term)
	texts := []string{strings.Join(all, " ")}
	if matchType != "phrase" {
		return texts
	}
	for start := range all {
		for end := start + 1; end <= min(len(all), start+longestPhrase); end++ {
			texts = append(texts, strings.Join(all[start:end], " "))
		}
	}
	return texts
}

func takesKeyword(r *request) facet.Clause {
	c := facet.AnyOf[facet.Key](keywords)
	for _, want := range r.Keywords {
		c = c.Also(anyKeyword(want.MatchType))
		if want.MatchType != "broad" {
			c = c.Also(want)
			continue
		}
		for _, stem := range stems(want.Keyword) {
			c = c.Also(adcp.Keyword{Keyword: stem, MatchType: "broad"})
		}
	}
	return c
}
