package brief

import (
	_ "embed"
	"slices"
	"strings"
	"sync"

	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// askWording is one entry of words/ask_words.txt: a phrase, with its variants.
type askWording struct {
	tag, value string
	places     []wordingPlace
	// opens says that it counts only at the start of a clause, and closes only at the end.
	opens, closes bool
}

// wordingPlace is the words that may stand at one place in a phrase.
type wordingPlace struct {
	words    []string
	optional bool
}

//go:embed words/ask_words.txt
var wordList string

//go:embed words/ask_units.txt
var unitList string

// askLexicon holds the phrases of asks, and askUnits the words around their numbers.
var (
	askLexicon = sync.OnceValue(func() map[string][]*askWording { return loadWordings(wordList) })
	askUnits   = sync.OnceValue(func() map[string][]*askWording { return loadWordings(unitList) })
)

// loadWordings returns a file's wordings by their first word.
func loadWordings(list string) map[string][]*askWording {
	lexicon := map[string][]*askWording{}
	for row := range wordlist.Rows(list) {
		tag, value, _ := strings.Cut(row[0], " ")
		for _, entry := range wordlist.Phrases(row[1]) {
			w := parseWording(entry)
			w.tag, w.value = tag, value
			for _, first := range w.firstWords() {
				lexicon[first] = append(lexicon[first], w)
			}
		}
	}
	return lexicon
}

func parseWording(entry string) *askWording {
	w := new(askWording)
	entry, w.opens = strings.CutPrefix(entry, "^")
	entry, w.closes = strings.CutSuffix(entry, "$")
	for field := range strings.FieldsSeq(entry) {
		var place wordingPlace
		field, place.optional = strings.CutSuffix(field, "?")
		for choice := range strings.SplitSeq(field, "/") {
			place.words = append(place.words, inflections(choice)...)
		}
		w.places = append(w.places, place)
	}
	return w
}

// firstWords returns the words that the wording may begin with.
func (w *askWording) firstWords() (words []string) {
	for _, place := range w.places {
		if words = append(words, place.words...); !place.optional {
			break
		}
	}
	return words
}

// inflections returns the regular forms of a word that ends in ~, and some that no one writes.
func inflections(choice string) []string {
	base, inflects := strings.CutSuffix(choice, "~")
	if !inflects {
		return []string{base}
	}
	last := base[len(base)-1:]
	switch short := base[:len(base)-1]; last {
	case "e":
		return []string{base, base + "s", base + "d", short + "ing"}
	case "y":
		return []string{base, base + "s", base + "ed", base + "ing", short + "ies", short + "ied"}
	}
	return []string{base, base + "s", base + "es", base + "ed", base + "ing", base + last + "ed", base + last + "ing"}
}

// endAt returns the token after the wording if it stands at i, and otherwise 0.
func (w *askWording) endAt(ts tokens, i int) int {
	for _, place := range w.places {
		if slices.Contains(place.words, ts.text(i)) {
			i++
		} else if !place.optional {
			return 0
		}
	}
	return i
}

// wordingAt returns the longest wording at a token that ends by limit. Of two as long, the earlier in the file wins.
func (r *askReader) wordingAt(i, limit int, opening bool) (best cue) {
	for _, w := range askLexicon()[r.ts[i].text] {
		if to := w.endAt(r.ts, i); to > best.to && to <= limit && (opening || !w.opens) && (!w.closes || r.closesAt(to)) {
			best = cue{tag: w.tag, value: w.value, from: i, to: to}
		}
	}
	return best
}

// closesAt reports whether a clause has nothing that matters from a token on.
func (r *askReader) closesAt(i int) bool {
	for i < len(r.ts) {
		if r.ts[i].kind == mark {
			return markTags[r.ts[i].text] != ""
		}
		next := i
		for _, w := range askLexicon()[r.ts[i].text] {
			switch to := w.endAt(r.ts, i); {
			case to == 0:
			case slices.Contains(boundaryTags, w.tag) || w.tag == "please":
				return true
			case w.tag == "filler" || w.tag == "too":
				next = max(next, to)
			}
		}
		if next == i {
			return false
		}
		i = next
	}
	return true
}
