package brief

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// isVerdict reports whether a phrase speaks against what came before it: "radio is out", "podcasts aren't for us".
func (p *part) isVerdict(at int) bool {
	ph, ts := p.ps[at], p.ts
	if !ts[ph.from].signals.Has(signal.Negative) && ph.role != roleExclude || ph.role == roleMedium || ts[ph.from].taken {
		return false
	}
	from, to := ts.clause(ph.from)
	text := ts[ph.from].text
	verb := grammar.Copula[text] || slices.ContainsFunc(ts[from:ph.from], func(t token) bool { return grammar.Copula[t.text] })
	if text == "out" || text == "off" {
		dated := ph.to < len(ts) && ts[ph.to].taken || ph.to+1 < len(ts) && ts[ph.to+1].taken
		lead := ts.text(ts.skipBack(ph.from-1, grammar.Adverb))
		judges := grammar.Copula[lead] && lead != "comes" && lead != "goes" || grammar.LeadsOut[lead] || grammar.RefersBack[lead]
		return judges && !dated && ts.text(ph.to) != "there"
	}
	if ph.role != roleNot && ph.role != roleExclude {
		return true
	}
	// A denial with an object of its own looks forward, unless a channel is its subject.
	object := slices.ContainsFunc(p.ps[at+1:p.phraseAt(to)], func(later phrase) bool { return later.known && later.names() })
	subject := slices.ContainsFunc(p.ps[p.phraseAt(from):at], func(earlier phrase) bool { return earlier.role == roleMedium })
	midClause := !ts.endsClause(max(ph.from-1, 0)) && ts.text(ph.from-1) != ":" && ph.from > from && ph.to < to
	if (text == "not" || text == "no") && !verb && midClause && !p.translated || text == "without" && ph.to < to {
		return false
	}
	if ts.says(ph.from-1, "and", "or") {
		return false // "in the UK and not at home"
	}
	directly := grammar.Copula[text] || grammar.Copula[ts.text(ph.from-1)]
	if ph.role == roleExclude {
		return !object && ph.from > from
	}
	return !object || subject && directly && !p.hasSensitive(at+1, p.phraseAt(to))
}

// ruleOutBefore applies a verdict to its subject, and reports whether it had one.
func (p *part) ruleOutBefore(at int, previous *part) bool {
	ts, verdict := p.ts, p.ps[at]
	from, to := ts.clause(verdict.from)
	from = max(from, p.label)
	lead := ts.signalsIn(from, verdict.from)
	if lead.Has(signal.Others) && !lead.Has(signal.Placement) && !grammar.RefersBack[ts.text(verdict.from-1)] {
		return false
	}
	said := ts.signalsIn(verdict.from, to)
	mild := said.Has(signal.Required|signal.Loosely) && verdict.role != roleUnwanted && !said.Has(signal.Likewise)
	if slices.ContainsFunc(p.ps[p.phraseAt(from):at], func(ph phrase) bool { return ph.known && ph.names() }) {
		from = p.listStart(from)
		placed := verdict.role == roleUnwanted || verdict.role == roleExclude || p.namesPlacement(from, verdict.from)
		bare := !p.describesSelf(verdict.from)
		ruled := p.ruleOut(p.phraseAt(from), at, func(ph phrase) bool {
			content := bare && (placed || ph.sensitive() && !ph.aboutPeople())
			return !mild && (ph.role == roleMedium || ph.role == rolePlace && !ph.demonym || content)
		})
		// "Households are no use to us" passes over households, and "runners can't find shoes" still wants runners.
		if said.Has(signal.Dismissive) {
			p.passOver(p.phraseAt(from), at)
		} else if !ruled && verdict.role != roleUnwanted {
			p.restore(p.phraseAt(from), at)
		}
		return ruled
	}
	// With no subject of its own, as in "leave that off" and "- no thanks", it is about what was named last.
	// In "sports video, not clickbait" it has an object, though not a known one.
	object := slices.ContainsFunc(p.ps[at+1:max(p.phraseAt(to), at+1)], func(ph phrase) bool {
		return ph.names() && ts[ph.from].signals == 0 && !grammar.CompletesVerdict[ts[ph.from].text]
	})
	curt := to-from <= 3 && !object
	around := ts[max(from, verdict.from-3):min(to, verdict.to+4)]
	pronoun := slices.ContainsFunc(around, func(t token) bool { return grammar.RefersBack[t.text] })
	if mild || !curt && verdict.role != roleUnwanted && !pronoun {
		return false
	}
	about, end := p, p.phraseAt(from)
	follows := previous != nil && previous.line >= p.line-1 && !previous.signals.Has(signal.Audience|signal.Spend)
	if follows && !p.hasSensitive(0, end) && len(ts) <= longestFragment+2 {
		about, end = previous, len(previous.ps)
	}
	placed := curt && about.signals.Has(signal.Placement)
	passes := func(ph phrase) bool { return ph.role == roleMedium || curt && ph.sensitive() || placed }
	return about.hasSensitive(0, end) && about.ruleOutKeeping(end, passes)
}

// namesPlacement reports whether the tokens from..to name a kind of content: "gardening titles", "anything about dieting".
func (p *part) namesPlacement(from, to int) bool {
	ts := p.ts
	if ts.signalsIn(from, from+1).Has(signal.Placement) {
		return true
	}
	return slices.ContainsFunc(p.ps[p.phraseAt(from):p.phraseAt(to)], func(ph phrase) bool {
		return ph.role == roleContent && ph.known && ts.signalsIn(ph.to, ph.to+1).Has(signal.Placement)
	})
}

// ruleOutKeeping is ruleOut for a whole sentence, in which what does not pass stays wanted.
func (p *part) ruleOutKeeping(end int, passes func(phrase) bool) bool {
	ruled := p.ruleOut(p.phraseAt(p.label), end, passes)
	p.restore(0, end)
	return ruled
}

func (p *part) restore(from, to int) {
	for i := from; i < to; i++ {
		p.ps[i].muted = p.ps[i].muted && p.ps[i].role == roleMedium
	}
}

// listStart moves the start of a clause back over the earlier items of its list: "radio, print and cinema are out".
func (p *part) listStart(from int) int {
	ts := p.ts
	_, end := ts.clause(from)
	listed := slices.ContainsFunc(ts[from:end], func(t token) bool { return grammar.ListJoiner[t.text] })
	for listed && from-2 >= p.label && ts.text(from-1) == "," {
		earlier, _ := ts.clause(from - 2)
		earlier = max(earlier, p.label)
		item := ts[earlier : from-1]
		says := slices.ContainsFunc(item, func(t token) bool { return t.taken || grammar.Copula[t.text] })
		if says || item.signalsIn(0, len(item)).Has(signal.Spend|signal.Self|signal.Allowed) {
			break
		}
		if from = earlier; len(item) > 4 {
			break
		}
	}
	return from
}

// ruleOutLikewise extends a verdict to "and so is audio" or "whether podcast or radio". It returns the token at which that ends.
func (p *part) ruleOutLikewise(after int) (end int) {
	ts, from := p.ts, 0
	if after >= 0 {
		_, end = ts.clause(after - 1)
		// "Radio is out and so is print": the "so" starts a clause.
		p.ruleOut(p.phraseAt(after), p.phraseAt(end), func(ph phrase) bool {
			return ts.signalsIn(after, ph.to+2).Has(signal.Likewise) && ph.role == roleMedium
		})
		from = end
	}
	for listing := false; from < len(ts); from = end {
		_, end = ts.clause(min(from+btoi(ts.endsClause(from)), len(ts)-1))
		said := ts.signalsIn(from, end)
		verb := slices.ContainsFunc(ts[from:end], func(t token) bool { return grammar.Copula[t.text] && !t.signals.Has(signal.Likewise) })
		turns := said.Has(signal.Allowed|signal.Audience) || ts.text(from) == "but" || verb && !said.Has(signal.Negative)
		if turns || !said.Has(signal.Likewise) && !listing && end-from > 2 {
			return from
		}
		if !said.Has(signal.Likewise) && !listing && p.hasSensitive(p.phraseAt(from), p.phraseAt(end)) {
			return from
		}
		listing = listing || said.Has(signal.Likewise)
		p.ruleOut(p.phraseAt(from), p.phraseAt(end), func(ph phrase) bool { return ph.role == roleMedium || ph.sensitive() })
	}
	return len(ts)
}
