package outline

import (
	_ "embed"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/money"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Part is one sentence of a brief, or a line that is less than one.
type Part struct {
	Source  string // the line that the tokens index
	Tokens  token.Tokens
	Phrases []lexicon.Phrase
	Section Section
	// Label is how many of the tokens are its label.
	Label   int
	Signals signal.Set
	// Line counts the lines before its own, and Nth the sentences before it in that line.
	Line, Nth int
	bullet    bool
	// Translated says that it is in another language than English.
	Translated bool
	// First says that it opens the brief, and AmongMany that the brief is a long one.
	First, AmongMany bool
	// Shares says that it may divide the budget, which makes a channel of any word that can be one.
	Shares bool
	Sums   []money.Sum
}

// Quote returns the words of the tokens from..to, as they were written.
func (p *Part) Quote(from, to int) string { return p.Source[p.Tokens[from].From:p.Tokens[to-1].To] }

// Text returns the whole part, as it was written.
func (p *Part) Text() string { return p.Quote(0, len(p.Tokens)) }

// HasRole reports whether there is a phrase at an index, and it has a role.
func (p *Part) HasRole(at int, role lexicon.Role) bool {
	return at >= 0 && at < len(p.Phrases) && p.Phrases[at].Role == role
}

// PhraseAt returns the first phrase that starts at or after token i.
func (p *Part) PhraseAt(i int) int {
	at, _ := slices.BinarySearchFunc(p.Phrases, i, func(ph lexicon.Phrase, i int) int { return ph.From - i })
	return at
}

// Item returns the phrases between the commas, "and"s and "or"s that stand round one.
func (p *Part) Item(at int) (first, last int) {
	parts := func(i int) bool {
		text := p.Tokens[p.Phrases[i].From].Text
		return p.Phrases[i].IsBlank() && (grammar.ListJoiner[text] || grammar.ClauseEnd[text] || text == ":")
	}
	for first = at; first > 0 && !parts(first-1); first-- {
	}
	for last = at + 1; last < len(p.Phrases) && !parts(last); last++ {
	}
	return first, last
}

// DescribesSelf reports whether, at a token, the advertiser is still saying what it is and not yet whom it wants.
func (p *Part) DescribesSelf(i int) bool {
	for ; i >= 0; i-- {
		if found := p.Tokens[i].Signals; found.Has(signal.Audience | signal.Flight | signal.Market) {
			return false
		} else if found.Has(signal.Self) {
			return true
		}
	}
	return false
}

// Modifies reports whether a phrase describes the noun after it, as "social" does in "social care".
func (p *Part) Modifies(at int) bool {
	if at+1 == len(p.Phrases) || p.Phrases[at+1].Role != lexicon.RoleContent {
		return false
	}
	next := p.Tokens[p.Phrases[at+1].From]
	verb := grammar.Copula[next.Text] || strings.HasSuffix(next.Text, "ed") || strings.HasSuffix(next.Text, "ly") || next.Foreign
	const ofBuying = signal.Buying | signal.Placement | signal.Negative | signal.Likewise | signal.Loosely | signal.Rest | signal.Evenly
	figure := token.StartsWithDigit(next.Text) || grammar.Fractions[next.Text] > 0 || grammar.Numbers[next.Text] > 0
	return !verb && !figure && !next.Signals.Has(ofBuying) && !p.amongMedia(at)
}

// RulesOut reports whether a part rules out anything that the vocabulary knows.
func (p *Part) RulesOut() bool {
	return slices.ContainsFunc(p.Phrases, func(ph lexicon.Phrase) bool { return ph.Negated && ph.Known })
}

// LongestFragment is the most tokens in an item of a list that is written as sentences.
const LongestFragment = 8
