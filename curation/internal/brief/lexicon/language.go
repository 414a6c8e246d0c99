package lexicon

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/token"
	"github.com/avails/avails/curation/internal/brief/wordlist"
)

// English is the language of the grammar, and of a text that shows no other.
const English = "en"

// languages are those with a glossary in words/, named by ISO 639-1.
var languages = []string{"de", "fr", "es", "it", "nl", "pt", "sv", "pl"}

// glossary turns another language's small words, dates, sums, places and channels into
// English ones, so that one grammar reads them all. The tokens keep their place in the source.
type glossary struct {
	language string
	// common are the words by which the language is recognised.
	common grammar.Set
	book   token.Phrasebook[token.Tokens]
}

func (v *Vocabulary) loadGlossaries() {
	for _, language := range languages {
		g := &glossary{language: language, common: grammar.Set{}}
		for row := range rows(language) {
			if row[0] != "common" {
				for _, phrase := range wordlist.Phrases(row[1]) {
					g.define(v, phrase, row[0])
				}
				continue
			}
			for _, t := range token.Scan(row[1], strings.Clone) {
				g.common[t.Text] = true
			}
		}
		for english, foreign := range countryNames(language) {
			g.define(v, foreign, english)
		}
		for w := range g.common {
			g.define(v, w, "the")
		}
		for w := range g.book.FirstWords() {
			v.shared[w] = g.common[w] || len(w) > 4 || v.shared[w]
		}
		v.glossaries = append(v.glossaries, g)
	}
}

// define keeps the first meaning that a phrase is given. "-" means nothing at all.
func (g *glossary) define(v *Vocabulary, phrase, english string) {
	if entry := g.book.Add(phrase); *entry == nil {
		*entry = append(token.Tokens{}, token.Scan(strings.TrimPrefix(english, "-"), v.Stem)...)
	}
}

// ToEnglish puts English words into the lines of one text, where it is in another language that has a glossary.
// It returns the text's language, which is empty when it is not known.
func (v *Vocabulary) ToEnglish(lines []token.Tokens) (language string) {
	g := v.glossaryFor(lines...)
	if g == nil && couldBeEnglish(lines) {
		return English
	}
	if g == nil {
		return ""
	}
	for i, ts := range lines {
		lines[i] = v.translate(g, ts)
	}
	return g.language
}

// glossaryFor returns the glossary of the language that some texts are in, or nil for English.
func (v *Vocabulary) glossaryFor(texts ...token.Tokens) (best *glossary) {
	english, known := 0, 0
	votes := make([]int, len(v.glossaries))
	for _, ts := range texts {
		for _, t := range ts {
			if t.Kind != token.Word || len(t.Text) < 2 {
				continue
			}
			if _, isEnglish := v.stems[t.Text]; isEnglish {
				english += v.englishVotes(t.Text)
				continue
			}
			for i, g := range v.glossaries {
				votes[i] += g.votes(t.Text)
			}
			if v.forms[foreignMark+uninflected(t.Text)] != nil {
				known++
			}
		}
	}
	// One stray word, as in "Los Angeles", makes no language.
	const least = 3
	if most := slices.Max(votes); most > 0 && most+2*known > max(english, least) {
		return v.glossaries[slices.Index(votes, most)]
	}
	return nil
}

// englishVotes returns how much an English word speaks for the text's being English.
func (v *Vocabulary) englishVotes(w string) int {
	switch {
	case v.shared[w]:
		return 0 // "budget" and "in" are in several languages, so they count for none
	case grammar.Stop[w]:
		return 3
	}
	return 1
}

// votes returns how much a word speaks for the text's being in the glossary's language.
func (g *glossary) votes(w string) (n int) {
	if g.common[w] {
		n += 2
	}
	if g.book.HasFirstWord(w) {
		n++
	}
	return n
}

// couldBeEnglish reports whether a text has the small words that any English of its length has, and mostly English letters.
func couldBeEnglish(texts []token.Tokens) bool {
	const long = 12
	words, small, plain := 0, 0, 0
	for _, ts := range texts {
		for _, t := range ts {
			if t.Kind == token.Word {
				words++
				if grammar.Stop[t.Text] && len(t.Text) > 1 {
					small++
				}
				if t.Text[0] < utf8.RuneSelf {
					plain++
				}
			}
		}
	}
	return 2*plain >= words && (words < long || 20*small >= words)
}

// translate returns the tokens with English ones in place of those that the glossary or the planner's knowledge has.
func (v *Vocabulary) translate(g *glossary, ts token.Tokens) token.Tokens {
	out := make(token.Tokens, 0, len(ts)+4)
	for i := 0; i < len(ts); {
		english, next := v.translateAt(g, ts, i)
		if next == i {
			t := ts[i]
			t.Foreign = t.Kind == token.Word && !token.StartsWithDigit(t.Text)
			if !isOrdinalStop(ts, i, g) {
				out = append(out, t)
			}
			i++
			continue
		}
		for _, t := range english {
			t.From = ts[i].From
			t.To = ts[next-1].To
			t.Capital = t.Capital || ts[i].Capital
			out = append(out, t)
		}
		i = next
	}
	return out
}

func (v *Vocabulary) translateAt(g *glossary, ts token.Tokens, i int) (english token.Tokens, next int) {
	entry, next := g.book.At(ts, i)
	if key, end := v.foreignAt(ts, i); end > next && (entry != nil || !v.namesPlainly(ts[i]) || end > i+1) {
		return token.Tokens{{Text: key, Form: key, Stem: key}}, end
	}
	if entry != nil {
		return *entry, next
	}
	if compounds := g.language == "de" || g.language == "nl"; compounds && ts[i].Kind == token.Word && !v.namesPlainly(ts[i]) {
		english = v.splitCompound(g, ts[i].Text)
		if english != nil {
			return english, i + 1
		}
	}
	return nil, i
}

// namesPlainly reports whether a word is a channel or a place in any language, as "podcast" and "Berlin" are.
func (v *Vocabulary) namesPlainly(t token.Token) bool {
	s := v.forms[t.Form]
	return s != nil && s.Known && (s.Role == RoleMedium || s.Role == RolePlace)
}

// foreignMark starts the key of a phrase in another language, which no English word can then equal.
const foreignMark = "@"

// foreignAt returns the key of the longest foreign phrase of the planner's knowledge that starts at i.
func (v *Vocabulary) foreignAt(ts token.Tokens, i int) (key string, next int) {
	const longest = 4
	next, phrase := i, foreignMark
	for j := i; j < min(i+longest, len(ts)) && ts[j].Kind == token.Word; j++ {
		phrase += uninflected(ts[j].Text)
		if s := v.forms[phrase]; s != nil {
			key, next = phrase, j+1
		}
		phrase += "_"
	}
	return key, next
}

func foreignKey(phrase string) string {
	var words []string
	for _, t := range token.Scan(phrase, strings.Clone) {
		words = append(words, uninflected(t.Text))
	}
	return foreignMark + strings.Join(words, "_")
}

// uninflected takes off the endings of number, gender and case that German, French and Spanish have.
func uninflected(w string) string {
	const shortest = 4
	for _, endings := range [...][]string{{"innen", "s", "x", "n"}, {"er", "e", "a", "o"}} {
		for _, ending := range endings {
			if rest, ok := strings.CutSuffix(w, ending); ok && len(rest) >= shortest {
				w = rest
				break
			}
		}
	}
	return w
}

// splitCompound reads "Radiowerbung" and "Hundefutter" by the longest known words that they start and end with.
func (v *Vocabulary) splitCompound(g *glossary, w string) token.Tokens {
	const shortest, longest = 4, 40
	if len(w) > longest {
		return nil
	}
	meaning := func(piece string) token.Tokens {
		entry, _ := g.book.At(token.Tokens{{Text: piece}}, 0)
		if entry != nil && !g.common[piece] && len(*entry) > 0 && !grammar.Stop[(*entry)[0].Text] {
			return *entry
		}
		if t := (token.Token{Text: piece, Form: token.Singular(piece), Stem: v.Stem(piece)}); v.namesPlainly(t) {
			return token.Tokens{t}
		}
		if key := foreignMark + uninflected(piece); v.forms[key] != nil {
			return token.Tokens{{Text: key, Form: key, Stem: key}}
		}
		return nil
	}
	var first, last token.Tokens
	cut := len(w) - 3
	for ; cut >= shortest && first == nil; cut-- {
		first = meaning(w[:cut])
	}
	for at := max(cut-1, 3); at <= len(w)-shortest && last == nil; at++ {
		last = meaning(w[at:])
	}
	return slices.Concat(first, last)
}

// isOrdinalStop spots the stop of the German "1. März", and the hyphen of "Radio- und Fernsehwerbung".
func isOrdinalStop(ts token.Tokens, i int, g *glossary) bool {
	if g.language != "de" || !ts.Glued(i) {
		return false
	}
	if ts[i].Text == "-" {
		return ts.Is(i-1, token.Word) && !ts.Glued(i+1)
	}
	next, _ := g.book.At(ts, min(i+1, len(ts)))
	follows := ts.Text(i+1) == "-" || grammar.Months[ts.Text(i+1)] > 0 ||
		next != nil && (grammar.Months[next.Text(0)] > 0 || grammar.DateJoiner[next.Text(0)] || next.Text(0) == "quarter")
	return ts[i].Text == "." && ts.Is(i-1, token.Number) && len(ts[i-1].Text) <= 2 && follows
}
