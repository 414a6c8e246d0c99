package lexicon

import (
	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Negate marks the phrases that a text rules out: "no news or politics",
// "anything but display", "gambling is off limits".
func Negate(ts token.Tokens, ps []Phrase) {
	for i := 0; i < len(ps); i++ {
		switch ps[i].Role {
		case RoleNot, RoleExclude:
			i = NegateAfter(ts, ps, i) - 1
		case RoleUnwanted:
			negateBefore(ts, ps, i)
		}
	}
}

// NegateAfter marks the scope of the negation at i, and returns where it ends.
func NegateAfter(ts token.Tokens, ps []Phrase, at int) int {
	named, prefix := false, ts[ps[at].From].Text == "non"
	for i := at + 1; i < len(ps); i++ {
		p, text := &ps[i], ts[ps[i].From].Text
		switch {
		case p.Names():
			if named && p.Role == RoleMedium && ps[i-1].Role == RoleContent && ps[i-1].Known {
				continue // "no news podcasts" rules out news, not podcasts
			}
			// A word that the vocabulary lacks, as in "not sit next to news", does not end the search for an object.
			p.Negated = true
			named = named || p.Known && !ts[p.From].Signals.Has(signal.Placement) || !knownFollows(ts, ps[i+1:])
			if prefix {
				return i + 1
			}
		case text == "." && ts.Text(p.From-1) == "excl":
		case named && (text == "," || text == "or" || text == "and") && repeatsLead(ts, p.To):
			named = false // "aimed at children, at students, or at parents"
		case text == "." || text == ")" || p.Role == RoleOnly || ts[p.From].Taken,
			named && (grammar.ScopeEnd[text] || grammar.ScopeTurn[text] || p.Denies()),
			text == "," && !grammar.ListJoiner[ts.Text(p.To)] && (!named || !listGoesOn(ts, ps[i+1:], ps[at].Role == RoleExclude, ps[i-1].Role)),
			text == "," && ts.Text(p.To) == "and" && !listGoesOn(ts, ps[i+2:], false, ps[i-1].Role),
			text == "and" && named && turns(ts, ps[i+1:]):
			return i
		}
	}
	return len(ps)
}

// repeatsLead reports whether an item of a list starts as its first did.
func repeatsLead(ts token.Tokens, i int) bool {
	lead := ts.Text(i)
	if grammar.ListJoiner[lead] {
		lead = ts.Text(i + 1)
	}
	return grammar.ListLeads[lead] && !ts.Is(i+1, token.Number) && ts.Text(i+1) != "least"
}

// knownFollows reports whether a clause goes on to name something that the vocabulary knows.
func knownFollows(ts token.Tokens, rest []Phrase) bool {
	for _, p := range rest {
		if ts.EndsClause(p.From) || ts[p.From].Taken || ts[p.From].Text == "for" && !ts[p.From].Signals.Has(signal.Placement) {
			return false
		}
		if p.Known && p.Names() {
			return true
		}
	}
	return false
}

// listGoesOn tells "no news, politics or crime" from "no news, video only".
func listGoesOn(ts token.Tokens, rest []Phrase, listing bool, before Role) bool {
	const longestItem = 3
	length := 0
	for _, p := range rest {
		text := ts[p.From].Text
		switch {
		case grammar.ListJoiner[text] && p.Role == RoleFiller:
			return listing || text != "and" || rest[0].Role == before && !turns(ts, rest)
		case text == "," && length > 0:
			if listing || before == RoleContent && rest[0].Role == before && length == 1 {
				return true
			}
			length = 0
		case text == "." || text == ")":
			return listing || before == RoleContent && rest[0].Role == before && length == 1
		case grammar.ScopeTurn[text], p.Role == RoleOnly, p.Role == RoleNot:
			return false
		case !ts.Is(p.From, token.Word), p.Role == RolePlace && before != RolePlace:
			return false
		default:
			length++
			if length > longestItem {
				return false
			}
		}
	}
	return listing || len(rest) == 1 && before == RoleContent && rest[0].Role == before
}

// turns reports whether the clause that starts here says what is wanted.
func turns(ts token.Tokens, rest []Phrase) bool {
	for _, p := range rest {
		text := ts[p.From].Text
		if text == "." || text == "," {
			break
		}
		if p.Role == RoleOnly || text == "instead" || text == "preferred" {
			return true
		}
	}
	return false
}

func negateBefore(ts token.Tokens, ps []Phrase, at int) {
	for i := at - 1; i >= 0; i-- {
		text := ts[ps[i].From].Text
		if text == "." || text == "," || text == "(" || text == "but" || ts[ps[i].From].Taken {
			return
		}
		ps[i].Negated = ps[i].Names()
	}
}
