package curation

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/propose"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Curate answers get_products in brief or refine mode. What it stores or holds
// goes in tx, and so takes effect only with the task's own change.
func (s *Service) Curate(tx *store.Tx, w Work, r *adcp.GetProductsRequest) (Answer, error) {
	d, err := s.discover(tx.Context(), w.Buyer, r)
	switch {
	case err != nil:
		return Answer{}, err
	case r.Pagination.Cursor != "":
		return d.nextPage(tx)
	case r.Finalizes():
		return d.finalize(tx, w)
	case w.Approved:
		return d.releaseBrief(tx, w)
	case r.BuyingMode == adcp.ModeRefine:
		return d.refine(tx, w)
	}
	return d.brief(tx, w)
}

// Screen refuses at once what Curate would refuse later on a worker.
func (s *Service) Screen(tx *store.Tx, b Buyer, r *adcp.GetProductsRequest) error {
	for _, brand := range s.advertisers(b, r.Brand, r.Account) {
		if err := s.checkBrand(brand, false); err != nil {
			return err
		}
	}
	if r.Catalog == nil {
		return nil
	}
	_, err := s.resolveCatalog(tx.Context(), b, r.Catalog)
	return err
}

func (d *discovery) brief(tx *store.Tx, w Work) (Answer, error) {
	if d.hasPlanner(d.request.Brief) && w.Progress == nil {
		return Answer{Slow: true}, nil
	}
	s, market := d.service, d.market()
	inquiry := curate.Read(market, d.request)
	d.reply.Ext.Avails.MatchedBy = []string{byKnowledge}
	if atlas := d.atlas(inquiry); atlas != nil {
		if w.Progress == nil {
			return Answer{Slow: true}, nil
		}
		if err := d.matchByMeaning(tx.Context(), w, inquiry, atlas); err != nil {
			return Answer{}, err
		}
	}
	selection, err := d.selection(tx, w, inquiry)
	if err != nil {
		return Answer{}, err
	}
	d.reply.Ext.Avails.Reading = selection.Reading
	if selection.Question != "" {
		return Answer{Question: true, Note: selection.Question, Body: []byte(store.Encode(struct {
			Reason      string   `json:"reason"`
			Suggestions []string `json:"suggestions,omitempty"`
			Ext         briefExt `json:"ext"`
		}{"CLARIFICATION_NEEDED", selection.Suggestions, d.reply.Ext}))}, nil
	}
	list := listPicks(selection.Picks)
	if len(s.sources) > 0 && len(list) > 0 && !d.buyer.anonymous() {
		if w.Progress == nil {
			return Answer{Slow: true}, nil
		}
		if err := d.consult(tx.Context(), w, list, selection.Flight); err != nil {
			return Answer{}, err
		}
		market, selection.Picks = d.quoted(market, list), d.picks(list)
	}
	var drafts []plan.Draft
	if s.showsPrices(d.buyer) {
		drafts = propose.Drafts(market, d.request, selection)
	}
	reasons := s.briefReasons(selection)
	if w.Forced != "" {
		reasons = append(reasons, w.Forced)
	}
	if len(reasons) > 0 && !d.buyer.anonymous() {
		if until, possible := s.reviewDeadline(w, d.request.TimeBudget); possible {
			return d.queueBrief(tx, w, memo{List: list, Drafts: drafts, Note: selection.Note, Gaps: d.reply.Incomplete, Ext: d.reply.Ext}, &Review{
				Title: "Brief: " + excerpt(d.request.Brief), Reasons: reasons, Until: until,
			})
		}
		d.reply.lacks("proposals", "This brief would go to a person for a custom package, which the time_budget does not allow; these are standard products.", s.config.Review.ExpectedWait)
	}
	return d.propose(tx, list, drafts, selection.Note)
}

func (d *discovery) propose(tx *store.Tx, list []listing, drafts []plan.Draft, note string) (Answer, error) {
	for _, draft := range drafts {
		d.show(d.draft(tx, draft, list, d.now.Add(d.service.draftLifetime(d.buyer))))
	}
	return d.firstPage(tx, list, note)
}

// BriefInReview is the message of a task whose brief waits for a reviewer.
const BriefInReview = "A person at the publisher is preparing the answer to this brief."

// queueBrief keeps the answer in the task until a reviewer releases it.
func (d *discovery) queueBrief(tx *store.Tx, w Work, m memo, review *Review) (Answer, error) {
	if err := d.service.countOpen(tx, openBriefs(w.Principal), map[string]time.Time{w.TaskID: review.Until}); err != nil {
		return Answer{}, err
	}
	m.Kind, m.Brief, m.Brands = kindBrief, d.request.Brief, d.brands
	return Answer{Review: review, Memo: m.encode(), Note: BriefInReview}, nil
}

func (d *discovery) releaseBrief(tx *store.Tx, w Work) (Answer, error) {
	m, terms, err := reviewed(w)
	if err != nil {
		return Answer{}, err
	}
	if err := d.service.uncount(tx, openBriefs(w.Principal), w.TaskID); err != nil {
		return Answer{}, err
	}
	// Days may have passed, and what is no longer on sale is no longer offered.
	picks := d.picks(m.List)
	var drafts []plan.Draft
	for _, draft := range m.Drafts {
		draft = terms.adjust(draft)
		gone := slices.ContainsFunc(draft.Lines, func(line plan.Line) bool {
			return !slices.ContainsFunc(picks, func(p curate.Pick) bool { return p.Product.ID == line.ProductID })
		})
		if gone {
			continue
		}
		drafts = append(drafts, draft)
		for _, line := range draft.Lines {
			if _, adjusted := terms.price(line.ProductID); adjusted {
				m.List[slices.IndexFunc(m.List, func(l listing) bool { return l.ProductID == line.ProductID })].quote(line.PriceID, line.Price)
			}
		}
	}
	d.reply.Incomplete, d.reply.Ext = m.Gaps, m.Ext
	return d.propose(tx, m.List, drafts, m.Note)
}

func excerpt(text string) string {
	const most = 90
	letters := []rune(strings.Join(strings.Fields(text), " "))
	if len(letters) > most {
		return string(letters[:most]) + "…"
	}
	return cmp.Or(string(letters), "no text")
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
