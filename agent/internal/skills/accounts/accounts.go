// Package accounts is the skills for accounts and what is kept on them: a buyer's own, and the operator's.
//
// It must not decide who may act for an account: curation does.
package accounts

import (
	"context"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// Curation is all that these skills use of curation.Service.
type Curation interface {
	Accounts(principal string) []*curation.Account
	CatchUp(ctx context.Context) error
	Discount(account string) decimal.Decimal
	EditAccount(ctx context.Context, e curation.AccountEdit) (*curation.Account, error)
	PlanAccount(tx *store.Tx, principal string, sync curation.AccountSync) (a *curation.Account, action string, err error)
	PlanClosing(tx *store.Tx, principal string, keep map[string]bool) (closed []*curation.Account, err error)
	SaveAccount(tx *store.Tx, a *curation.Account)
	Secret() string
	SyncCatalogs(tx *store.Tx, b curation.Buyer, r curation.CatalogSync) ([]curation.CatalogResult, error)
}

// Skills is what they work with.
type Skills struct {
	Curation Curation
	Webhooks *feedwebhooks.Service
	// Ready reports whether this replica's memory can still be trusted while Redis is away.
	Ready func() bool
}

// All returns the skills.
func (s Skills) All() []*call.Skill { return append(s.buyers(), s.operators()...) }

func (s Skills) buyers() []*call.Skill {
	return []*call.Skill{{
		Name: "sync_accounts", Title: "Set up accounts", Role: auth.Buyer, Writes: true,
		Description: "Creates or updates the caller's advertiser accounts, and their subscriptions to wholesale feed webhooks.",
		Input: writeShape.With(shape.Required("accounts", shape.Array(entryShape).MaxItems(1000))).
			With(shape.Each("delete_missing dry_run", shape.Bool())...),
		Action: call.Does(s.sync),
	}, {
		Name: "list_accounts", Title: "List accounts", Role: auth.Buyer, FiltersByAccount: true,
		Description: "Lists the accounts that the caller may act for, with their webhook subscriptions.",
		Input: adcp.EnvelopeShape.With(
			shape.Optional("account", adcp.AccountRefShape), shape.Optional("status", StatusShape),
			shape.Optional(adcp.TestMember, shape.Bool()), shape.Optional("pagination", adcp.PageRequestShape),
		),
		Action: call.Does(s.list),
	}, {
		Name: "sync_catalogs", Title: "Sync catalogs", Role: auth.Buyer, Writes: true,
		Description: "Stores catalogs of items to promote on an account, so that get_products can name one by catalog_id. " +
			"Without catalogs it lists them.",
		Input: writeShape.With(
			shape.Required("account", adcp.AccountRefShape),
			shape.Optional("catalogs", shape.List(adcp.CatalogShape).MaxItems(50)),
			shape.Optional("catalog_ids", shape.List(shape.String()).MaxItems(50)),
			shape.Optional("validation_mode", shape.Words("strict lenient")),
		).With(shape.Each("delete_missing dry_run", shape.Bool())...),
		Action: call.Does(s.syncCatalogs),
	}}
}

// shownAccount is an account as its buyer sees it.
type shownAccount struct {
	AccountID     string         `json:"account_id,omitempty"`
	Name          string         `json:"name,omitempty"`
	Status        string         `json:"status"`
	Brand         *adcp.BrandRef `json:"brand,omitzero"`
	Operator      string         `json:"operator,omitempty"`
	Billing       string         `json:"billing,omitempty"`
	PaymentTerms  string         `json:"payment_terms,omitempty"`
	BillingEntity jsontext.Value `json:"billing_entity,omitzero"`
	adcp.TestFlag
	// Subscribers are the caller's own, even on an account that it shares.
	Subscribers []feedwebhooks.Config `json:"notification_configs,omitzero"`
}

func showAccount(a *curation.Account) shownAccount {
	return shownAccount{
		AccountID: a.ID, Name: a.Name, Status: a.Status, Brand: a.Brand, Operator: a.Operator,
		Billing: a.Billing, PaymentTerms: a.PaymentTerms, BillingEntity: a.BillingEntity, TestFlag: a.Ref().Flag(),
	}
}

type listRequest struct {
	Status     string           `json:"status"`
	Pagination adcp.PageRequest `json:"pagination"`
}

func (s Skills) list(c *call.Call, r *listRequest) (call.Result, error) {
	if err := s.Curation.CatchUp(c.Ctx); err != nil && !s.Ready() {
		return call.Result{}, err
	}
	test := c.Input.Get(adcp.TestMember)
	byMark := test.Kind() == 't' || test.Kind() == 'f'
	var matching []*curation.Account
	for _, a := range s.Curation.Accounts(c.Caller.Principal) {
		named := c.Buyer.Account == "" || a.ID == c.Buyer.Account
		hasStatus := r.Status == "" || a.Status == r.Status
		hasMark := !byMark || a.Ref().Flag().Test == test.Bool()
		if named && hasStatus && hasMark {
			matching = append(matching, a)
		}
	}
	scope := strings.Join([]string{"accounts", c.Buyer.Principal, c.Buyer.Account, r.Status, test.Raw()}, "\n")
	list := cursor.List{Secret: s.Curation.Secret(), Scope: scope}
	matching, page, err := cursor.Page(list, r.Pagination, matching, func(a *curation.Account) string { return a.ID }, false)
	if err != nil {
		return call.Result{}, err
	}
	ids := make([]string, len(matching))
	for i, a := range matching {
		ids[i] = a.ID
	}
	subscribers, err := s.Webhooks.Configs(c.Ctx, c.Caller.Principal, ids)
	if err != nil {
		return call.Result{}, err
	}
	shown := make([]shownAccount, len(matching))
	for i, a := range matching {
		shown[i] = showAccount(a)
		shown[i].Subscribers = subscribers[i]
	}
	return call.Answer(struct {
		Accounts   []shownAccount `json:"accounts"`
		Pagination adcp.Page      `json:"pagination"`
	}{shown, page})
}

func (s Skills) syncCatalogs(c *call.Call, r *curation.CatalogSync) (call.Result, error) {
	if r.DeleteMissing && r.Catalogs == nil {
		return call.Result{}, adcp.Invalid("catalogs", "catalogs is required with delete_missing, which would otherwise delete them all")
	}
	results, err := s.Curation.SyncCatalogs(c.Tx, c.Buyer, *r)
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(struct {
		DryRun   bool                     `json:"dry_run,omitzero"`
		Catalogs []curation.CatalogResult `json:"catalogs"`
	}{r.DryRun, results})
}
