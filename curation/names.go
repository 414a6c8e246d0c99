package curation

import (
	"context"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/deals"
	"github.com/avails/avails/curation/internal/delivery"
	"github.com/avails/avails/curation/internal/discovery"
	"github.com/avails/avails/curation/internal/discovery/embeddings"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/meaning"
	"github.com/avails/avails/curation/internal/orders/adops"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/showcase"
	"github.com/avails/avails/curation/internal/stock"
	"github.com/avails/avails/curation/internal/work"
)

// Who buys.
type (
	// Buyer is who asks, and for which account. Resolve makes one.
	Buyer = accounts.Buyer
	// Account is who is billed for an advertiser's campaigns, and whose prices apply.
	Account = accounts.Account
	// AccountSync is what a buyer states about one account.
	AccountSync = accounts.AccountSync
	// AccountEdit is the operator's change to an account.
	AccountEdit = accounts.AccountEdit
	// CatalogSync is a sync_catalogs request.
	CatalogSync = accounts.CatalogSync
	// CatalogResult is what became of one catalog.
	CatalogResult = accounts.CatalogResult
)

// The inventory, for the publisher's people.
type (
	// File is a rate card or a report as it was uploaded.
	File = stock.File
	// ImportOptions are the flags of avails import.
	ImportOptions = stock.ImportOptions
	// ImportReport says what an import did or would do.
	ImportReport = stock.ImportReport
	// DatedPrice is a change of prices that subscribers hear of now, and that applies itself later.
	DatedPrice = stock.DatedPrice
	// Stock is a product with its calendar.
	Stock = stock.Stock
	// StockDay is one day of a product, in impressions.
	StockDay = stock.StockDay
	// PullProgress is how far the download of one of a model's files has come.
	PullProgress = meaning.Progress
)

// The inventory, for buyers.
type (
	// Portfolio sums up the public inventory.
	Portfolio = showcase.Portfolio
	// Showcase is one buyer's view of the inventory for a catalog.
	Showcase = showcase.Showcase
	// Exhibit is a product in a catalog.
	Exhibit = showcase.Exhibit
	// ExhibitPrice is one of its pricing options.
	ExhibitPrice = showcase.ExhibitPrice
	// Image is a picture from a product's cards.
	Image = showcase.Image
	// FeedPlace is how far one account has read the feed's changes. It can be stored as JSON.
	FeedPlace = inventory.Place
	// FeedEvent is one change, as one account may see it. Its JSON is AdCP's wholesale feed event.
	FeedEvent = inventory.Event
)

// Tasks and their review.
type (
	// Work is one run of a task.
	Work = work.Work
	// Answer is what a run came to.
	Answer = work.Answer
	// Review asks for a person's decision.
	Review = work.Review
	// Terms are a reviewer's adjustments to what they approve.
	Terms = review.Terms
	// AgreedPrice is one of them.
	AgreedPrice = review.AgreedPrice
	// Case is what a reviewer needs in order to decide. No buyer may see it.
	Case = deals.Case
	// CasePlan is one proposal or order of a Case.
	CasePlan = deals.CasePlan
	// CaseLine sets one allocation against the rate card and the capacity as they are now.
	CaseLine = deals.CaseLine
)

// Orders, for the publisher's people.
type (
	// Order is an order as they see it. No buyer may.
	Order = adops.Order
	// OrderPackage is one line item for the ad server.
	OrderPackage = adops.OrderPackage
	// OrderFilter narrows Orders. Its zero value keeps them all.
	OrderFilter = adops.OrderFilter
	// DeliveryReport says what loading an ad server's report did or would do.
	DeliveryReport = delivery.DeliveryReport
)

const (
	// BriefInReview is the message of a task whose brief waits for a reviewer.
	BriefInReview = discovery.BriefInReview
	// StandardTerms, in an AccountEdit, returns an account to the payment terms that the publisher offers to all.
	StandardTerms = accounts.StandardTerms
	// JobFeedChanged is the kind of job that every change to the feed schedules.
	JobFeedChanged = inventory.JobFanOut
)

// Features returns the optional parts of AdCP's media-buy protocol that work here.
func Features() map[string]bool { return discovery.Features() }

// FeedEventTypes returns the types of event that the feed has.
func FeedEventTypes() []string {
	return []string{inventory.Created, inventory.Updated, inventory.Priced, inventory.Removed, inventory.BulkChange}
}

// PullModels downloads the embedding models into a folder, or with "" into the default one. It returns the folder.
func PullModels(ctx context.Context, folder string, report func(PullProgress)) (string, error) {
	return embeddings.Pull(ctx, folder, report)
}
