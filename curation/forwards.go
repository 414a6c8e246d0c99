package curation

import (
	"context"
	"io"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/deals"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Every method here hands its call to the package of its subject.

// Resolve returns the buyer that a principal is when it names an account, which may be nil.
// Another buyer's account is exactly like one that does not exist.
func (s *Service) Resolve(ctx context.Context, principal string, ref *adcp.AccountRef) (Buyer, error) {
	return s.accounts.Resolve(ctx, principal, ref)
}

// Grants reports whether a buyer that Resolve once returned may still act for its account.
func (s *Service) Grants(b Buyer) bool { return s.accounts.Grants(b) }

// Account returns an account, which must not be changed, or nil.
func (s *Service) Account(id string) *Account { return s.accounts.Get(id) }

// Accounts returns a principal's accounts by id, or every account for the empty principal.
func (s *Service) Accounts(principal string) []*Account { return s.accounts.Of(principal) }

// PlanAccount works out what a sync would make of an account, and whether that
// is created, updated or unchanged. SaveAccount then stores it.
func (s *Service) PlanAccount(tx *store.Tx, principal string, sync AccountSync) (a *Account, action string, err error) {
	return s.accounts.Plan(tx, principal, sync)
}

// PlanClosing returns, closed, the active accounts that a principal synced and does not keep.
func (s *Service) PlanClosing(tx *store.Tx, principal string, keep map[string]bool) (closed []*Account, err error) {
	return s.accounts.PlanClosing(tx, principal, keep)
}

// SaveAccount stores an account that PlanAccount or PlanClosing returned in this transaction.
func (s *Service) SaveAccount(tx *store.Tx, a *Account) { accounts.Save(tx, a) }

// EditAccount applies the operator's change.
func (s *Service) EditAccount(ctx context.Context, e AccountEdit) (*Account, error) {
	return s.accounts.Edit(ctx, e)
}

// Discount returns the percentage that an account has off the public prices.
func (s *Service) Discount(account string) decimal.Decimal { return s.accounts.Discount(account) }

// SyncCatalogs keeps an account's catalogs, so that get_products can name them by id.
func (s *Service) SyncCatalogs(tx *store.Tx, b Buyer, r CatalogSync) ([]CatalogResult, error) {
	return s.accounts.SyncCatalogs(tx, b, r)
}

// Secret keys cursors. It is the same on every replica, and no caller may see it.
func (s *Service) Secret() string { return s.inventory.Get().Secret }

// NeverStocked reports whether the store has never held a product.
func (s *Service) NeverStocked() bool { return s.inventory.NeverStocked() }

// HasOverlay reports whether an account has prices or products of its own.
func (s *Service) HasOverlay(account string) bool { return s.inventory.Get().HasOverlay(account) }

// FeedHead returns the place of an account that has missed nothing.
func (s *Service) FeedHead(ctx context.Context, account string) (FeedPlace, error) {
	return s.feed.Head(ctx, account)
}

// NextFeedEvent returns an account's next event of a wanted type, or nil when there
// is none yet. next is the place to ask from afterwards, and more says whether to ask at once.
func (s *Service) NextFeedEvent(
	ctx context.Context, account string, at FeedPlace, wanted func(eventType string) bool,
) (event *FeedEvent, next FeedPlace, more bool, err error) {
	return s.feed.Next(ctx, account, at, wanted)
}

// FeedLag returns how many changes, to any layer, lie after a place, and when the oldest was made.
func (s *Service) FeedLag(ctx context.Context, at FeedPlace) (changes int64, since time.Time, err error) {
	return s.feed.Lag(ctx, at)
}

// Import reads rate cards and stores them in one step, or not at all.
func (s *Service) Import(ctx context.Context, files []File, o ImportOptions) (*ImportReport, error) {
	return s.stock.Import(ctx, files, o)
}

// Export writes every product, private keys included, in a form that Import reads back.
func (s *Service) Export(ctx context.Context, w io.Writer, format string) error {
	return s.stock.Export(ctx, w, format)
}

// StoredProduct returns a product for the publisher's people, private keys included.
func (s *Service) StoredProduct(id string) (jsontext.Value, error) { return s.stock.Stored(id) }

// PatchProduct applies a JSON merge patch to a product.
func (s *Service) PatchProduct(ctx context.Context, id string, patch []byte) error {
	return s.stock.Patch(ctx, id, patch)
}

// SetAccountPrices gives an account its own pricing options on a product. Nil removes them.
func (s *Service) SetAccountPrices(ctx context.Context, id, account string, options jsontext.Value) error {
	return s.stock.SetAccountPrices(ctx, id, account, options)
}

// RemoveProduct takes a product off sale, for one of AdCP's removal reasons.
func (s *Service) RemoveProduct(ctx context.Context, id, reason string) error {
	return s.stock.Remove(ctx, id, reason)
}

// SchedulePrice announces a change and returns it with its id.
func (s *Service) SchedulePrice(ctx context.Context, d DatedPrice) (DatedPrice, error) {
	return s.stock.SchedulePrice(ctx, d)
}

// RetractPrice calls off a change that is not yet due.
func (s *Service) RetractPrice(ctx context.Context, id string) error {
	return s.stock.RetractPrice(ctx, id)
}

// DatedPrices returns the changes that wait, the soonest first.
func (s *Service) DatedPrices(ctx context.Context) ([]DatedPrice, error) {
	return s.stock.DatedPrices(ctx)
}

// Today returns the publisher's date, at midnight UTC.
func (s *Service) Today() time.Time { return s.stock.Today() }

// Shelf returns part of the products that match a search, or of all, with their
// next days. It is for the publisher's people, and shows private products too.
func (s *Service) Shelf(query string, skip, limit, days int) (stock []Stock, total int) {
	return s.stock.Shelf(query, skip, limit, days)
}

// Calendar returns one product with a run of days.
func (s *Service) Calendar(id string, from time.Time, days int) (Stock, error) {
	return s.stock.Calendar(id, from, days)
}

// Portfolio describes what a caller without a token can see.
func (s *Service) Portfolio() Portfolio { return s.gallery.Portfolio() }

// Showcase returns a buyer's view. The country is a hint, and may be empty.
func (s *Service) Showcase(b Buyer, country string) Showcase { return s.gallery.Showcase(b, country) }

// Formats answers list_creative_formats with the formats of the products that the buyer may see.
func (s *Service) Formats(ctx context.Context, b Buyer, r *adcp.ListFormats) ([]byte, error) {
	return s.gallery.Formats(ctx, b, r)
}

// Embeddings says how far this replica can match by meaning: off, indexing or ready.
func (s *Service) Embeddings() string { return s.embeddings.State() }

// Wholesale appends one page of the feed to dst, or the news that it is unchanged.
func (s *Service) Wholesale(ctx context.Context, dst []byte, b Buyer, r *adcp.GetProductsRequest) ([]byte, error) {
	return s.finder.Wholesale(ctx, dst, b, r)
}

// Screen refuses at once what Curate would refuse later on a worker.
func (s *Service) Screen(tx *store.Tx, b Buyer, r *adcp.GetProductsRequest) error {
	return s.finder.Screen(tx.Context(), b, r)
}

// Case describes what a task put before the reviewers.
func (s *Service) Case(w Work) (Case, error) { return s.deals.Case(w) }

// CheckTerms refuses adjustments that do not fit what is under review.
func (s *Service) CheckTerms(w Work) error { return deals.CheckTerms(w) }

// CreateOrder books a committed proposal or some packages, or reserves them for a reviewer, or does nothing at all.
func (s *Service) CreateOrder(tx *store.Tx, w Work, r *adcp.CreateMediaBuy) (Answer, error) {
	return s.clerk.Create(tx, w, r)
}

// UpdateOrder makes all of a change, or reserves it for a reviewer, or does nothing at all.
func (s *Service) UpdateOrder(tx *store.Tx, w Work, r *adcp.UpdateMediaBuy) (Answer, error) {
	return s.clerk.Update(tx, w, r)
}

// ListOrders answers get_media_buys, with the newest first.
func (s *Service) ListOrders(ctx context.Context, b Buyer, r *adcp.GetMediaBuys) ([]byte, error) {
	return s.orders.List(ctx, b, r, s.Secret())
}

// NoteFeedback keeps a buyer's score with its order, for the publisher to read.
func (s *Service) NoteFeedback(tx *store.Tx, b Buyer, f *adcp.Feedback) error {
	return s.orders.NoteFeedback(tx, b, f)
}

// Delivery answers get_media_buy_delivery with what ad operations have reported, and nothing else.
func (s *Service) Delivery(ctx context.Context, b Buyer, r *adcp.GetDelivery) ([]byte, error) {
	return s.delivery.Answer(ctx, b, r)
}

// ReportDelivery stores an ad server's daily figures in one step, or not at all.
func (s *Service) ReportDelivery(ctx context.Context, files []File, o ImportOptions) (*DeliveryReport, error) {
	return s.delivery.Load(ctx, files, o)
}

// Orders returns every buyer's orders, the latest changed first.
func (s *Service) Orders(ctx context.Context, f OrderFilter) ([]Order, error) {
	return s.adOps.Orders(ctx, f)
}

// Order returns any buyer's order.
func (s *Service) Order(ctx context.Context, id string) (*Order, error) {
	return s.adOps.Order(ctx, id)
}

// ExportOrders writes a row for each package, as csv, tsv or xlsx. Times are in the publisher's zone.
func (s *Service) ExportOrders(ctx context.Context, w io.Writer, format string, f OrderFilter) error {
	return s.adOps.Export(ctx, w, format, f)
}
