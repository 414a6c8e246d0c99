package accounts

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

type syncRequest struct {
	Accounts      []accountEntry `json:"accounts"`
	DeleteMissing bool           `json:"delete_missing"`
	DryRun        bool           `json:"dry_run"`

	// subscribers outlives a transaction that has to run again.
	subscribers *feedwebhooks.Sync
}

type accountEntry struct {
	Account  *adcp.AccountRef `json:"account"`
	Brand    *adcp.BrandRef   `json:"brand"`
	Operator string           `json:"operator"`
	adcp.TestFlag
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

func (s Skills) sync(c *call.Call, r *syncRequest) (call.Result, error) {
	r.subscribers = cmp.Or(r.subscribers, s.Webhooks.NewSync(r.DryRun))
	var synced []syncedAccount
	kept := map[string]bool{}
	created, failed := 0, false
	for i, entry := range r.Accounts {
		outcome, err := s.syncOne(c, r, entry, created)
		if refusal := adcp.AsError(err); refusal != nil {
			outcome = entry.refused(i, refusal)
			failed = true
		} else if err != nil {
			return call.Result{}, err
		}
		if outcome.Action == "created" {
			created++
		}
		kept[outcome.AccountID] = true
		synced = append(synced, outcome.named())
	}
	// An entry that failed may have been meant to keep its account.
	if r.DeleteMissing && !failed {
		closed, err := s.closeOthers(c, kept, r.DryRun)
		if err != nil {
			return call.Result{}, err
		}
		synced = append(synced, closed...)
	}
	return call.Answer(struct {
		DryRun   bool            `json:"dry_run,omitzero"`
		Accounts []syncedAccount `json:"accounts"`
	}{r.DryRun, synced})
}

func (s Skills) closeOthers(c *call.Call, kept map[string]bool, dryRun bool) (closed []syncedAccount, err error) {
	closing, err := s.Curation.PlanClosing(c.Tx, c.Caller.Principal, kept)
	for _, a := range closing {
		closed = append(closed, syncedAccount{shownAccount: showAccount(a), Action: "updated"})
		if !dryRun {
			s.Curation.SaveAccount(c.Tx, a)
		}
	}
	return closed, err
}

// refused returns the outcome of the entry at a place that failed.
func (e accountEntry) refused(place int, refusal *adcp.Error) syncedAccount {
	// AdCP's conformance checks want a config's fault named from its account, and its
	// text wants a url's from the top of the request.
	if !strings.HasPrefix(refusal.Field, "notification_configs") || strings.HasSuffix(refusal.Field, ".url") {
		refusal.Field = fmt.Sprintf("accounts[%d].%s", place, refusal.Field)
	}
	ref := e.ref()
	shown := shownAccount{Status: "rejected", Brand: ref.Brand, Operator: ref.Operator}
	return syncedAccount{shownAccount: shown, Action: "failed", Errors: []*adcp.Error{refusal}}
}

// named fills in the brand and operator, which AdCP requires even of an account that has none.
func (a syncedAccount) named() syncedAccount {
	const none = "unspecified.invalid"
	a.Brand = cmp.Or(a.Brand, &adcp.BrandRef{Domain: none})
	a.Operator = cmp.Or(a.Operator, none)
	return a
}

func (e accountEntry) ref() adcp.AccountRef {
	if e.Account != nil {
		return *e.Account
	}
	return adcp.RefByBrand(e.Brand, e.Operator, e.TestFlag)
}

// syncOne writes nothing unless the whole entry is good.
func (s Skills) syncOne(c *call.Call, r *syncRequest, e accountEntry, created int) (outcome syncedAccount, err error) {
	asked := curation.AccountSync{
		Ref: e.ref(), Provision: e.Account == nil, Billing: e.Billing, PaymentTerms: e.PaymentTerms, Created: created,
	}
	if e.BillingEntity != nil {
		if e.BillingEntity["bank"] != nil {
			outcome.Warnings = []string{"Bank details are not kept here; give them to the publisher directly."}
		}
		delete(e.BillingEntity, "bank")
		delete(e.BillingEntity, "ext")
		asked.BillingEntity = jsontext.Value(store.Encode(e.BillingEntity))
	}
	account, action, err := s.Curation.PlanAccount(c.Tx, c.Caller.Principal, asked)
	if err != nil {
		return outcome, err
	}
	subscribers, err := r.subscribers.Replace(c.Tx, curation.Buyer{Principal: c.Caller.Principal, Account: account.ID}, e.Subscribers)
	if err != nil {
		return outcome, err
	}
	if !r.DryRun && action != "unchanged" {
		s.Curation.SaveAccount(c.Tx, account)
	}
	outcome.shownAccount = showAccount(account)
	outcome.Action = action
	outcome.Subscribers = subscribers.Configs
	outcome.Warnings = append(outcome.Warnings, subscribers.Warnings...)
	if subscribers.Changed && action == "unchanged" {
		outcome.Action = "updated"
	}
	return outcome, nil
}
