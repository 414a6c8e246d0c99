package outline

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// promoteMedia finds the channel at the end of a subject's phrase, as in "local radio", where a part is about buying.
func promoteMedia(v *lexicon.Vocabulary, p *Part) {
	for i := 0; i < len(p.Phrases); i++ {
		ph := p.Phrases[i]
		beside := p.HasRole(i-1, lexicon.RoleMedium) || p.HasRole(i+1, lexicon.RoleMedium)
		s, next := v.SharerAt(p.Tokens, ph.From)
		free := ph.Role != lexicon.RoleMedium && !beside && !p.Tokens[ph.From].Taken
		listed := p.Section == InChannels && p.amongMedia(i)
		if s != nil && next >= ph.To && free && (p.Shares || listed) {
			p.Phrases = slices.Replace(p.Phrases, i, p.PhraseAt(next), lexicon.Phrase{Sense: s, From: ph.From, To: next})
			continue
		}
		last := v.SenseOf(p.Tokens[ph.To-1])
		if ph.Role != lexicon.RoleContent || ph.To == ph.From+1 || last == nil || last.Role != lexicon.RoleMedium || p.DescribesSelf(ph.From) {
			continue
		}
		if p.Shares || p.Section.Has(InChannels) || p.Tokens[ph.From].Text == "local" || p.Tokens[ph.From].Text == "regional" {
			p.Phrases[i].To--
			p.Phrases = slices.Insert(p.Phrases, i+1, lexicon.Phrase{Sense: last, From: ph.To - 1, To: ph.To})
		}
	}
}

// demoteMedia makes everyday words of those that only look like channels, as in "glass display cases".
func (p *Part) demoteMedia() {
	for i := range p.Phrases {
		if ph := &p.Phrases[i]; ph.Role == lexicon.RoleMedium && !p.namesChannel(i) {
			ph.Sense = &lexicon.Sense{Term: ph.Term, Known: true, Themes: ph.Themes, Kinds: ph.Kinds}
			if len(ph.Themes)+len(ph.Kinds) == 0 {
				ph.Role = lexicon.RoleFiller
			}
		}
	}
}

func (p *Part) namesChannel(at int) bool {
	ph, ts := p.Phrases[at], p.Tokens
	headed := p.Section.Only(InChannels|InBudget) && p.Section.Has(InChannels)
	if headed || p.Shares && !p.DescribesSelf(ph.From) && (p.endsName(at) || !p.Modifies(at)) {
		return true
	}
	ambiguous := ph.To == ph.From+1 && grammar.Ambiguous[ts[ph.From].Form]
	ofTheTrade := at+1 < len(p.Phrases) && p.Phrases[at+1].Role != lexicon.RoleContent && p.Phrases[at+1].Role != lexicon.RoleFiller ||
		ts.SignalsIn(ph.To, ph.To+1).Has(signal.Buying|signal.Placement)
	before := ts.Text(ph.From - 1)
	from, to := ts.Clause(ph.From)
	denied := at > 0 && p.Phrases[at-1].Denies()
	first := ts[ph.From]
	switch {
	case denied && (at+1 == len(p.Phrases) || !p.Phrases[at+1].Known || p.Phrases[at+1].Role != lexicon.RoleContent):
		return true
	case ambiguous && first.Text != first.Form && grammar.AlsoVerbs[first.Form] && first.Form != "screen" && first.Form != "email":
		return false // displays, prints, searches
	case ambiguous && grammar.AlsoVerbs[first.Text] && grammar.LeadsVerb[before] && startsObject(ts, ph.To):
		return false
	case ambiguous && p.Modifies(at):
		return false
	case ofTheTrade && !p.Section.Only(InOffer):
		return true
	case grammar.Possessives[before] && !p.Signals.Has(signal.Negative), ambiguous && p.hasDeterminer(at):
		return false
	case p.Section.Only(InAudience | InOffer | InTitle):
		return !p.Section.Has(InOffer) && !ambiguous || ts.SignalsIn(from, to).Has(signal.Negative)
	}
	return !p.DescribesSelf(ph.From) || !ts.SignalsIn(from, ph.From).Has(signal.Self) && !ambiguous || p.amongMedia(at)
}

// startsObject reports whether token i could start the object of a verb: "search for us", "print 500 copies".
func startsObject(ts token.Tokens, i int) bool {
	count := ts.Is(i, token.Number) && ts.Text(i+1) != "%"
	return count || grammar.Determiner[ts.Text(i)] || ts.Says(i, "the", "for", "this", "us", "me")
}

// AsksFor tells a request for a channel from a sentence that only has one in it: "she trusts a friend more than a billboard".
func (p *Part) AsksFor(at int) bool {
	ts, ph := p.Tokens, p.Phrases[at]
	from, to := ts.Clause(ph.From)
	bought := ts.SignalsIn(ph.From-2, ph.To+1).Has(signal.Buying) || ts.Text(ph.From-1) == "with"
	switch {
	case p.Section.Has(InChannels), p.Shares, to-from <= ph.To-ph.From+2:
		return true
	case ts.SignalsIn(max(from, ph.From-5), min(to, ph.To+2)).Has(signal.Detail):
		return false
	case ts.LastOthers(0, ph.From) && !bought && !p.amongMedia(at):
		return p.First && ts.Says(ph.From-1, "on", "in")
	}
	aboutBuying := p.Signals.Has(signal.Buying | signal.Spend | signal.Loosely | signal.Flight | signal.Required)
	return !p.AmongMany || p.First || aboutBuying || p.amongMedia(at) || len(ts) <= LongestFragment+2
}

// endsName reports whether no known noun follows a phrase, as "cases" follows "display".
func (p *Part) endsName(at int) bool {
	if at+1 == len(p.Phrases) {
		return true
	}
	next := p.Phrases[at+1]
	return !next.Known || next.Inflected || strings.HasSuffix(p.Tokens[next.From].Text, "ing")
}

// hasDeterminer reports whether a phrase ends a noun phrase such as "a colour display".
func (p *Part) hasDeterminer(at int) bool {
	for at--; at >= 0 && p.Phrases[at].Role == lexicon.RoleContent && grammar.Fractions[p.Tokens[p.Phrases[at].From].Text] == 0; at-- {
	}
	return at >= 0 && !p.Translated && p.Phrases[at].To == p.Phrases[at].From+1 && grammar.Determiner[p.Tokens[p.Phrases[at].From].Text]
}

// amongMedia reports whether a phrase is in a list with another channel.
func (p *Part) amongMedia(at int) bool {
	for _, step := range [...]int{-1, 1} {
		joiner, other := at+step, at+2*step
		if other < 0 || other >= len(p.Phrases) || p.Phrases[other].Role != lexicon.RoleMedium {
			continue
		}
		if text := p.Tokens[p.Phrases[joiner].From].Text; text == "," || grammar.ListJoiner[text] {
			return true
		}
	}
	return false
}

// Media returns the channels that a part asks for. "CTV video", and "cinema, on the big screen", are each one.
func (p *Part) Media() (media []lexicon.Phrase) {
	for at, ph := range p.Phrases {
		if ph.Role != lexicon.RoleMedium || ph.Negated || ph.Muted || p.Tokens[ph.From].Aside || !p.AsksFor(at) {
			continue
		}
		last := len(media) - 1
		if last < 0 || !isOneWith(media[last], ph, p.Tokens) {
			media = append(media, ph)
			continue
		}
		if shared := ph.Medium.Channels & media[last].Medium.Channels; shared == ph.Medium.Channels {
			media[last].Sense = ph.Sense
		}
		media[last].To = ph.To
	}
	return media
}

func isOneWith(p lexicon.Phrase, next lexicon.Phrase, ts token.Tokens) bool {
	if p.To == next.From && (next.Format || next.Medium.Label == "video" || next.Medium.Label == "display") {
		return true
	}
	figure := slices.ContainsFunc(ts[p.To:next.From], func(t token.Token) bool {
		return t.Kind == token.Number || t.Taken || grammar.Fractions[t.Text] > 0 || t.Signals.Has(signal.Rest)
	})
	exact := p.Medium.Channels.Count() == 1 && next.Medium.Channels.Count() == 1
	listed := slices.ContainsFunc(ts[p.To:next.From], func(t token.Token) bool { return t.Text == "," || t.Text == "and" })
	return p.Medium.Channels.Has(next.Medium.Channels) && !figure && (exact || !listed)
}
