package skills

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

var (
	billingShape = shape.Words("operator agent advertiser")

	businessShape = shape.Object(
		shape.Required("legal_name", shape.String().MaxLength(200)),
		shape.Optional("vat_id", shape.String().Pattern(`^[A-Z]{2}[A-Z0-9]{2,13}$`).Like("a VAT number such as DE123456789")),
		shape.Optional("tax_id", shape.String().MaxLength(30)),
		shape.Optional("registration_number", shape.String().MaxLength(50)),
		shape.Optional("address", shape.Object(
			shape.Required("street", shape.String().MaxLength(200)), shape.Required("city", shape.String().MaxLength(100)),
			shape.Required("postal_code", shape.String().MaxLength(20)), shape.Optional("region", shape.String().MaxLength(100)),
			shape.Required("country", adcp.CountryShape),
		).Closed()),
		shape.Optional("contacts", shape.Array(shape.Object(
			shape.Required("role", shape.Words("billing legal creative general")), shape.Optional("name", shape.String().MaxLength(200)),
			shape.Optional("email", shape.String().Format(shape.Email).MaxLength(254)), shape.Optional("phone", shape.String().MaxLength(30)),
		).Closed()).MaxItems(10)),
	).With(shape.Each("bank ext", shape.Object())...).Closed()

	accountEntryShape = shape.Object(
		shape.Optional("account", adcp.AccountRefShape.Describe("An existing account, to change its settings. Else give brand, operator and billing.")),
		shape.Optional("brand", adcp.BrandRefShape), shape.Optional("operator", adcp.DomainShape), shape.Optional("billing", billingShape),
		shape.Optional("billing_entity", businessShape),
		shape.Optional("payment_terms", shape.Words("net_15 net_30 net_45 net_60 net_90 prepay")),
		shape.Optional("sandbox", shape.Bool()),
		// A fault inside one fails its account alone, so they are checked later.
		shape.Optional("notification_configs", shape.Array(shape.Object()).Describe(
			"Replaces the account's webhook subscribers. Each has subscriber_id, url and event_types, and may have active and authentication.")),
	).Excludes("account", "brand", "operator", "billing").Rule(func(v shape.Value) *shape.Fault {
		if v.Has("account") {
			return nil
		}
		return shape.Require(v, "without account", "brand", "operator", "billing")
	})
)

func syncAccountsSkill() *Skill {
	return &Skill{
		Name: "sync_accounts", Title: "Set up accounts", Role: auth.Buyer, Writes: true,
		Description: "Creates or updates the caller's advertiser accounts, and their subscriptions to wholesale feed webhooks.",
		Input: writeShape.With(shape.Required("accounts", shape.Array(accountEntryShape).MaxItems(1000))).
			With(shape.Each("delete_missing dry_run", shape.Bool())...),
		action: does((*Set).syncAccounts),
	}
}

type syncAccountsRequest struct {
	Accounts      []accountEntry `json:"accounts"`
	DeleteMissing bool           `json:"delete_missing"`
	DryRun        bool           `json:"dry_run"`

	// subscribers outlives a transaction that has to run again.
	subscribers *feedwebhooks.Sync
}

type accountEntry struct {
	Account       *adcp.AccountRef          `json:"account"`
	Brand         *adcp.BrandRef            `json:"brand"`
	Operator      string                    `json:"operator"`
	Sandbox       bool                      `json:"sandbox"`
	Billing       string                    `json:"billing"`
	PaymentTerms  string                    `json:"payment_terms"`
	BillingEntity map[string]jsontext.Value `json:"billing_entity"`
	Subscribers   jsontext.Value            `json:"notification_configs"`
}

type syncedAccount struct {
	shownAccount
	Action   string        `json:"action"`
	Errors   []*adcp.Error `json:"errors,omitempty"`
	Warnings []string      `json:"warnings,omitempty"`
}

func (s *Set) syncAccounts(c *call, r *syncAccountsRequest) (result, error) {
	var synced []syncedAccount
	r.subscribers = cmp.Or(r.subscribers, s.Webhooks.NewSync(r.DryRun))
	kept, created, failed := map[string]bool{}, 0, false
	for i, entry := range r.Accounts {
		outcome, err := s.syncAccount(c, r, entry, created)
		if refusal := adcp.AsError(err); refusal != nil {
			ref := entry.ref()
			// AdCP's conformance checks want a config's fault named from its account, and its
			// text wants a url's from the top of the request.
			if !strings.HasPrefix(refusal.Field, "notification_configs") || strings.HasSuffix(refusal.Field, ".url") {
				refusal.Field = fmt.Sprintf("accounts[%d].%s", i, refusal.Field)
			}
			outcome, failed = syncedAccount{Action: "failed", Errors: []*adcp.Error{refusal}}, true
			outcome.Status, outcome.Brand, outcome.Operator = "rejected", ref.Brand, ref.Operator
		} else if err != nil {
			return result{}, err
		}
		if kept[outcome.AccountID] = true; outcome.Action == "created" {
			created++
		}
		synced = append(synced, outcome.named())
	}
	// An entry that failed may have been meant to keep its account.
	if r.DeleteMissing && !failed {
		closing, err := s.Curation.PlanClosing(c.tx, c.Caller.Principal, kept)
		if err != nil {
			return result{}, err
		}
		for _, a := range closing {
			if synced = append(synced, syncedAccount{shownAccount: showAccount(a), Action: "updated"}); !r.DryRun {
				s.Curation.SaveAccount(c.tx, a)
			}
		}
	}
	return answer(struct {
		DryRun   bool            `json:"dry_run,omitzero"`
		Accounts []syncedAccount `json:"accounts"`
	}{r.DryRun, synced})
}

// named fills in the brand and operator, which AdCP requires even of an account that has none.
func (a syncedAccount) named() syncedAccount {
	const none = "unspecified.invalid"
	a.Brand, a.Operator = cmp.Or(a.Brand, &adcp.BrandRef{Domain: none}), cmp.Or(a.Operator, none)
	return a
}

func (e accountEntry) ref() adcp.AccountRef {
	return *cmp.Or(e.Account, &adcp.AccountRef{Brand: e.Brand, Operator: e.Operator, Sandbox: e.Sandbox})
}

// syncAccount writes nothing unless the whole entry is good.
func (s *Set) syncAccount(c *call, r *syncAccountsRequest, e accountEntry, created int) (outcome syncedAccount, err error) {
	sync := curation.AccountSync{Ref: e.ref(), Provision: e.Account == nil, Billing: e.Billing, PaymentTerms: e.PaymentTerms, Created: created}
	if e.BillingEntity != nil {
		if e.BillingEntity["bank"] != nil {
			outcome.Warnings = []string{"Bank details are not kept here; give them to the publisher directly."}
		}
		delete(e.BillingEntity, "bank")
		delete(e.BillingEntity, "ext")
		sync.BillingEntity = jsontext.Value(store.Encode(e.BillingEntity))
	}
	account, action, err := s.Curation.PlanAccount(c.tx, c.Caller.Principal, sync)
	if err != nil {
		return outcome, err
	}
	subscribers, err := r.subscribers.Replace(c.tx, curation.Buyer{Principal: c.Caller.Principal, Account: account.ID}, e.Subscribers)
	if err != nil {
		return outcome, err
	}
	if outcome.shownAccount, outcome.Action = showAccount(account), action; !r.DryRun && action != "unchanged" {
		s.Curation.SaveAccount(c.tx, account)
	}
	outcome.Subscribers, outcome.Warnings = subscribers.Configs, append(outcome.Warnings, subscribers.Warnings...)
	if subscribers.Changed && action == "unchanged" {
		outcome.Action = "updated"
	}
	return outcome, nil
}
