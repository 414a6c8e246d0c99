// Package curation sells the publisher's inventory: it answers briefs, keeps
// accounts and proposals, and holds and books capacity. It knows no transport.
//
// It is part of the avails command, and is built from that command's internals.
package curation

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/lexicon"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/rank"
	"github.com/avails/avails/curation/internal/upstream"
	"github.com/avails/avails/curation/internal/vectors"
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
	db         *store.DB
	config     *config.Config
	vocabulary *lexicon.Vocabulary
	inventory  *inventory.Inventory
	accounts   *store.Mirror[*directory]
	ledger     *store.Mirror[map[string]*ledger.Row]
	brands     *upstream.Brands
	lists      *upstream.PropertyLists
	sources    []*upstream.Endpoint
	model      *upstream.Model
	log        *inventory.Log
	operations webhook.Sender
	portfolio  atomic.Pointer[cachedPortfolio]

	vectors     *vectors.Library
	modelFolder *modelFolder
	surveyor    rank.Surveyor
}

// Open loads the inventory, the accounts and the holds, and gives the queue its handlers.
func Open(ctx context.Context, o Options) (s *Service, err error) {
	settings := o.Config.Curation
	s = &Service{
		db: o.DB, config: o.Config, vocabulary: lexicon.NewVocabulary(settings.Vocabulary),
		brands: upstream.NewBrands(o.Guarded, o.DB.Now), lists: upstream.NewPropertyLists(o.Guarded, o.DB.Now),
	}
	for _, source := range settings.LiveSources {
		s.sources = append(s.sources, &upstream.Endpoint{Name: source.Name, URL: source.URL, Token: source.Token, Timeout: source.Timeout, Client: o.Trusted})
	}
	if m := settings.Model; m.URL != "" {
		s.model = upstream.NewModel(m, o.Trusted)
	}
	if s.inventory, err = inventory.Open(ctx, o.DB, s.vocabulary, o.Config.Feed.LogLength); err != nil {
		return nil, err
	}
	if s.accounts, err = store.NewMirror(ctx, o.DB, store.Accounts, nextDirectory); err != nil {
		return nil, err
	}
	if s.ledger, err = store.NewMirror(ctx, o.DB, store.Ledger, store.Records[ledger.Row]); err != nil {
		return nil, err
	}
	s.log = s.inventory.Log(o.Config.Feed.SeparatePricingVersion)
	s.openVectors(o)
	o.Jobs.Handle(jobDatedPrices, s.applyDatedPrices)
	s.operations = webhook.Sender{Client: o.Trusted, Keys: o.Keys}
	o.Jobs.Handle(jobHandOff, s.handOff)
	o.Jobs.Handle(inventory.JobExpiry, s.removeExpired)
	o.Jobs.Handle(ledger.JobPrune, func(ctx context.Context, job jobs.Job) error {
		return s.db.Update(ctx, func(tx *store.Tx) error { return ledger.Release(tx, job.ID, "", s.now()) })
	})
	return s, nil
}

// Buyer is who asks, and for which account. Resolve makes one.
type Buyer struct {
	// Principal is empty for a caller without a token.
	Principal string
	Account   string
}

func (b Buyer) anonymous() bool { return b.Principal == "" }

// Work is one run of a task.
type Work struct {
	Buyer
	TaskID string
	// Started is when the buyer asked, from which a time_budget counts.
	Started time.Time
	// Progress is nil where the request arrived, which is no place for slow work.
	Progress func(percent int, step string)
	// Memo is what the previous run's Answer left.
	Memo jsontext.Value
	// Approved says that a reviewer has agreed, on these Terms.
	Approved bool
	Terms    jsontext.Value
	// Forced is a reason for review that the sandbox's test controller adds.
	Forced string
}

// Answer is what a run came to. With only Body and Note, the work is done.
type Answer struct {
	// Body is the AdCP response, without its envelope.
	Body []byte
	Note string
	// Question says that Note asks the buyer something.
	Question bool
	// Slow asks for another run, on a worker.
	Slow bool
	// Review asks for a person, and another run if they approve.
	Review *Review
	Memo   jsontext.Value
	// Pending names the task that is already doing this.
	Pending string
	// Account is the one whose prices the answer has.
	Account string
}

// CatchUp brings this replica's inventory, accounts and holds up to date.
func (s *Service) CatchUp(ctx context.Context) error {
	return errors.Join(s.inventory.Sync(ctx), s.accounts.Sync(ctx), s.ledger.Sync(ctx))
}

func (s *Service) now() time.Time { return s.db.Now().UTC() }

func (s *Service) today() string {
	return s.db.Now().In(s.config.Publisher.TimeZone.Location).Format(time.DateOnly)
}

func (s *Service) showsPrices(b Buyer) bool { return !b.anonymous() || s.config.Publisher.PublicPrices }

func (s *Service) view(b Buyer) inventory.View {
	return s.inventory.Get().View(b.Account, b.anonymous(), s.db.Now())
}

// inHomeCurrency converts with the publisher's rates, if it has given one.
func (s *Service) inHomeCurrency(amount decimal.Decimal, currency string) (decimal.Decimal, bool) {
	if currency == s.config.Publisher.Currency {
		return amount, true
	}
	rate, known := s.config.Publisher.ExchangeRates[currency]
	if !known {
		return decimal.Zero, false
	}
	return amount.Div(rate), true
}

// Secret keys cursors. It is the same on every replica, and no caller may see it.
func (s *Service) Secret() string { return s.inventory.Get().Secret }
