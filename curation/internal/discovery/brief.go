package discovery

import (
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/discovery/advice"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/store"
)

// onAWorker is the answer where the request arrived, once the work turns out to be slow.
var onAWorker = work.Answer{Slow: true}

// curated is the answer to a brief, before its drafts are stored.
type curated struct {
	list   listings
	drafts []plan.Draft
	note   string
}

// brief reads a brief, chooses products for it, and plans with them.
func (s *Search) brief(tx *store.Tx, w work.Work) (work.Answer, error) {
	advisers := s.consultation(w)
	mayWait := w.Progress != nil
	if advisers.HasPlanner(s.Request.Brief) && !mayWait {
		return onAWorker, nil
	}
	market := s.market()
	inquiry := curate.Read(market, s.Request)
	atlas := advisers.Atlas(inquiry, s.view.Snapshot)
	if atlas != nil && !mayWait {
		return onAWorker, nil
	}
	selection, err := s.choose(tx, advisers, inquiry, atlas)
	if err != nil {
		return work.Answer{}, err
	}
	if selection.Question != "" {
		return s.question(selection), nil
	}

	list := listPicks(selection.Picks)
	if advisers.HasSources() && len(list) > 0 {
		if !mayWait {
			return onAWorker, nil
		}
		quotes, err := advisers.Quotes(tx.Context(), s.picks(list), selection.Flight)
		if err != nil {
			return work.Answer{}, err
		}
		s.takeQuotes(list, quotes, selection.Flight)
		market = s.quoted(market, list)
		selection.Picks = s.picks(list)
	}
	answer := curated{list: list, note: selection.Note}
	if s.showsPrices() {
		answer.drafts = propose.Drafts(market, s.Request, selection)
	}
	if wait := s.reviewOf(w, selection); wait != nil {
		return s.queueBrief(tx, w, wait, answer)
	}
	return s.propose(tx, answer)
}

// choose selects the products, and notes in the reply what was read and who had a say. atlas may be nil.
func (s *Search) choose(tx *store.Tx, advisers *advice.Consultation, inquiry *curate.Inquiry, atlas *rank.Atlas) (curate.Selection, error) {
	ext := &s.reply.Ext.Avails
	ext.MatchedBy = []string{byKnowledge}
	if atlas != nil {
		matched, err := advisers.MatchByMeaning(tx.Context(), inquiry, atlas)
		if err != nil {
			return curate.Selection{}, err
		}
		if matched {
			ext.MatchedBy = append(ext.MatchedBy, byEmbeddings)
		}
	}
	selection, graded, err := advisers.Select(tx, inquiry)
	if graded {
		ext.MatchedBy = append(ext.MatchedBy, byModel)
	}
	ext.Reading = selection.Reading
	return selection, err
}

// question asks the buyer for what a brief that is too vague leaves out.
func (s *Search) question(selection curate.Selection) work.Answer {
	body := store.Encode(struct {
		Reason      string   `json:"reason"`
		Suggestions []string `json:"suggestions,omitempty"`
		Ext         briefExt `json:"ext"`
	}{"CLARIFICATION_NEEDED", selection.Suggestions, s.reply.Ext})
	return work.Answer{Question: true, Note: selection.Question, Body: []byte(body)}
}

// propose stores the drafts as the buyer's proposals, and answers with them and the list.
func (s *Search) propose(tx *store.Tx, answer curated) (work.Answer, error) {
	for _, draft := range answer.drafts {
		s.show(s.draft(tx, draft, answer.list, nil, s.draftsExpire()))
	}
	return s.firstPage(tx, answer.list, answer.note)
}
