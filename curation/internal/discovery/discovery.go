// Package discovery answers get_products: a page of the wholesale feed, the products and
// drafts for a brief, and their refinement.
//
// It reads capacity from memory and never takes any: it must not know how a proposal is held or booked.
package discovery

import (
	"context"
	"maps"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/accounts/quota"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/discovery/advice"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/upstream"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
)

var features = map[string]bool{"property_list_filtering": true, "catalog_management": true, "inline_creative_management": false}

// Features returns the optional parts of AdCP's media-buy protocol that work here.
func Features() map[string]bool { return maps.Clone(features) }

// Finder finds products for buyers.
type Finder struct {
	Inventory     *inventory.Inventory
	Ledger        *ledger.Ledger
	Accounts      *accounts.Directory
	Proposals     *proposals.Store
	PropertyLists *upstream.PropertyLists
	Vocabulary    *lexicon.Vocabulary
	Advisers      *advice.Panel
	// Rules say which briefs wait for a person, and OpenBriefs how many of them one buyer may have.
	Rules      *review.Rules
	OpenBriefs quota.Quota
	Clock      plan.Clock

	Publisher config.Publisher
	// SeparatePricingVersion gives prices a version of their own.
	SeparatePricingVersion bool
	// KeepRequiredFields adds the members that AdCP requires to whatever fields a request asks for.
	KeepRequiredFields bool
	// Narrow, if set, may confine a request to some products.
	Narrow func(context.Context, accounts.Buyer, *adcp.GetProductsRequest) (*Subset, error)
}

// Subset is some of the products. Its name goes into the feed's versions and cursors.
type Subset struct {
	Name       string
	ProductIDs []string
}

// Screen refuses at once what Search would refuse later on a worker.
func (f *Finder) Screen(ctx context.Context, b accounts.Buyer, r *adcp.GetProductsRequest) error {
	if err := f.Accounts.Policy.Screen(f.Accounts.Advertisers(b, r.Brand, r.Account)...); err != nil {
		return err
	}
	if r.Catalog == nil {
		return nil
	}
	_, err := f.Accounts.Catalog(ctx, b, r.Catalog)
	return err
}

// Answer answers a brief, a refinement that finalizes nothing, or a request for the next page
// of either. What it stores goes in tx, and so takes effect only with the task's own change.
func (s *Search) Answer(tx *store.Tx, w work.Work) (work.Answer, error) {
	switch {
	case s.Request.Pagination.Cursor != "":
		return s.nextPage(tx)
	case w.Approved:
		return s.releaseBrief(tx, w)
	case s.Request.BuyingMode == adcp.ModeRefine:
		return s.refine(tx, w)
	}
	return s.brief(tx, w)
}

func (s *Search) consultation(w work.Work) *advice.Consultation {
	return &advice.Consultation{Panel: s.finder.Advisers, Work: w, Request: s.Request, Gaps: s}
}
