package brief

import (
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// mayShare reports whether a part has a percentage, a ratio or several figures, and is where a split could stand.
func (p *part) mayShare() bool {
	if p.section.only(inBackground | inPaperwork | inExclusions | inOffer | inAudience) {
		return false
	}
	if p.signals.Has(signal.Ratio | signal.Evenly) {
		return true
	}
	claims := p.claims()
	return len(claims) > 1 && !p.signals.Has(signal.Self) || len(claims) == 1 && claims[0].measure != inNumbers && claims[0].measure != inMoney
}

// promoteMedia finds the channel at the end of a subject's phrase, as in "local radio", where a part is about buying.
func (v *Vocabulary) promoteMedia(p *part) {
	for i := 0; i < len(p.ps); i++ {
		ph := p.ps[i]
		beside := i > 0 && p.ps[i-1].role == roleMedium || i+1 < len(p.ps) && p.ps[i+1].role == roleMedium
		s, next := v.sharerAt(p.ts, ph.from)
		free := ph.role != roleMedium && !beside && !p.ts[ph.from].taken
		if s != nil && next >= ph.to && free && (p.shares || p.section == inChannels && p.amongMedia(i)) {
			p.ps = slices.Replace(p.ps, i, p.phraseAt(next), phrase{sense: s, from: ph.from, to: next})
			continue
		}
		last := v.senseOf(p.ts[ph.to-1])
		if ph.role != roleContent || ph.to == ph.from+1 || last == nil || last.role != roleMedium || p.describesSelf(ph.from) {
			continue
		}
		if p.shares || p.section.has(inChannels) || p.ts[ph.from].text == "local" || p.ts[ph.from].text == "regional" {
			p.ps[i].to--
			p.ps = slices.Insert(p.ps, i+1, phrase{sense: last, from: ph.to - 1, to: ph.to})
		}
	}
}

// demoteMedia makes everyday words of those that only look like channels, as in "glass display cases".
func (p *part) demoteMedia() {
	for i := range p.ps {
		if ph := &p.ps[i]; ph.role == roleMedium && !p.namesChannel(i) {
			ph.sense = &sense{term: ph.term, known: true, themes: ph.themes, kinds: ph.kinds}
			if len(ph.themes)+len(ph.kinds) == 0 {
				ph.role = roleFiller
			}
		}
	}
}

func (p *part) namesChannel(at int) bool {
	ph, ts := p.ps[at], p.ts
	headed := p.section.only(inChannels|inBudget) && p.section.has(inChannels)
	if headed || p.shares && !p.describesSelf(ph.from) && (p.endsName(at) || !p.modifies(at)) {
		return true
	}
	ambiguous := ph.to == ph.from+1 && grammar.Ambiguous[ts[ph.from].form]
	ofTheTrade := at+1 < len(p.ps) && p.ps[at+1].role != roleContent && p.ps[at+1].role != roleFiller ||
		ts.signalsIn(ph.to, ph.to+1).Has(signal.Buying|signal.Placement)
	before, after := ts.text(ph.from-1), ts.text(ph.to)
	from, to := ts.clause(ph.from)
	denied := at > 0 && (p.ps[at-1].role == roleNot || p.ps[at-1].role == roleExclude)
	first := ts[ph.from]
	switch {
	case denied && (at+1 == len(p.ps) || !p.ps[at+1].known || p.ps[at+1].role != roleContent):
		return true
	case ambiguous && first.text != first.form && grammar.AlsoVerbs[first.form] && first.form != "screen" && first.form != "email":
		return false // displays, prints, searches
	case ambiguous && grammar.AlsoVerbs[first.text] && grammar.LeadsVerb[before] && (grammar.Determiner[after] || after == "the" ||
		after == "for" || after == "this" || after == "us" || after == "me" || ts.is(ph.to, number) && ts.text(ph.to+1) != "%"):
		return false
	case ambiguous && p.modifies(at):
		return false
	case ofTheTrade && !p.section.only(inOffer):
		return true
	case grammar.Possessives[before] && !p.signals.Has(signal.Negative), ambiguous && p.hasDeterminer(at):
		return false
	case p.section.only(inAudience | inOffer | inTitle):
		return !p.section.has(inOffer) && !ambiguous || ts.signalsIn(from, to).Has(signal.Negative)
	}
	return !p.describesSelf(ph.from) || !ts.signalsIn(from, ph.from).Has(signal.Self) && !ambiguous || p.amongMedia(at)
}

// asksFor tells a request for a channel from a sentence that only has one in it: "she trusts a friend more than a billboard".
func (p *part) asksFor(at int) bool {
	ts, ph := p.ts, p.ps[at]
	from, to := ts.clause(ph.from)
	bought := ts.signalsIn(ph.from-2, ph.to+1).Has(signal.Buying) || ts.text(ph.from-1) == "with"
	switch {
	case p.section.has(inChannels), p.shares, to-from <= ph.to-ph.from+2:
		return true
	case ts.signalsIn(max(from, ph.from-5), min(to, ph.to+2)).Has(signal.Detail):
		return false
	case ts.lastOthers(0, ph.from) && !bought && !p.amongMedia(at):
		return p.first && ts.says(ph.from-1, "on", "in")
	}
	aboutBuying := p.signals.Has(signal.Buying | signal.Spend | signal.Loosely | signal.Flight | signal.Required)
	return !p.amongMany || p.first || aboutBuying || p.amongMedia(at) || len(ts) <= longestFragment+2
}

// endsName reports whether no known noun follows a phrase, as "cases" follows "display".
func (p *part) endsName(at int) bool {
	return at+1 == len(p.ps) || !p.ps[at+1].known || strings.HasSuffix(p.ts[p.ps[at+1].from].text, "ing") || p.ps[at+1].inflected
}

// modifies reports whether a phrase describes the noun after it, as "social" does in "social care".
func (p *part) modifies(at int) bool {
	if at+1 == len(p.ps) || p.ps[at+1].role != roleContent {
		return false
	}
	next := p.ts[p.ps[at+1].from]
	verb := grammar.Copula[next.text] || strings.HasSuffix(next.text, "ed") || strings.HasSuffix(next.text, "ly") || next.foreign
	return !verb && !next.signals.Has(signal.Buying|signal.Placement|signal.Negative|signal.Likewise|signal.Loosely|signal.Rest|signal.Evenly) && !startsWithDigit(next.text) &&
		grammar.Fractions[next.text] == 0 && grammar.Numbers[next.text] == 0 && !p.amongMedia(at)
}

// hasDeterminer reports whether a phrase ends a noun phrase such as "a colour display".
func (p *part) hasDeterminer(at int) bool {
	for at--; at >= 0 && p.ps[at].role == roleContent && grammar.Fractions[p.ts[p.ps[at].from].text] == 0; at-- {
	}
	return at >= 0 && !p.translated && p.ps[at].to == p.ps[at].from+1 && grammar.Determiner[p.ts[p.ps[at].from].text]
}

// amongMedia reports whether a phrase is in a list with another channel.
func (p *part) amongMedia(at int) bool {
	for _, step := range [...]int{-1, 1} {
		joiner, other := at+step, at+2*step
		if other < 0 || other >= len(p.ps) || p.ps[other].role != roleMedium {
			continue
		}
		if text := p.ts[p.ps[joiner].from].text; text == "," || grammar.ListJoiner[text] {
			return true
		}
	}
	return false
}

// addMedium reads neighbours together: "podcast pre-roll" and "social video" are each one medium.
func (b *Brief) addMedium(p phrase, label string, follows bool) {
	if p.format {
		b.add(Term{Key: p.term, Weight: formatWeight, Label: label, Kind: Quality, Format: true, Named: true})
	}
	if last := len(b.Media) - 1; follows && last >= 0 {
		before, shared := b.Media[last].Channels, b.Media[last].Channels&p.medium.Channels
		switch {
		case shared != 0 && shared == before:
			return
		case shared != 0:
			b.Media = b.Media[:last]
		case p.format || p.medium.Label == "video" || p.medium.Label == "display":
			b.add(Term{Key: p.term, Weight: qualityWeight, Label: label, Kind: Quality})
			return
		}
	}
	if !slices.ContainsFunc(b.Media, func(m Medium) bool { return m.Channels == p.medium.Channels }) {
		b.Media = append(b.Media, p.medium)
	}
}

// settleMedia lets the more exact words win: "video but no CTV", and "video, CTV and display", both mean online video.
func (b *Brief) settleMedia() {
	var exact Channels
	for _, m := range b.Media {
		if m.Channels.Count() == 1 {
			exact |= m.Channels
		}
	}
	for i := range b.Media {
		m := &b.Media[i]
		if rest := m.Channels &^ exact; rest != 0 {
			m.Channels = rest
		} else if m.Channels.Count() > 1 {
			m.Channels = 0
		}
		m.Channels &^= b.Not.Channels
		m.Near &^= b.Not.Channels
	}
	b.Media = slices.DeleteFunc(b.Media, func(m Medium) bool { return m.Channels == 0 })
}

// Channels returns every channel asked for.
func (b *Brief) Channels() (c Channels) {
	for _, m := range b.Media {
		c |= m.Channels
	}
	return c
}
