package brief

import "slices"

// rule decides, for each thing that a part names, whether it is wanted, ruled out, or neither.
// Previous is the part before, or nil.
func (p *part) rule(previous *part) {
	if p.section == inExclusions {
		p.ruleOutAll()
		return
	}
	if p.section.only(inBackground|inPaperwork) && (p.section.has(inBackground) || p.label > 0 || !p.signals.has(sigShunning|sigNegative)) {
		return
	}
	for i := 0; i < len(p.ps); i++ {
		ph := p.ps[i]
		switch {
		case ph.from < p.label, ph.role == roleFiller && ph.to > ph.from+1, p.ts[ph.from].signals.has(sigAllowed):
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
	if previous != nil && previous.rulesOut() && p.signals.has(sigLikewise) && !p.rulesOut() && len(p.ts) <= longestFragment {
		p.ruleOutLikewise(-1)
	}
}

// passOverOthers reads "we are not addressing chefs" and "tradespeople are handled by another agency".
func (p *part) passOverOthers() {
	ts := p.ts
	for i := p.label; i < len(ts); i++ {
		from, to := ts.clause(i)
		switch {
		case ts[i].text == "not" && addressing[ts.text(i+1)]:
			from = i
		case ts[i].text == "handled" && ts[i].signals.has(sigDismissive):
			to = i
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

var addressing = set{"addressing": true, "targeting": true, "chasing": true, "after": true, "courting": true, "pursuing": true}

// ruleOutShunned catches the many ways of keeping away from a sensitive subject that no rule above knows:
// "we see what the bookies do to families, so none of that". It is rare to speak of one in such a sentence and want it.
func (p *part) ruleOutShunned() {
	ts := p.ts
	denies := p.signals.has(sigNegative | sigShunning)
	// Late in a long brief, a bare "News of any sort." is no wish, whatever the heading above it means.
	bare := p.amongMany && p.line > 1 && p.section == inProse && !p.signals.has(sigAudience|sigAllowed|sigOthers|sigSelf|sigLoosely) &&
		(p.signals.has(sigPlacement) || len(ts) <= longestFragment)
	if !denies && !bare || p.section.only(inOffer) {
		return
	}
	for i := p.phraseAt(p.label); i < len(p.ps); i++ {
		ph := &p.ps[i]
		if ph.role != roleContent || ph.negated || len(ph.themes) == 0 || ts[ph.from].aside {
			continue
		}
		from, to := ts.clause(ph.from)
		if !ph.sensitive() {
			// Any subject is shunned if the ads are not to stand beside it.
			beside := ts.nearestBefore(ph.from, sigBeside|sigAudience) == sigBeside && ts.signalsIn(from, ph.from).has(sigNegative|sigShunning)
			ph.negated = beside && !ts.lastOthers(from, ph.from) || beside && ts.signalsIn(ph.to, to).has(sigPlacement)
			ph.muted = ph.muted && !ph.negated
			continue
		}
		said := ts.signalsIn(from, to)
		placed := ts.signalsIn(ph.from-3, ph.to+2).has(sigPlacement)
		spoken := said.has(sigNegative | sigShunning)
		switch {
		case (said.has(sigAllowed) || p.signals.has(sigAllowed) && !p.signals.has(sigShunning)) && !spoken, p.describesSelf(ph.from) && !placed:
		case ts.signalsIn(from, ph.from).has(sigAudience) && !ts.signalsIn(from, ph.from).has(sigNegative|sigShunning) && !(placed && spoken):
		case ph.aboutPeople() && !placed && !said.has(sigShunning):
		case ts.lastOthers(from, ph.from) && !placed && !said.has(sigShunning):
		case p.first && !spoken && !ts.signalsIn(0, ph.from).has(sigNegative|sigShunning):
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
	denies := slices.ContainsFunc(p.ps, func(ph phrase) bool { return ph.role == roleExclude }) || p.signals.has(sigNegative) && p.signals.has(sigPlacement)
	return denies && !p.rulesOut() && !p.section.only(inBackground|inPaperwork) || p.section == inExclusions && p.label > 0
}

// isFragment reports whether a part could be an item of such a list.
func (p *part) isFragment(announcer *part) bool {
	says := slices.ContainsFunc(p.ts, func(t token) bool { return t.taken || grammar.copula[t.text] })
	return p.label == 0 && (p.bullet && !announcer.bullet && announcer.ts.text(len(announcer.ts)-1) == ":" || len(p.ts) <= longestFragment && !says && !p.signals.has(sigBuying|sigAudience) &&
		slices.ContainsFunc(p.ps, func(ph phrase) bool { return ph.sensitive() }))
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
	for from := p.label; from < len(p.ts); {
		_, to := p.ts.clause(from)
		said := p.ts.signalsIn(from, to)
		allowed := said.has(sigAllowed) && !said.has(sigNegative) || p.ts.text(from) == "except" || p.ts.text(from-1) == "because"
		// A whole sentence that denies nothing is a reason, of which only the usual suspects are meant.
		reason := !p.signals.has(sigNegative|sigShunning) && p.nth > 0 && len(p.ts) > longestFragment && !slices.ContainsFunc(p.ts, func(t token) bool { return t.text == "," })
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
		ph.negated = passes(*ph) && !qualified && !qualifies && !describesAdvertiser[p.ts.text(ph.to)]
		ph.muted, known = !ph.negated, known || ph.negated && ph.known
	}
	return known
}

// describesAdvertiser are the words after which a subject is no item of a block list: "Family brand. Exclude news."
var describesAdvertiser = set{"brand": true, "friendly": true, "safe": true, "company": true, "values": true}

// passOver marks the muted phrases from..to as people whom the campaign is not for.
func (p *part) passOver(from, to int) {
	for i := from; i < to; i++ {
		p.ps[i].passed = p.ps[i].muted && p.ps[i].role == roleContent
	}
}

// isVerdict reports whether a phrase speaks against what came before it: "radio is out", "podcasts aren't for us".
func (p *part) isVerdict(at int) bool {
	ph, ts := p.ps[at], p.ts
	if !ts[ph.from].signals.has(sigNegative) && ph.role != roleExclude || ph.role == roleMedium || ts[ph.from].taken {
		return false
	}
	from, to := ts.clause(ph.from)
	text := ts[ph.from].text
	verb := grammar.copula[text] || slices.ContainsFunc(ts[from:ph.from], func(t token) bool { return grammar.copula[t.text] })
	if text == "out" || text == "off" {
		dated := ph.to < len(ts) && ts[ph.to].taken || ph.to+1 < len(ts) && ts[ph.to+1].taken
		lead := ts.text(ts.skipBack(ph.from-1, grammar.adverb))
		return !dated && ts.text(ph.to) != "there" && (grammar.copula[lead] && lead != "comes" && lead != "goes" || leadsOut[lead] || refersBack[lead])
	}
	if ph.role != roleNot && ph.role != roleExclude {
		return true
	}
	// A denial with an object of its own looks forward, unless a channel is its subject.
	object := slices.ContainsFunc(p.ps[at+1:p.phraseAt(to)], func(later phrase) bool { return later.known && later.names() })
	subject := slices.ContainsFunc(p.ps[p.phraseAt(from):at], func(earlier phrase) bool { return earlier.role == roleMedium })
	if (text == "not" || text == "no") && !verb && !ts.endsClause(max(ph.from-1, 0)) && ts.text(ph.from-1) != ":" && ph.from > from && ph.to < to && !p.translated {
		return false
	}
	if ts.text(ph.from-1) == "and" || ts.text(ph.from-1) == "or" {
		return false // "in the UK and not at home"
	}
	directly := grammar.copula[text] || grammar.copula[ts.text(ph.from-1)]
	if ph.role == roleExclude {
		return !object && ph.from > from
	}
	return !object || subject && directly && !p.hasSensitive(at+1, p.phraseAt(to))
}

var leadsOut = set{":": true, "-": true, "ruled": true, "left": true, "struck": true, "kept": true}

var refersBack = set{"that": true, "it": true, "them": true, "those": true, "these": true, "again": true, "both": true, "all": true}

// ruleOutBefore applies a verdict to its subject, and reports whether it had one.
func (p *part) ruleOutBefore(at int, previous *part) bool {
	ts, verdict := p.ts, p.ps[at]
	from, to := ts.clause(verdict.from)
	from = max(from, p.label)
	if ts.signalsIn(from, verdict.from).has(sigOthers) && !ts.signalsIn(from, verdict.from).has(sigPlacement) && !refersBack[ts.text(verdict.from-1)] {
		return false
	}
	said := ts.signalsIn(verdict.from, to)
	mild := said.has(sigRequired|sigLoosely) && verdict.role != roleUnwanted && !said.has(sigLikewise)
	if slices.ContainsFunc(p.ps[p.phraseAt(from):at], func(ph phrase) bool { return ph.known && ph.names() }) {
		from = p.listStart(from)
		placed := verdict.role == roleUnwanted || verdict.role == roleExclude || p.namesPlacement(from, verdict.from)
		bare := !p.describesSelf(verdict.from)
		ruled := p.ruleOut(p.phraseAt(from), at, func(ph phrase) bool {
			return !mild && (ph.role == roleMedium || ph.role == rolePlace && !ph.demonym || bare && (placed || ph.sensitive() && !ph.aboutPeople()))
		})
		// "Households are no use to us" passes over households, and "runners can't find shoes" still wants runners.
		if said.has(sigDismissive) {
			p.passOver(p.phraseAt(from), at)
		} else if !ruled && verdict.role != roleUnwanted {
			p.restore(p.phraseAt(from), at)
		}
		return ruled
	}
	// With no subject of its own, as in "leave that off" and "- no thanks", it is about what was named last.
	curt := to-from <= 3
	pronoun := slices.ContainsFunc(ts[max(from, verdict.from-3):min(to, verdict.to+4)], func(t token) bool { return refersBack[t.text] })
	if mild || !curt && verdict.role != roleUnwanted && !pronoun {
		return false
	}
	about, end := p, p.phraseAt(from)
	if !p.hasSensitive(0, end) && previous != nil && previous.line >= p.line-1 && len(ts) <= longestFragment+2 && !previous.signals.has(sigAudience|sigSpend) {
		about, end = previous, len(previous.ps)
	}
	placed := curt && about.signals.has(sigPlacement)
	return about.hasSensitive(0, end) && about.ruleOutKeeping(end, func(ph phrase) bool { return ph.role == roleMedium || curt && ph.sensitive() || placed })
}

// namesPlacement reports whether the tokens from..to name a kind of content: "gardening titles", "anything about dieting".
func (p *part) namesPlacement(from, to int) bool {
	ts := p.ts
	if ts.signalsIn(from, from+1).has(sigPlacement) {
		return true
	}
	return slices.ContainsFunc(p.ps[p.phraseAt(from):p.phraseAt(to)], func(ph phrase) bool {
		return ph.role == roleContent && ph.known && ts.signalsIn(ph.to, ph.to+1).has(sigPlacement)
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
	listed := slices.ContainsFunc(ts[from:end], func(t token) bool { return grammar.listJoiner[t.text] })
	for listed && from-2 >= p.label && ts.text(from-1) == "," {
		earlier, _ := ts.clause(from - 2)
		earlier = max(earlier, p.label)
		item := ts[earlier : from-1]
		if slices.ContainsFunc(item, func(t token) bool { return t.taken || grammar.copula[t.text] }) || item.signalsIn(0, len(item)).has(sigSpend|sigSelf|sigAllowed) {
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
		p.ruleOut(p.phraseAt(after), p.phraseAt(end), func(ph phrase) bool { return ts.signalsIn(after, ph.to+2).has(sigLikewise) && ph.role == roleMedium })
		from = end
	}
	for listing := false; from < len(ts); from = end {
		_, end = ts.clause(min(from+btoi(ts.endsClause(from)), len(ts)-1))
		said := ts.signalsIn(from, end)
		verb := slices.ContainsFunc(ts[from:end], func(t token) bool { return grammar.copula[t.text] && !t.signals.has(sigLikewise) })
		if said.has(sigAllowed|sigAudience) || ts.text(from) == "but" || verb && !said.has(sigNegative) || !said.has(sigLikewise) && !listing && end-from > 2 {
			return from
		}
		if !said.has(sigLikewise) && !listing && p.hasSensitive(p.phraseAt(from), p.phraseAt(end)) {
			return from
		}
		listing = listing || said.has(sigLikewise)
		p.ruleOut(p.phraseAt(from), p.phraseAt(end), func(ph phrase) bool { return ph.role == roleMedium || ph.sensitive() })
	}
	return len(ts)
}

// weighDenial decides what the denial at a phrase means for the phrases up to end, which negateAfter has marked.
// "No news" rules news out, "not about selling cheese" passes over cheese, and "people who can't sleep" wants sleep.
func (p *part) weighDenial(at, end int) {
	ts, cue := p.ts, p.ps[at]
	from, to := ts.clause(cue.from)
	from, last := max(from, min(p.label, cue.from)), p.ps[end-1].to
	text := ts[cue.from].text
	wanting := ts.signalsIn(cue.to, min(cue.to+2, last)).has(sigBuying)
	placed := ts.signalsIn(cue.from, last).has(sigPlacement) || ts.signalsIn(from, cue.from).has(sigPlacement)
	if ts.text(from-1) == "but" && !placed && ts.signalsIn(from, cue.from).has(sigAudience) {
		from = 0 // "they have insurance but want to avoid the cost"
	}
	others := ts.lastOthers(from, cue.from) && !(placed && wanting) && !(cue.role == roleExclude && ts.text(cue.from-1) == "that")
	compares := text == "rather" || text == "instead" || text == "as"
	leads := cue.from-from <= 1 && !p.describesSelf(cue.from) && !slices.ContainsFunc(ts[cue.to:max(to, cue.to)], func(t token) bool { return grammar.copula[t.text] })
	leads = leads && text != "not" && text != "non" && text != "nothing" && text != "never" && !ts.signalsIn(0, from).has(sigOthers|sigSelf)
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
		case ts[i].signals.has(sigOthers):
			return true
		}
	}
	return false
}
