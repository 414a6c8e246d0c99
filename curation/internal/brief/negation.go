package brief

import (
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// negate marks the phrases that a text rules out: "no news or politics",
// "anything but display", "gambling is off limits".
func negate(ts tokens, ps []phrase) {
	for i := 0; i < len(ps); i++ {
		switch ps[i].role {
		case roleNot, roleExclude:
			i = negateAfter(ts, ps, i) - 1
		case roleUnwanted:
			negateBefore(ts, ps, i)
		}
	}
}

func (p phrase) names() bool {
	return p.role == roleContent || p.role == roleQuality || p.role >= roleCustom
}

// negateAfter marks the scope of the negation at i, and returns where it ends.
func negateAfter(ts tokens, ps []phrase, at int) int {
	named, prefix := false, ts[ps[at].from].text == "non"
	for i := at + 1; i < len(ps); i++ {
		p, text := &ps[i], ts[ps[i].from].text
		switch {
		case p.names():
			if named && p.role == roleMedium && ps[i-1].role == roleContent && ps[i-1].known {
				continue // "no news podcasts" rules out news, not podcasts
			}
			// A word that the vocabulary lacks, as in "not sit next to news", does not end the search for an object.
			p.negated, named = true, named || p.known && !ts[p.from].signals.Has(signal.Placement) || !knownFollows(ts, ps[i+1:])
			if prefix {
				return i + 1
			}
		case text == "." && ts.text(p.from-1) == "excl":
		case named && (text == "," || text == "or" || text == "and") && repeatsLead(ts, p.to):
			named = false // "aimed at children, at students, or at parents"
		case text == "." || text == ")" || p.role == roleOnly || ts[p.from].taken,
			named && (grammar.ScopeEnd[text] || grammar.ScopeTurn[text] || p.role == roleNot || p.role == roleExclude),
			text == "," && !grammar.ListJoiner[ts.text(p.to)] && (!named || !listGoesOn(ts, ps[i+1:], ps[at].role == roleExclude, ps[i-1].role)),
			text == "," && ts.text(p.to) == "and" && !listGoesOn(ts, ps[i+2:], false, ps[i-1].role),
			text == "and" && named && turns(ts, ps[i+1:]):
			return i
		}
	}
	return len(ps)
}

// repeatsLead reports whether an item of a list starts as its first did.
func repeatsLead(ts tokens, i int) bool {
	return grammar.ListLeads[ts.text(i+btoi(grammar.ListJoiner[ts.text(i)]))] && !ts.is(i+1, number) && ts.text(i+1) != "least"
}

// knownFollows reports whether a clause goes on to name something that the vocabulary knows.
func knownFollows(ts tokens, rest []phrase) bool {
	for _, p := range rest {
		if ts.endsClause(p.from) || ts[p.from].taken || ts[p.from].text == "for" && !ts[p.from].signals.Has(signal.Placement) {
			return false
		}
		if p.known && p.names() {
			return true
		}
	}
	return false
}

// listGoesOn tells "no news, politics or crime" from "no news, video only".
func listGoesOn(ts tokens, rest []phrase, listing bool, before role) bool {
	const longestItem = 3
	length := 0
	for _, p := range rest {
		text := ts[p.from].text
		switch {
		case grammar.ListJoiner[text] && p.role == roleFiller:
			return listing || text != "and" || rest[0].role == before && !turns(ts, rest)
		case text == "," && length > 0:
			if listing || before == roleContent && rest[0].role == before && length == 1 {
				return true
			}
			length = 0
		case text == "." || text == ")":
			return listing || before == roleContent && rest[0].role == before && length == 1
		case grammar.ScopeTurn[text] || p.role == roleOnly || p.role == roleNot || !ts.is(p.from, word) || p.role == rolePlace && before != rolePlace:
			return false
		default:
			if length++; length > longestItem {
				return false
			}
		}
	}
	return listing || len(rest) == 1 && before == roleContent && rest[0].role == before
}

// turns reports whether the clause that starts here says what is wanted.
func turns(ts tokens, rest []phrase) bool {
	for _, p := range rest {
		text := ts[p.from].text
		if text == "." || text == "," {
			break
		}
		if p.role == roleOnly || text == "instead" || text == "preferred" {
			return true
		}
	}
	return false
}

func negateBefore(ts tokens, ps []phrase, at int) {
	for i := at - 1; i >= 0; i-- {
		text := ts[ps[i].from].text
		if text == "." || text == "," || text == "(" || text == "but" || ts[ps[i].from].taken {
			return
		}
		ps[i].negated = ps[i].names()
	}
}
