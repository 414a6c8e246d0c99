package brief

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/signal"
)

// rule decides, for each thing that a part names, whether it is wanted, ruled out, or neither.
// Previous is the part before, or nil.
func (p *part) rule(previous *part) {
	if p.section == inExclusions {
		p.ruleOutAll()
		return
	}
	denies := p.signals.Has(signal.Shunning | signal.Negative)
	if p.section.only(inBackground|inPaperwork) && (p.section.has(inBackground) || p.label > 0 || !denies) {
		return
	}
	for i := 0; i < len(p.ps); i++ {
		ph := p.ps[i]
		switch {
		case ph.from < p.label, ph.role == roleFiller && ph.to > ph.from+1, p.ts[ph.from].signals.Has(signal.Allowed):
		case (ph.role == roleUnwanted || p.isVerdict(i)) && p.ruleOutBefore(i, previous):
			i = p.phraseAt(p.ruleOutLikewise(ph.to)) - 1
		case ph.role == roleNot || ph.role == roleExclude:
			end := negateAfter(p.ts, p.ps, i)
			p.weighDenial(i, end)
			i = end - 1
		}
	}
	p.ruleOutShunned()
	p.passOverOthers()
	if previous != nil && previous.rulesOut() && p.signals.Has(signal.Likewise) && !p.rulesOut() && len(p.ts) <= longestFragment {
		p.ruleOutLikewise(-1)
	}
}

// passOverOthers reads "we are not addressing chefs" and "tradespeople are handled by another agency".
func (p *part) passOverOthers() {
	ts := p.ts
	for i := p.label; i < len(ts); i++ {
		from, to := i, i
		switch {
		case ts[i].text == "not" && grammar.Addressing[ts.text(i+1)]:
			_, to = ts.clause(i)
		case ts[i].text == "handled" && ts[i].signals.Has(signal.Dismissive):
			from, _ = ts.clause(i)
		default:
			continue
		}
		for at := p.phraseAt(from); at < p.phraseAt(to); at++ {
			if ph := &p.ps[at]; ph.role == roleContent && !ph.negated {
				ph.muted, ph.passed = true, true
			}
		}
	}
}

// ruleOutShunned catches the many ways of keeping away from a sensitive subject that no rule above knows:
// "we see what the bookies do to families, so none of that". It is rare to speak of one in such a sentence and want it.
func (p *part) ruleOutShunned() {
	ts := p.ts
	denies := p.signals.Has(signal.Negative | signal.Shunning)
	// Late in a long brief, a bare "News of any sort." is no wish, whatever the heading above it means.
	bare := p.amongMany && p.line > 1 && p.section == inProse && !p.signals.Has(signal.Audience|signal.Allowed|signal.Others|signal.Self|signal.Loosely) &&
		(p.signals.Has(signal.Placement) || len(ts) <= longestFragment)
	if !denies && !bare || p.section.only(inOffer) {
		return
	}
	for i := p.phraseAt(p.label); i < len(p.ps); i++ {
		ph := &p.ps[i]
		if ph.role != roleContent || ph.negated || len(ph.themes) == 0 || ts[ph.from].aside {
			continue
		}
		from, to := ts.clause(ph.from)
		lead := ts.signalsIn(from, ph.from)
		if !ph.sensitive() {
			// Any subject is shunned if the ads are not to stand beside it.
			beside := ts.nearestBefore(ph.from, signal.Beside|signal.Audience) == signal.Beside && lead.Has(signal.Negative|signal.Shunning)
			ph.negated = beside && !ts.lastOthers(from, ph.from) || beside && ts.signalsIn(ph.to, to).Has(signal.Placement)
			ph.muted = ph.muted && !ph.negated
			continue
		}
		said := ts.signalsIn(from, to)
		placed := ts.signalsIn(ph.from-3, ph.to+2).Has(signal.Placement)
		spoken := said.Has(signal.Negative | signal.Shunning)
		allowed := said.Has(signal.Allowed) || p.signals.Has(signal.Allowed) && !p.signals.Has(signal.Shunning)
		switch {
		case allowed && !spoken, p.describesSelf(ph.from) && !placed:
		case lead.Has(signal.Audience) && !lead.Has(signal.Negative|signal.Shunning) && (!placed || !spoken):
		case ph.aboutPeople() && !placed && !said.Has(signal.Shunning):
		case ts.lastOthers(from, ph.from) && !placed && !said.Has(signal.Shunning):
		case p.first && !spoken && !ts.signalsIn(0, ph.from).Has(signal.Negative|signal.Shunning):
		default:
			ph.negated, ph.muted = true, false
		}
	}
}

// longestFragment is the most tokens in an item of a list that is written as sentences.
const longestFragment = 8

func (p *part) rulesOut() bool {
	return slices.ContainsFunc(p.ps, func(ph phrase) bool { return ph.negated && ph.known })
}

// announces reports whether a part says that a list of exclusions follows: "Here is where we can't be seen."
func (p *part) announces() bool {
	excludes := slices.ContainsFunc(p.ps, func(ph phrase) bool { return ph.role == roleExclude })
	denies := excludes || p.signals.Has(signal.Negative) && p.signals.Has(signal.Placement)
	return denies && !p.rulesOut() && !p.section.only(inBackground|inPaperwork) || p.section == inExclusions && p.label > 0
}

// isFragment reports whether a part could be an item of such a list.
func (p *part) isFragment(announcer *part) bool {
	says := slices.ContainsFunc(p.ts, func(t token) bool { return t.taken || grammar.Copula[t.text] })
	bulleted := p.bullet && !announcer.bullet && announcer.ts.text(len(announcer.ts)-1) == ":"
	bare := len(p.ts) <= longestFragment && !says && !p.signals.Has(signal.Buying|signal.Audience)
	return p.label == 0 && (bulleted || bare && slices.ContainsFunc(p.ps, func(ph phrase) bool { return ph.sensitive() }))
}

// phraseAt returns the first phrase that starts at or after a token.
func (p *part) phraseAt(token int) int {
	at, _ := slices.BinarySearchFunc(p.ps, token, func(ph phrase, token int) int { return ph.from - token })
	return at
}

// ruleOutAll reads a block list. Only what it calls acceptable, and what leads up to its own denial, is spared.
func (p *part) ruleOutAll() {
	first := p.phraseAt(p.label)
	if at := slices.IndexFunc(p.ps[first:], func(ph phrase) bool { return ph.role == roleNot || ph.role == roleExclude }); at > 0 {
		if denial := first + at; at > 3 && p.hasObject(denial) && !p.hasSensitive(first, denial) {
			first = denial
		}
	}
	// A whole sentence that denies nothing is a reason, of which only the usual suspects are meant.
	listed := slices.ContainsFunc(p.ts, func(t token) bool { return t.text == "," })
	reason := !p.signals.Has(signal.Negative|signal.Shunning) && p.nth > 0 && len(p.ts) > longestFragment && !listed
	for from := p.label; from < len(p.ts); {
		_, to := p.ts.clause(from)
		said := p.ts.signalsIn(from, to)
		allowed := said.Has(signal.Allowed) && !said.Has(signal.Negative) || p.ts.text(from) == "except" || p.ts.text(from-1) == "because"
		if !allowed {
			p.ruleOut(max(first, p.phraseAt(from)), p.phraseAt(to), func(ph phrase) bool { return !reason || ph.sensitive() })
		}
		from = to + 1
	}
}

func (p *part) hasObject(denial int) bool {
	return slices.ContainsFunc(p.ps[denial+1:], func(ph phrase) bool { return ph.known && ph.names() })
}

func (p *part) hasSensitive(from, to int) bool {
	return slices.ContainsFunc(p.ps[from:to], func(ph phrase) bool { return ph.sensitive() || ph.role == roleMedium })
}

// ruleOut negates the phrases from..to that pass, and mutes the others. It reports whether any known one was negated.
func (p *part) ruleOut(from, to int, passes func(phrase) bool) (known bool) {
	for i := from; i < min(to, len(p.ps)); i++ {
		ph := &p.ps[i]
		if !ph.names() {
			continue
		}
		// "Murder podcasts" rules out murder, and "local radio" radio.
		qualified := ph.role == roleMedium && i > from && p.ps[i-1].role == roleContent && p.ps[i-1].sensitive()
		qualifies := ph.role != roleMedium && i+1 < len(p.ps) && p.ps[i+1].role == roleMedium && !ph.sensitive()
		if ph.role == roleMedium && p.ts.text(ph.to) == "only" {
			continue
		}
		ph.negated = passes(*ph) && !qualified && !qualifies && !grammar.DescribesAdvertiser[p.ts.text(ph.to)]
		ph.muted, known = !ph.negated, known || ph.negated && ph.known
	}
	return known
}

// passOver marks the muted phrases from..to as people whom the campaign is not for.
func (p *part) passOver(from, to int) {
	for i := from; i < to; i++ {
		p.ps[i].passed = p.ps[i].muted && p.ps[i].role == roleContent
	}
}

// weighDenial decides what the denial at a phrase means for the phrases up to end, which negateAfter has marked.
// "No news" rules news out, "not about selling cheese" passes over cheese, and "people who can't sleep" wants sleep.
func (p *part) weighDenial(at, end int) {
	ts, cue := p.ts, p.ps[at]
	from, to := ts.clause(cue.from)
	from, last := max(from, min(p.label, cue.from)), p.ps[end-1].to
	text := ts[cue.from].text
	wanting := ts.signalsIn(cue.to, min(cue.to+2, last)).Has(signal.Buying)
	placed := ts.signalsIn(cue.from, last).Has(signal.Placement) || ts.signalsIn(from, cue.from).Has(signal.Placement)
	if ts.text(from-1) == "but" && !placed && ts.signalsIn(from, cue.from).Has(signal.Audience) {
		from = 0 // "they have insurance but want to avoid the cost"
	}
	others := ts.lastOthers(from, cue.from) && (!placed || !wanting) && (cue.role != roleExclude || ts.text(cue.from-1) != "that")
	compares := text == "rather" || text == "instead" || text == "as"
	verb := slices.ContainsFunc(ts[cue.to:max(to, cue.to)], func(t token) bool { return grammar.Copula[t.text] })
	leads := cue.from-from <= 1 && !p.describesSelf(cue.from) && !verb
	leads = leads && text != "not" && text != "non" && text != "nothing" && text != "never" && !ts.signalsIn(0, from).Has(signal.Others|signal.Self)
	firm := cue.role == roleExclude || placed || wanting || leads
	shared := slices.ContainsFunc(ts[cue.to:last], func(t token) bool { return t.text == "%" })
	for i := at + 1; i < end; i++ {
		ph := &p.ps[i]
		switch {
		case shared && p.shares && ph.role == roleMedium:
			ph.negated = false // "everything except a 15% podcast test"
		case !ph.negated:
			ph.muted = ph.role == roleMedium
		case others:
			ph.negated, ph.muted = false, ph.role == roleMedium || compares
		case ph.role != roleContent && ph.role != roleQuality:
		case !ph.known && (ts[ph.from].signals != 0 || i > at+1 && !placed || text != "no" && cue.role != roleExclude):
			ph.negated, ph.muted = false, true
		case compares, p.section.only(inOffer), !firm && (!ph.sensitive() || p.describesSelf(cue.from)) && text != "non":
			ph.negated, ph.muted = false, true
		}
	}
}

// lastOthers reports whether the tokens from..to have last spoken of other people, and not of the buyer.
func (ts tokens) lastOthers(from, to int) bool {
	for i := to - 1; i >= from; i-- {
		switch text := ts[i].text; {
		case text == "we" || text == "i" || text == "us" || text == "please" || text == "ads":
			return false
		case ts[i].signals.Has(signal.Others):
			return true
		}
	}
	return false
}
