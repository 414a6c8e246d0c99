// Package curation sells the publisher's inventory: it answers briefs, keeps
// accounts and proposals, and holds and books capacity. It knows no transport.
//
// It has no rules of its own. Each subject is a package under internal, which this one
// joins to the others and gives its public names.
//
// It is part of the avails command, and is built from that command's internals.
package curation

import (
	"context"
	"errors"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/accounts/quota"
	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/deals"
	"github.com/avails/avails/curation/internal/delivery"
	"github.com/avails/avails/curation/internal/discovery"
	"github.com/avails/avails/curation/internal/discovery/advice"
	"github.com/avails/avails/curation/internal/discovery/embeddings"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/orders/adops"
	"github.com/avails/avails/curation/internal/orders/booking"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/sale"
	"github.com/avails/avails/curation/internal/sandbox"
	"github.com/avails/avails/curation/internal/showcase"
	"github.com/avails/avails/curation/internal/stock"
	"github.com/avails/avails/curation/internal/upgrade"
	"github.com/avails/avails/curation/internal/upstream"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
)

// Options is what a Service is made of.
type Options struct {
	DB     *store.DB
	Jobs   *jobs.Queue
	Config *config.Config
	// Guarded calls URLs that callers supply, and Trusted the publisher's own.
	Guarded, Trusted *outbound.Client
	// Keys sign the orders that go to ad operations.
	Keys *webhook.Keys
}

// Service is one replica's way to the inventory.
type Service struct {
	db    *store.DB
	clock plan.Clock

	inventory *inventory.Inventory
	feed      *inventory.Log
	accounts  *accounts.Directory
	ledger    *ledger.Ledger
	stock     *stock.Keeper
	gallery   *showcase.Gallery

	embeddings *embeddings.Models
	finder     *discovery.Finder
	deals      *deals.Desk

	orders   *orders.Book
	clerk    *booking.Clerk
	delivery *delivery.Reports
	adOps    *adops.Team

	// sandbox is nil in production.
	sandbox *sandbox.Grounds
}

// Open loads the inventory, the accounts and the holds, and gives the queue its handlers.
func Open(ctx context.Context, o Options) (s *Service, err error) {
	s = &Service{db: o.DB, clock: plan.Clock{Time: o.DB.Now, Zone: o.Config.Publisher.TimeZone.Location}}
	if err := o.DB.Migrate(ctx, Migration()); err != nil {
		return nil, err
	}
	vocabulary := lexicon.NewVocabulary(o.Config.Curation.Vocabulary)
	if err := s.openInventory(ctx, o, vocabulary); err != nil {
		return nil, err
	}
	s.joinSelling(o, vocabulary)
	s.joinOrders(o)
	if o.Config.Sandbox {
		s.sandbox = &sandbox.Grounds{
			DB: o.DB, Accounts: s.accounts, Stock: s.stock, Gallery: s.gallery, Rules: s.deals.Counter.Rules, Proposals: s.deals.Proposals,
			Finder: s.finder, Orders: s.orders, Clerk: s.clerk, Delivery: s.delivery, Clock: s.clock,
			PublicURL: o.Config.PublicURL, Currency: o.Config.Publisher.Currency,
		}
		s.sandbox.Bend()
	}
	return s, nil
}

// Migration takes a store of an earlier release to the present format. Open runs it, and so does a restore.
func Migration() store.Migration { return upgrade.Migration() }

// openInventory loads what every replica keeps in memory: what is on sale, who may buy it, and what is taken.
func (s *Service) openInventory(ctx context.Context, o Options, vocabulary *lexicon.Vocabulary) (err error) {
	c := o.Config
	s.inventory, err = inventory.Open(ctx, o.DB, vocabulary, c.Feed.LogLength)
	if err != nil {
		return err
	}
	policy := accounts.Policy{Publisher: c.Publisher, Stated: upstream.NewBrands(o.Guarded, o.DB.Now).Industries}
	s.accounts, err = accounts.Open(ctx, accounts.Options{
		DB: o.DB, Inventory: s.inventory, Policy: policy, PerBuyer: c.Limits.AccountsPerBuyer, Watched: c.Review.Accounts,
	})
	if err != nil {
		return err
	}
	s.ledger, err = ledger.Open(ctx, o.DB, o.Jobs, s.clock)
	if err != nil {
		return err
	}
	s.feed = s.inventory.Log(c.Feed.SeparatePricingVersion)
	s.gallery = &showcase.Gallery{Inventory: s.inventory, Ledger: s.ledger, Clock: s.clock}
	s.stock = &stock.Keeper{
		DB: o.DB, Inventory: s.inventory, Ledger: s.ledger, Accounts: s.accounts, Clock: s.clock,
		Defaults: c.ProductDefaults, ImportBytes: c.Limits.ImportBytes,
	}
	s.stock.Handle(o.Jobs)
	return nil
}

// joinSelling sets up the way from a brief to a hold.
func (s *Service) joinSelling(o Options, vocabulary *lexicon.Vocabulary) {
	c := o.Config
	s.embeddings = embeddings.New(embeddings.Options{
		DB: o.DB, Jobs: o.Jobs, Settings: c.Curation.Embeddings, Inventory: s.inventory, Vocabulary: vocabulary, Client: o.Trusted,
	})
	rules := &review.Rules{Review: c.Review, Currency: c.Publisher.Currency, ExchangeRates: c.Publisher.ExchangeRates}
	drafts := &proposals.Store{
		Accounts: s.accounts, Clock: s.clock, Lifetime: c.Curation.DraftLifetime, AnonymousLifetime: c.Tasks.AnonymousRetention,
	}
	openBriefs := quota.Briefs(c.Limits.OpenHolds, s.clock.Now)
	s.finder = &discovery.Finder{
		Inventory: s.inventory, Ledger: s.ledger, Accounts: s.accounts, Proposals: drafts, Vocabulary: vocabulary,
		PropertyLists: upstream.NewPropertyLists(o.Guarded, o.DB.Now), Advisers: s.advisers(o, vocabulary),
		Rules: rules, OpenBriefs: openBriefs, Clock: s.clock, Publisher: c.Publisher,
		SeparatePricingVersion: c.Feed.SeparatePricingVersion, KeepRequiredFields: c.Compat.KeepRequiredFields,
	}
	counter := &sale.Counter{
		Ledger: s.ledger, Accounts: s.accounts, Rules: rules, Clock: s.clock, BuyerShare: c.Limits.BuyerShare, LongestFlight: plan.LongestFlight,
	}
	s.deals = &deals.Desk{
		Proposals: drafts, Counter: counter, Inventory: s.inventory, Clock: s.clock,
		OpenHolds: quota.Holds(c.Limits.OpenHolds, s.clock.Now), OpenBriefs: openBriefs,
		Publisher: c.Publisher.Name, HoldLength: c.Holds.Duration,
	}
}

func (s *Service) advisers(o Options, vocabulary *lexicon.Vocabulary) *advice.Panel {
	settings := o.Config.Curation
	panel := &advice.Panel{Embeddings: s.embeddings, Vocabulary: vocabulary, Clock: s.clock, Log: o.DB.Log}
	for _, source := range settings.LiveSources {
		endpoint := &upstream.Endpoint{Name: source.Name, URL: source.URL, Token: source.Token, Timeout: source.Timeout, Client: o.Trusted}
		panel.Sources = append(panel.Sources, endpoint)
	}
	if settings.Model.URL != "" {
		panel.Model = upstream.NewModel(settings.Model, o.Trusted)
	}
	return panel
}

// joinOrders sets up the way from a booking to its last report.
func (s *Service) joinOrders(o Options) {
	c := o.Config
	s.orders = &orders.Book{DB: o.DB, Accounts: s.accounts, Clock: s.clock, Companions: []store.Key{delivery.Key}}
	s.delivery = &delivery.Reports{DB: o.DB, Orders: s.orders, Clock: s.clock, Currency: c.Publisher.Currency, FileBytes: c.Limits.ImportBytes}
	s.clerk = &booking.Clerk{
		Orders: s.orders, Proposals: s.deals.Proposals, Deals: s.deals, Accounts: s.accounts, Counter: s.deals.Counter,
		OpenHolds: s.deals.OpenHolds, Delivery: s.delivery, Clock: s.clock, InstructionBytes: c.Limits.RequestBytes,
	}
	s.adOps = &adops.Team{
		Book: s.orders, Delivery: s.delivery, Clock: s.clock, Log: o.DB.Log,
		Webhook: c.Orders.Webhook, Sender: webhook.Sender{Client: o.Trusted, Keys: o.Keys}, Timeout: c.Outbound.Timeout,
	}
	o.Jobs.Handle(orders.JobRefile, s.orders.Refile)
	o.Jobs.Handle(adops.JobHandOff, s.adOps.HandOff)
	if c.Orders.Webhook != "" {
		s.orders.OnRevision = []string{adops.JobHandOff}
	}
}

// Run loads the embedding models, and keeps this replica's vectors current, until ctx ends.
func (s *Service) Run(ctx context.Context) { s.embeddings.Run(ctx) }

// CatchUp brings this replica's inventory, accounts and holds up to date.
func (s *Service) CatchUp(ctx context.Context) error {
	return errors.Join(s.inventory.Sync(ctx), s.accounts.CatchUp(ctx), s.ledger.Sync(ctx))
}

// Sandbox does for AdCP's test controller what the publisher and the clock do in production.
type Sandbox = sandbox.Sandbox

// Sandbox returns nil unless the deployment is one.
func (s *Service) Sandbox(tx *store.Tx, b Buyer) *Sandbox {
	if s.sandbox == nil {
		return nil
	}
	return s.sandbox.For(tx, b)
}
