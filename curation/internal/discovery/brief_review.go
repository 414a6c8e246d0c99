package discovery

import (
	"cmp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// BriefInReview is the message of a task whose brief waits for a reviewer.
const BriefInReview = "A person at the publisher is preparing the answer to this brief."

// briefMemo keeps a brief's whole answer while it waits. Its JSON is stored.
type briefMemo struct {
	review.Memo
	List listings          `json:"list,omitempty"`
	Note string            `json:"note,omitempty"`
	Gaps []adcp.Incomplete `json:"gaps,omitempty"`
	Ext  briefExt          `json:"ext,omitzero"`
}

// ReadCase returns the memo of any task under review, and the ids of the products that answer its brief, if that is what waits.
func ReadCase(w work.Work) (_ review.Memo, offered []string, err error) {
	var memo briefMemo
	err = json.Unmarshal(w.Memo, &memo)
	for _, l := range memo.List {
		offered = append(offered, l.ProductID)
	}
	return memo.Memo, offered, err
}

// reviewOf returns the review that a brief must wait for, or nil. If the buyer cannot wait for it, the reply says so.
func (s *Search) reviewOf(w work.Work, selection curate.Selection) *work.Review {
	rules := s.finder.Rules
	reasons := rules.ForBrief(selection.Custom, selection.Budget, selection.Currency)
	if w.Forced != "" {
		reasons = append(reasons, w.Forced)
	}
	if len(reasons) == 0 || s.Buyer.Anonymous() {
		return nil
	}
	until, possible := rules.Until(w.Started, s.Request.TimeBudget)
	if !possible {
		const why = "This brief would go to a person for a custom package, which the time_budget does not allow; these are standard products."
		s.Lacks("proposals", why, rules.ExpectedWait)
		return nil
	}
	return &work.Review{Title: "Brief: " + excerpt(s.Request.Brief), Reasons: reasons, Until: until}
}

// queueBrief keeps the answer in the task until a reviewer releases it.
func (s *Search) queueBrief(tx *store.Tx, w work.Work, wait *work.Review, answer curated) (work.Answer, error) {
	if err := s.finder.OpenBriefs.Count(tx, w.Principal, wait.Until, w.TaskID); err != nil {
		return work.Answer{}, err
	}
	memo := briefMemo{
		Memo: review.Memo{Kind: review.Brief, Brief: s.Request.Brief, Brands: s.Brands, Drafts: answer.drafts},
		List: answer.list, Note: answer.note, Gaps: s.reply.Incomplete, Ext: s.reply.Ext,
	}
	return work.Answer{Review: wait, Memo: jsontext.Value(store.Encode(memo)), Note: BriefInReview}, nil
}

// releaseBrief gives the buyer the answer that waited, on the reviewer's terms.
func (s *Search) releaseBrief(tx *store.Tx, w work.Work) (work.Answer, error) {
	terms, err := review.TermsOf(w)
	if err != nil {
		return work.Answer{}, err
	}
	var memo briefMemo
	if err := json.Unmarshal(w.Memo, &memo); err != nil {
		return work.Answer{}, err
	}
	if err := s.finder.OpenBriefs.Uncount(tx, w.Principal, w.TaskID); err != nil {
		return work.Answer{}, err
	}
	// Days may have passed, and what is no longer on sale is no longer offered.
	onSale := listPicks(s.picks(memo.List))
	gone := func(line plan.Line) bool { return onSale.find(line.ProductID) == nil }
	var drafts []plan.Draft
	for _, draft := range memo.Drafts {
		if slices.ContainsFunc(draft.Lines, gone) {
			continue
		}
		draft = review.Adjust(terms, draft)
		drafts = append(drafts, draft)
		for _, line := range draft.Lines {
			if _, adjusted := review.Price(terms, line.ProductID); adjusted {
				memo.List.find(line.ProductID).quote(line.PriceID, line.Price)
			}
		}
	}
	s.reply.Incomplete = memo.Gaps
	s.reply.Ext = memo.Ext
	return s.propose(tx, curated{memo.List, drafts, memo.Note})
}

func excerpt(text string) string {
	const most = 90
	letters := []rune(strings.Join(strings.Fields(text), " "))
	if len(letters) > most {
		return string(letters[:most]) + "…"
	}
	return cmp.Or(string(letters), "no text")
}
