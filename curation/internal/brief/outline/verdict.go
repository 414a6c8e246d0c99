package outline

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// isVerdict reports whether a phrase speaks against what came before it: "radio is out", "podcasts aren't for us".
func (p *Part) isVerdict(at int) bool {
	ph, ts := p.Phrases[at], p.Tokens
	if !ts[ph.From].Signals.Has(signal.Negative) && ph.Role != lexicon.RoleExclude || ph.Role == lexicon.RoleMedium || ts[ph.From].Taken {
		return false
	}
	from, to := ts.Clause(ph.From)
	text := ts[ph.From].Text
	verb := grammar.Copula[text] || slices.ContainsFunc(ts[from:ph.From], func(t token.Token) bool { return grammar.Copula[t.Text] })
	if text == "out" || text == "off" {
		dated := ph.To < len(ts) && ts[ph.To].Taken || ph.To+1 < len(ts) && ts[ph.To+1].Taken
		lead := ts.Text(ts.SkipBack(ph.From-1, grammar.Adverb))
		judges := grammar.Copula[lead] && lead != "comes" && lead != "goes" || grammar.LeadsOut[lead] || grammar.RefersBack[lead]
		return judges && !dated && ts.Text(ph.To) != "there"
	}
	if ph.Role != lexicon.RoleNot && ph.Role != lexicon.RoleExclude {
		return true
	}
	// A denial with an object of its own looks forward, unless a channel is its subject.
	object := slices.ContainsFunc(p.Phrases[at+1:p.PhraseAt(to)], func(later lexicon.Phrase) bool { return later.Known && later.Names() })
	subject := slices.ContainsFunc(p.Phrases[p.PhraseAt(from):at], func(ph lexicon.Phrase) bool { return ph.Role == lexicon.RoleMedium })
	midClause := !ts.EndsClause(max(ph.From-1, 0)) && ts.Text(ph.From-1) != ":" && ph.From > from && ph.To < to
	inPassing := (text == "not" || text == "no") && !verb && midClause && !p.Translated
	if inPassing || text == "without" && ph.To < to {
		return false
	}
	if ts.Says(ph.From-1, "and", "or") {
		return false // "in the UK and not at home"
	}
	directly := grammar.Copula[text] || grammar.Copula[ts.Text(ph.From-1)]
	if ph.Role == lexicon.RoleExclude {
		return !object && ph.From > from
	}
	return !object || subject && directly && !p.hasSensitive(at+1, p.PhraseAt(to))
}

// ruleOutBefore applies a verdict to its subject, and reports whether it had one.
func (p *Part) ruleOutBefore(at int, previous *Part) bool {
	ts, verdict := p.Tokens, p.Phrases[at]
	from, to := ts.Clause(verdict.From)
	from = max(from, p.Label)
	lead := ts.SignalsIn(from, verdict.From)
	if lead.Has(signal.Others) && !lead.Has(signal.Placement) && !grammar.RefersBack[ts.Text(verdict.From-1)] {
		return false
	}
	said := ts.SignalsIn(verdict.From, to)
	mild := said.Has(signal.Required|signal.Loosely) && verdict.Role != lexicon.RoleUnwanted && !said.Has(signal.Likewise)
	if slices.ContainsFunc(p.Phrases[p.PhraseAt(from):at], func(ph lexicon.Phrase) bool { return ph.Known && ph.Names() }) {
		from = p.listStart(from)
		placed := verdict.Role == lexicon.RoleUnwanted || verdict.Role == lexicon.RoleExclude || p.namesPlacement(from, verdict.From)
		bare := !p.DescribesSelf(verdict.From)
		ruled := p.ruleOut(p.PhraseAt(from), at, func(ph lexicon.Phrase) bool {
			content := bare && (placed || ph.Sensitive() && !ph.AboutPeople())
			return !mild && (ph.Role == lexicon.RoleMedium || ph.Role == lexicon.RolePlace && !ph.Demonym || content)
		})
		// "Households are no use to us" passes over households, and "runners can't find shoes" still wants runners.
		if said.Has(signal.Dismissive) {
			p.passOver(p.PhraseAt(from), at)
		} else if !ruled && verdict.Role != lexicon.RoleUnwanted {
			p.restore(p.PhraseAt(from), at)
		}
		return ruled
	}
	// With no subject of its own, as in "leave that off" and "- no thanks", it is about what was named last.
	// In "sports video, not clickbait" it has an object, though not a known one.
	object := slices.ContainsFunc(p.Phrases[at+1:max(p.PhraseAt(to), at+1)], func(ph lexicon.Phrase) bool {
		return ph.Names() && ts[ph.From].Signals == 0 && !grammar.CompletesVerdict[ts[ph.From].Text]
	})
	curt := to-from <= 3 && !object
	around := ts[max(from, verdict.From-3):min(to, verdict.To+4)]
	pronoun := slices.ContainsFunc(around, func(t token.Token) bool { return grammar.RefersBack[t.Text] })
	if mild || !curt && verdict.Role != lexicon.RoleUnwanted && !pronoun {
		return false
	}
	about, end := p, p.PhraseAt(from)
	follows := previous != nil && previous.Line >= p.Line-1 && !previous.Signals.Has(signal.Audience|signal.Spend)
	if follows && !p.hasSensitive(0, end) && len(ts) <= LongestFragment+2 {
		about, end = previous, len(previous.Phrases)
	}
	placed := curt && about.Signals.Has(signal.Placement)
	passes := func(ph lexicon.Phrase) bool { return ph.Role == lexicon.RoleMedium || curt && ph.Sensitive() || placed }
	return about.hasSensitive(0, end) && about.ruleOutKeeping(end, passes)
}

// namesPlacement reports whether the tokens from..to name a kind of content: "gardening titles", "anything about dieting".
func (p *Part) namesPlacement(from, to int) bool {
	ts := p.Tokens
	if ts.SignalsIn(from, from+1).Has(signal.Placement) {
		return true
	}
	return slices.ContainsFunc(p.Phrases[p.PhraseAt(from):p.PhraseAt(to)], func(ph lexicon.Phrase) bool {
		return ph.Role == lexicon.RoleContent && ph.Known && ts.SignalsIn(ph.To, ph.To+1).Has(signal.Placement)
	})
}

// ruleOutKeeping is ruleOut for a whole sentence, in which what does not pass stays wanted.
func (p *Part) ruleOutKeeping(end int, passes func(lexicon.Phrase) bool) bool {
	ruled := p.ruleOut(p.PhraseAt(p.Label), end, passes)
	p.restore(0, end)
	return ruled
}

func (p *Part) restore(from, to int) {
	for i := from; i < to; i++ {
		p.Phrases[i].Muted = p.Phrases[i].Muted && p.Phrases[i].Role == lexicon.RoleMedium
	}
}

// listStart moves the start of a clause back over the earlier items of its list: "radio, print and cinema are out".
func (p *Part) listStart(from int) int {
	ts := p.Tokens
	_, end := ts.Clause(from)
	listed := slices.ContainsFunc(ts[from:end], func(t token.Token) bool { return grammar.ListJoiner[t.Text] })
	for listed && from-2 >= p.Label && ts.Text(from-1) == "," {
		earlier, _ := ts.Clause(from - 2)
		earlier = max(earlier, p.Label)
		item := ts[earlier : from-1]
		says := slices.ContainsFunc(item, func(t token.Token) bool { return t.Taken || grammar.Copula[t.Text] })
		if says || item.SignalsIn(0, len(item)).Has(signal.Spend|signal.Self|signal.Allowed) {
			break
		}
		from = earlier
		if len(item) > 4 {
			break
		}
	}
	return from
}

// ruleOutLikewise extends a verdict to "and so is audio" or "whether podcast or radio". It returns the token at which that ends.
func (p *Part) ruleOutLikewise(after int) (end int) {
	ts, from := p.Tokens, 0
	if after >= 0 {
		_, end = ts.Clause(after - 1)
		// "Radio is out and so is print": the "so" starts a clause.
		p.ruleOut(p.PhraseAt(after), p.PhraseAt(end), func(ph lexicon.Phrase) bool {
			return ts.SignalsIn(after, ph.To+2).Has(signal.Likewise) && ph.Role == lexicon.RoleMedium
		})
		from = end
	}
	for listing := false; from < len(ts); from = end {
		first := from
		if ts.EndsClause(from) {
			first = min(from+1, len(ts)-1)
		}
		_, end = ts.Clause(first)
		said := ts.SignalsIn(from, end)
		verb := slices.ContainsFunc(ts[from:end], func(t token.Token) bool { return grammar.Copula[t.Text] && !t.Signals.Has(signal.Likewise) })
		turns := said.Has(signal.Allowed|signal.Audience) || ts.Text(from) == "but" || verb && !said.Has(signal.Negative)
		if turns || !said.Has(signal.Likewise) && !listing && end-from > 2 {
			return from
		}
		if !said.Has(signal.Likewise) && !listing && p.hasSensitive(p.PhraseAt(from), p.PhraseAt(end)) {
			return from
		}
		listing = listing || said.Has(signal.Likewise)
		p.ruleOut(p.PhraseAt(from), p.PhraseAt(end), func(ph lexicon.Phrase) bool { return ph.Role == lexicon.RoleMedium || ph.Sensitive() })
	}
	return len(ts)
}
