package skills

import (
	"cmp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/shape"
)

var (
	accountStatusShape = shape.Words("active pending_approval rejected payment_required suspended closed")
	// writeShape is what every request that changes something starts from.
	writeShape = adcp.EnvelopeShape.With(shape.Required("idempotency_key", adcp.IdempotencyKeyShape))
)

func accountSkills() []*Skill {
	return []*Skill{syncAccountsSkill(), {
		Name: "list_accounts", Title: "List accounts", Role: auth.Buyer, FiltersByAccount: true,
		Description: "Lists the accounts that the caller may act for, with their webhook subscriptions.",
		Input: adcp.EnvelopeShape.With(
			shape.Optional("account", adcp.AccountRefShape), shape.Optional("status", accountStatusShape),
			shape.Optional("sandbox", shape.Bool()), shape.Optional("pagination", adcp.PageRequestShape),
		),
		action: does((*Set).listAccounts),
	}, {
		Name: "sync_catalogs", Title: "Sync catalogs", Role: auth.Buyer, Writes: true,
		Description: "Stores catalogs of items to promote on an account, so that get_products can name one by catalog_id. Without catalogs it lists them.",
		Input: writeShape.With(
			shape.Required("account", adcp.AccountRefShape),
			shape.Optional("catalogs", shape.List(adcp.CatalogShape).MaxItems(50)),
			shape.Optional("catalog_ids", shape.List(shape.String()).MaxItems(50)),
			shape.Optional("validation_mode", shape.Words("strict lenient")),
		).With(shape.Each("delete_missing dry_run", shape.Bool())...),
		action: does((*Set).syncCatalogs),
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
	Sandbox       bool           `json:"sandbox,omitzero"`
	// Subscribers are the caller's own, even on an account that it shares.
	Subscribers []feedwebhooks.Config `json:"notification_configs,omitzero"`
}

func showAccount(a *curation.Account) shownAccount {
	return shownAccount{a.ID, a.Name, a.Status, a.Brand, a.Operator, a.Billing, a.PaymentTerms, a.BillingEntity, a.Sandbox, nil}
}

type listAccountsRequest struct {
	Status     string           `json:"status"`
	Sandbox    *bool            `json:"sandbox"`
	Pagination adcp.PageRequest `json:"pagination"`
}

func (s *Set) listAccounts(c *call, r *listAccountsRequest) (result, error) {
	if err := s.Curation.CatchUp(c.ctx); err != nil && !s.DB.Ready() {
		return result{}, err
	}
	accounts := slices.DeleteFunc(slices.Clone(s.Curation.Accounts(c.Caller.Principal)), func(a *curation.Account) bool {
		return a.ID != cmp.Or(c.buyer.Account, a.ID) || a.Status != cmp.Or(r.Status, a.Status) || r.Sandbox != nil && a.Sandbox != *r.Sandbox
	})
	scope := strings.Join([]string{"accounts", c.buyer.Principal, c.buyer.Account, r.Status, c.input.Get("sandbox").Raw()}, "\n")
	accounts, page, err := cursor.Page(cursor.List{Secret: s.Curation.Secret(), Scope: scope}, r.Pagination, accounts, func(a *curation.Account) string { return a.ID }, false)
	if err != nil {
		return result{}, err
	}
	shown, ids := make([]shownAccount, len(accounts)), make([]string, len(accounts))
	for i, a := range accounts {
		shown[i], ids[i] = showAccount(a), a.ID
	}
	subscribers, err := s.Webhooks.Configs(c.ctx, c.Caller.Principal, ids)
	if err != nil {
		return result{}, err
	}
	for i := range shown {
		shown[i].Subscribers = subscribers[i]
	}
	return answer(struct {
		Accounts   []shownAccount `json:"accounts"`
		Pagination adcp.Page      `json:"pagination"`
	}{shown, page})
}

func (s *Set) syncCatalogs(c *call, r *curation.CatalogSync) (result, error) {
	if r.DeleteMissing && r.Catalogs == nil {
		return result{}, adcp.Invalid("catalogs", "catalogs is required with delete_missing, which would otherwise delete them all")
	}
	results, err := s.Curation.SyncCatalogs(c.tx, c.buyer, *r)
	if err != nil {
		return result{}, err
	}
	return answer(struct {
		DryRun   bool                     `json:"dry_run,omitzero"`
		Catalogs []curation.CatalogResult `json:"catalogs"`
	}{r.DryRun, results})
}
