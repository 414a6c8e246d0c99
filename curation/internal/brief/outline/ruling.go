package outline

import (
	"slices"

	"github.com/avails/avails/curation/internal/brief/grammar"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/brief/signal"
	"github.com/avails/avails/curation/internal/brief/token"
)

// Rule finds each part's phrases, and which of them are ruled out.
// MayShare tells whether a part could be dividing the budget, which makes a channel of any word that can be one.
func Rule(v *lexicon.Vocabulary, parts []Part, mayShare func(*Part) bool) {
	var previous, announcer *Part
	listing := false
	for i := range parts {
		p := &parts[i]
		p.Phrases = v.Phrases(p.Tokens)
		v.NameGenerations(p.Tokens, p.Phrases)
		nameCodes(v, p)
		nameStates(v, p)
		listing = listing && p.isFragment(announcer)
		if listing {
			p.Section = InExclusions
		}
		p.Shares = mayShare(p)
		promoteMedia(v, p)
		p.demoteMedia()
		p.rule(previous)
		previous = p
		if !listing && p.announces() {
			announcer, listing = p, true
		}
	}
}

// rule decides, for each thing that a part names, whether it is wanted, ruled out, or neither.
// Previous is the part before, or nil.
func (p *Part) rule(previous *Part) {
	if p.Section == InExclusions {
		p.ruleOutAll()
		return
	}
	denies := p.Signals.Has(signal.Shunning | signal.Negative)
	if p.Section.Only(Incidental) && (p.Section.Has(InBackground) || p.Label > 0 || !denies) {
		return
	}
	for i := 0; i < len(p.Phrases); i++ {
		ph := p.Phrases[i]
		switch {
		case ph.From < p.Label, ph.Role == lexicon.RoleFiller && ph.To > ph.From+1, p.Tokens[ph.From].Signals.Has(signal.Allowed):
		case (ph.Role == lexicon.RoleUnwanted || p.isVerdict(i)) && p.ruleOutBefore(i, previous):
			i = p.PhraseAt(p.ruleOutLikewise(ph.To)) - 1
		case ph.Denies():
			end := lexicon.NegateAfter(p.Tokens, p.Phrases, i)
			p.weighDenial(i, end)
			i = end - 1
		}
	}
	p.ruleOutShunned()
	p.passOverOthers()
	if previous != nil && previous.RulesOut() && p.Signals.Has(signal.Likewise) && !p.RulesOut() && len(p.Tokens) <= LongestFragment {
		p.ruleOutLikewise(-1)
	}
}

// passOverOthers reads "we are not addressing chefs" and "tradespeople are handled by another agency".
func (p *Part) passOverOthers() {
	ts := p.Tokens
	for i := p.Label; i < len(ts); i++ {
		from, to := i, i
		switch {
		case ts[i].Text == "not" && grammar.Addressing[ts.Text(i+1)]:
			_, to = ts.Clause(i)
		case ts[i].Text == "handled" && ts[i].Signals.Has(signal.Dismissive):
			from, _ = ts.Clause(i)
		default:
			continue
		}
		for at := p.PhraseAt(from); at < p.PhraseAt(to); at++ {
			if ph := &p.Phrases[at]; ph.Role == lexicon.RoleContent && !ph.Negated {
				ph.Muted, ph.Passed = true, true
			}
		}
	}
}

// ruleOutShunned catches the many ways of keeping away from a sensitive subject that no rule above knows:
// "we see what the bookies do to families, so none of that". It is rare to speak of one in such a sentence and want it.
func (p *Part) ruleOutShunned() {
	ts := p.Tokens
	denies := p.Signals.Has(signal.Negative | signal.Shunning)
	// Late in a long brief, a bare "News of any sort." is no wish, whatever the heading above it means.
	late := p.AmongMany && p.Line > 1 && p.Section == InProse
	explained := p.Signals.Has(signal.Audience | signal.Allowed | signal.Others | signal.Self | signal.Loosely)
	bare := late && !explained && (p.Signals.Has(signal.Placement) || len(ts) <= LongestFragment)
	if !denies && !bare || p.Section.Only(InOffer) {
		return
	}
	for i := p.PhraseAt(p.Label); i < len(p.Phrases); i++ {
		ph := &p.Phrases[i]
		if ph.Role != lexicon.RoleContent || ph.Negated || len(ph.Themes) == 0 || ts[ph.From].Aside {
			continue
		}
		from, to := ts.Clause(ph.From)
		lead := ts.SignalsIn(from, ph.From)
		if !ph.Sensitive() {
			// Any subject is shunned if the ads are not to stand beside it.
			beside := ts.NearestBefore(ph.From, signal.Beside|signal.Audience) == signal.Beside && lead.Has(signal.Negative|signal.Shunning)
			ph.Negated = beside && !ts.LastOthers(from, ph.From) || beside && ts.SignalsIn(ph.To, to).Has(signal.Placement)
			ph.Muted = ph.Muted && !ph.Negated
			continue
		}
		said := ts.SignalsIn(from, to)
		placed := ts.SignalsIn(ph.From-3, ph.To+2).Has(signal.Placement)
		spoken := said.Has(signal.Negative | signal.Shunning)
		allowed := said.Has(signal.Allowed) || p.Signals.Has(signal.Allowed) && !p.Signals.Has(signal.Shunning)
		switch {
		case allowed && !spoken, p.DescribesSelf(ph.From) && !placed:
		case lead.Has(signal.Audience) && !lead.Has(signal.Negative|signal.Shunning) && (!placed || !spoken):
		case ph.AboutPeople() && !placed && !said.Has(signal.Shunning):
		case ts.LastOthers(from, ph.From) && !placed && !said.Has(signal.Shunning):
		case p.First && !spoken && !ts.SignalsIn(0, ph.From).Has(signal.Negative|signal.Shunning):
		default:
			ph.Negated, ph.Muted = true, false
		}
	}
}

// announces reports whether a part says that a list of exclusions follows: "Here is where we can't be seen."
func (p *Part) announces() bool {
	excludes := slices.ContainsFunc(p.Phrases, func(ph lexicon.Phrase) bool { return ph.Role == lexicon.RoleExclude })
	denies := excludes || p.Signals.Has(signal.Negative) && p.Signals.Has(signal.Placement)
	return denies && !p.RulesOut() && !p.Section.Only(Incidental) || p.Section == InExclusions && p.Label > 0
}

// isFragment reports whether a part could be an item of such a list.
func (p *Part) isFragment(announcer *Part) bool {
	says := slices.ContainsFunc(p.Tokens, func(t token.Token) bool { return t.Taken || grammar.Copula[t.Text] })
	bulleted := p.bullet && !announcer.bullet && announcer.Tokens.Text(len(announcer.Tokens)-1) == ":"
	bare := len(p.Tokens) <= LongestFragment && !says && !p.Signals.Has(signal.Buying|signal.Audience)
	return p.Label == 0 && (bulleted || bare && slices.ContainsFunc(p.Phrases, func(ph lexicon.Phrase) bool { return ph.Sensitive() }))
}

// ruleOutAll reads a block list. Only what it calls acceptable, and what leads up to its own denial, is spared.
func (p *Part) ruleOutAll() {
	first := p.PhraseAt(p.Label)
	if at := slices.IndexFunc(p.Phrases[first:], lexicon.Phrase.Denies); at > 0 {
		if denial := first + at; at > 3 && p.hasObject(denial) && !p.hasSensitive(first, denial) {
			first = denial
		}
	}
	// A whole sentence that denies nothing is a reason, of which only the usual suspects are meant.
	listed := slices.ContainsFunc(p.Tokens, func(t token.Token) bool { return t.Text == "," })
	reason := !p.Signals.Has(signal.Negative|signal.Shunning) && p.Nth > 0 && len(p.Tokens) > LongestFragment && !listed
	for from := p.Label; from < len(p.Tokens); {
		_, to := p.Tokens.Clause(from)
		said := p.Tokens.SignalsIn(from, to)
		allowed := said.Has(signal.Allowed) && !said.Has(signal.Negative) || p.Tokens.Text(from) == "except" || p.Tokens.Text(from-1) == "because"
		if !allowed {
			p.ruleOut(max(first, p.PhraseAt(from)), p.PhraseAt(to), func(ph lexicon.Phrase) bool { return !reason || ph.Sensitive() })
		}
		from = to + 1
	}
}

func (p *Part) hasObject(denial int) bool {
	return slices.ContainsFunc(p.Phrases[denial+1:], func(ph lexicon.Phrase) bool { return ph.Known && ph.Names() })
}

func (p *Part) hasSensitive(from, to int) bool {
	return slices.ContainsFunc(p.Phrases[from:to], func(ph lexicon.Phrase) bool { return ph.Sensitive() || ph.Role == lexicon.RoleMedium })
}

// ruleOut negates the phrases from..to that pass, and mutes the others. It reports whether any known one was negated.
func (p *Part) ruleOut(from, to int, passes func(lexicon.Phrase) bool) (known bool) {
	for i := from; i < min(to, len(p.Phrases)); i++ {
		ph := &p.Phrases[i]
		if !ph.Names() {
			continue
		}
		// "Murder podcasts" rules out murder, and "local radio" radio.
		qualified := ph.Role == lexicon.RoleMedium && i > from && p.Phrases[i-1].Role == lexicon.RoleContent && p.Phrases[i-1].Sensitive()
		qualifies := ph.Role != lexicon.RoleMedium && i+1 < len(p.Phrases) && p.Phrases[i+1].Role == lexicon.RoleMedium && !ph.Sensitive()
		if ph.Role == lexicon.RoleMedium && p.Tokens.Text(ph.To) == "only" {
			continue
		}
		ph.Negated = passes(*ph) && !qualified && !qualifies && !grammar.DescribesAdvertiser[p.Tokens.Text(ph.To)]
		ph.Muted = !ph.Negated
		known = known || ph.Negated && ph.Known
	}
	return known
}

// passOver marks the muted phrases from..to as people whom the campaign is not for.
func (p *Part) passOver(from, to int) {
	for i := from; i < to; i++ {
		p.Phrases[i].Passed = p.Phrases[i].Muted && p.Phrases[i].Role == lexicon.RoleContent
	}
}

// weighDenial decides what the denial at a phrase means for the phrases up to end, which NegateAfter has marked.
// "No news" rules news out, "not about selling cheese" passes over cheese, and "people who can't sleep" wants sleep.
func (p *Part) weighDenial(at, end int) {
	ts, cue := p.Tokens, p.Phrases[at]
	from, to := ts.Clause(cue.From)
	from, last := max(from, min(p.Label, cue.From)), p.Phrases[end-1].To
	text := ts[cue.From].Text
	wanting := ts.SignalsIn(cue.To, min(cue.To+2, last)).Has(signal.Buying)
	placed := ts.SignalsIn(cue.From, last).Has(signal.Placement) || ts.SignalsIn(from, cue.From).Has(signal.Placement)
	if ts.Text(from-1) == "but" && !placed && ts.SignalsIn(from, cue.From).Has(signal.Audience) {
		from = 0 // "they have insurance but want to avoid the cost"
	}
	others := ts.LastOthers(from, cue.From) && (!placed || !wanting) && (cue.Role != lexicon.RoleExclude || ts.Text(cue.From-1) != "that")
	compares := text == "rather" || text == "instead" || text == "as"
	verb := slices.ContainsFunc(ts[cue.To:max(to, cue.To)], func(t token.Token) bool { return grammar.Copula[t.Text] })
	leads := cue.From-from <= 1 && !p.DescribesSelf(cue.From) && !verb
	leads = leads && !ts.Says(cue.From, "not", "non", "nothing", "never") && !ts.SignalsIn(0, from).Has(signal.Others|signal.Self)
	firm := cue.Role == lexicon.RoleExclude || placed || wanting || leads
	shared := slices.ContainsFunc(ts[cue.To:last], func(t token.Token) bool { return t.Text == "%" })
	for i := at + 1; i < end; i++ {
		ph := &p.Phrases[i]
		switch {
		case shared && p.Shares && ph.Role == lexicon.RoleMedium:
			ph.Negated = false // "everything except a 15% podcast test"
		case !ph.Negated:
			ph.Muted = ph.Role == lexicon.RoleMedium
		case others:
			ph.Negated = false
			ph.Muted = ph.Role == lexicon.RoleMedium || compares
		case ph.Role != lexicon.RoleContent && ph.Role != lexicon.RoleQuality:
		case !ph.Known && (ts[ph.From].Signals != 0 || i > at+1 && !placed || text != "no" && cue.Role != lexicon.RoleExclude):
			ph.Negated, ph.Muted = false, true
		case compares, p.Section.Only(InOffer), !firm && (!ph.Sensitive() || p.DescribesSelf(cue.From)) && text != "non":
			ph.Negated, ph.Muted = false, true
		}
	}
}
