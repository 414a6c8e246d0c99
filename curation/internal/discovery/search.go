package discovery

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/store"
)

// Search is the inventory that one get_products request has to choose from, in any mode, and its reply in the making.
type Search struct {
	Buyer   accounts.Buyer
	Request *adcp.GetProductsRequest
	// Brands are all that the request speaks for.
	Brands []*adcp.BrandRef
	Now    time.Time

	finder   *Finder
	view     inventory.View
	calendar *ledger.Calendar
	query    *filter.Query
	catalog  *adcp.Catalog
	// allowed is what is visible and passes every constraint. It must not be changed.
	allowed *roaring.Bitmap
	// scope is the same for equivalent requests, and empty for one without constraints.
	scope string
	// reply has what is known of the response before any product is chosen.
	reply reply
}

// Search applies a request's constraints to what its buyer may see.
func (f *Finder) Search(ctx context.Context, b accounts.Buyer, r *adcp.GetProductsRequest) (*Search, error) {
	s := &Search{finder: f, Request: r}
	if err := s.start(ctx, b); err != nil {
		return nil, err
	}
	return s, nil
}

// start begins the search, or begins it again, for a buyer.
func (s *Search) start(ctx context.Context, b accounts.Buyer) error {
	f, r := s.finder, s.Request
	now := f.Clock.Now()
	brands, layer := f.Accounts.Advertisers(b, r.Brand, r.Account), b.Account
	// The feed is the account's rate card, whoever it is read for. A plan is for its advertiser.
	if r.BuyingMode != adcp.ModeWholesale {
		layer = f.Accounts.PricedAs(b, brands)
	}
	*s = Search{
		Buyer: b, Request: r, Brands: brands, Now: now,
		finder: f, view: f.Inventory.Get().View(layer, b.Anonymous(), now), calendar: f.Ledger.Get(),
	}
	if err := f.Accounts.Policy.Screen(s.Brands...); err != nil {
		return err
	}
	s.applyFilters()
	if err := s.applyCatalog(ctx); err != nil {
		return err
	}
	s.applyPropertyList(ctx)
	if err := s.applySubset(ctx); err != nil {
		return err
	}
	s.stamp()
	return nil
}

func (s *Search) showsPrices() bool { return !s.Buyer.Anonymous() || s.finder.Publisher.PublicPrices }

func (s *Search) applyFilters() {
	filters := &s.Request.Filters
	env := filter.Env{Features: features, Today: s.finder.Clock.Today(), Free: s.free}
	if filters.StartDate != "" || filters.EndDate != "" || filters.MinExposures != 0 {
		env.Held = s.calendar.Uneven()
	}
	s.query = filter.Compile(*filters, s.Request.RequiredPolicies, env)
	selection := s.view.Select(s.query)
	s.allowed = selection.Matched
	s.reply.FilterDiagnostics = selection.Diagnostics
	if !s.query.Empty() {
		s.scope = s.query.Canonical()
	}
}

// keep narrows allowed.
func (s *Search) keep(wanted func(*product.Product) bool) {
	kept := roaring.New()
	for position := range roaring.Values(s.allowed) {
		if wanted(s.view.Products[position]) {
			kept.Add(position)
		}
	}
	s.allowed = kept
}

func (s *Search) applyCatalog(ctx context.Context) error {
	if s.Request.Catalog == nil {
		return nil
	}
	catalog, err := s.finder.Accounts.Catalog(ctx, s.Buyer, s.Request.Catalog)
	if err != nil {
		return err
	}
	s.catalog = filter.NarrowCatalog(catalog)
	s.reply.CatalogApplied = true
	s.scope += "\ncatalog " + accounts.CatalogDigest(catalog)
	s.keep(func(p *product.Product) bool {
		_, matches := filter.MatchCatalog(p, s.catalog)
		return matches
	})
	return nil
}

func (s *Search) applyPropertyList(ctx context.Context) {
	ref := s.Request.PropertyList
	if ref == nil {
		return
	}
	s.scope += "\nlist " + store.Encode([]string{adcp.AgentKey(ref.AgentURL), ref.ListID})
	s.reply.PropertyListApplied = new(false)
	if s.Buyer.Anonymous() {
		s.Lacks("products", "The property list was not applied: it is fetched only for a caller with a token.", 0)
		return
	}
	if budget := s.Request.TimeBudget; budget != nil {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, budget.Std()/2)
		defer cancel()
	}
	list := s.finder.PropertyLists.Get(ctx, *ref)
	if list == nil {
		s.Lacks("products", "The property list could not be fetched from its governance agent, so it was not applied.", 0)
		return
	}
	s.scope += " applied"
	s.reply.PropertyListApplied = new(true)
	s.keep(list.Allows)
}

func (s *Search) applySubset(ctx context.Context) error {
	if s.finder.Narrow == nil {
		return nil
	}
	subset, err := s.finder.Narrow(ctx, s.Buyer, s.Request)
	if subset == nil {
		return err
	}
	s.scope += "\n" + subset.Name
	s.keep(func(p *product.Product) bool { return slices.Contains(subset.ProductIDs, p.ID) })
	return nil
}

// stamp gives the reply its versions.
func (s *Search) stamp() {
	scope := s.versionScope()
	secret, layer, marks := s.view.Secret, s.view.Layer, s.view.Marks()
	if s.finder.SeparatePricingVersion {
		s.reply.FeedVersion = inventory.Token(secret, layer, marks.Structure, scope)
		s.reply.PricingVersion = inventory.Token(secret, layer, marks.Any, scope+"\npricing")
	} else {
		s.reply.FeedVersion = inventory.Token(secret, layer, marks.Any, scope)
	}
	s.reply.CacheScope = "public"
	if layer != "" {
		s.reply.CacheScope = "account"
	}
}

// versionScope is all that a version depends on besides its layer. What holds, lists and private
// data do to an answer shows in which products match, so that set stands for all of them: a
// version moves when they change the answer, and tells nothing of them otherwise.
func (s *Search) versionScope() string {
	r, scope := s.Request, s.scope
	if scope != "" {
		scope += "\nmatched " + strconv.FormatUint(s.view.Digest(s.allowed), 36)
	} else if s.view.Lapsed != 0 {
		scope = "lapsed " + strconv.FormatUint(s.view.Lapsed, 36)
	}
	if r.BuyingMode != adcp.ModeWholesale {
		scope += "\n" + r.BuyingMode
	}
	if len(r.PreferredDeliveryTypes) > 0 {
		scope += "\nprefer " + r.PreferredDeliveryTypes[0]
	}
	if s.Buyer.Anonymous() {
		scope += "\nanonymous " + strconv.FormatBool(s.showsPrices())
	}
	return scope
}

// cursors names a list of this request's products that a cursor walks.
func (s *Search) cursors(list string) cursor.List {
	scope := s.Buyer.Account + "\n" + strconv.FormatBool(s.Buyer.Anonymous()) + "\n" + s.scope + "\n" + list
	return cursor.List{Secret: s.view.Secret, Scope: scope}
}
