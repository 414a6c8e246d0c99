package mirror

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"github.com/avails/avails/internal/adcp"
)

// subscription is this mirror's entry in the account's notification_configs.
type subscription struct {
	ID         string   `json:"subscriber_id"`
	URL        string   `json:"url"`
	EventTypes []string `json:"event_types"`
	Active     bool     `json:"active"`

	account string
}

type account struct {
	ID      string           `json:"account_id"`
	Configs []jsontext.Value `json:"notification_configs"`
	Action  string           `json:"action"`
	Errors  []*adcp.Error    `json:"errors"`
}

type accountList struct {
	Accounts []account `json:"accounts"`
	Page     adcp.Page `json:"pagination"`
}

// plan settles the account, and returns the subscription to ask for: nil if the seller has no such webhooks.
func (f *follower) plan(ctx context.Context) (*subscription, error) {
	var capabilities struct {
		Webhooks struct {
			Supported  bool     `json:"supported"`
			EventTypes []string `json:"event_types"`
		} `json:"wholesale_feed_webhooks"`
		Identity struct {
			BrandFile string `json:"brand_json_url"`
		} `json:"identity"`
	}
	if err := f.seller.Call(ctx, "get_adcp_capabilities", pinned, &capabilities); err != nil {
		return nil, err
	}
	f.seller.SetBrandFile(capabilities.Identity.BrandFile)
	if f.account == "" {
		accounts, err := f.accounts(ctx)
		if err != nil {
			return nil, err
		}
		if len(accounts) != 1 {
			return nil, fmt.Errorf("webhooks need an account, and this token has %d; name one", len(accounts))
		}
		f.account = accounts[0].ID
	}
	types := slices.DeleteFunc([]string{created, priced, removed, updated, bulkChange}, func(t string) bool {
		return !slices.Contains(capabilities.Webhooks.EventTypes, t)
	})
	if !capabilities.Webhooks.Supported || len(types) == 0 {
		f.config.OnError(errors.New("the seller sends no webhooks about products, so the mirror will only poll"))
		return nil, nil
	}
	return &subscription{ID: f.config.SubscriberID, URL: f.config.Callback, EventTypes: types, Active: true, account: f.account}, nil
}

// accounts returns the mirror's account, or all if it has none yet.
func (f *follower) accounts(ctx context.Context) (all []account, err error) {
	request := struct {
		envelope
		Account accountRef  `json:"account,omitzero"`
		Page    pageRequest `json:"pagination"`
	}{pinned, accountRef{f.account}, pageRequest{Size: 100}}
	for {
		var list accountList
		if err := f.seller.Call(ctx, "list_accounts", request, &list); err != nil {
			return nil, err
		}
		all = append(all, slices.DeleteFunc(list.Accounts, func(a account) bool { return f.account != "" && a.ID != f.account })...)
		advances := list.Page.Cursor != "" && list.Page.Cursor != request.Page.Cursor
		if !list.Page.HasMore || !advances {
			return all, nil
		}
		request.Page.Cursor = list.Page.Cursor
	}
}

// register adds the mirror's entry, or with nil removes it. sync_accounts replaces
// the whole list, so the account's other subscribers are sent back as they are.
func (f *follower) register(ctx context.Context, own *subscription) error {
	accounts, err := f.accounts(ctx)
	if err != nil {
		return err
	}
	if len(accounts) == 0 {
		return fmt.Errorf("the seller does not list account %q for this token", f.account)
	}
	type entry struct {
		Account accountRef `json:"account"`
		Configs []any      `json:"notification_configs"`
	}
	e := entry{Account: accountRef{f.account}}
	for _, config := range accounts[0].Configs {
		var other subscription
		if json.Unmarshal(config, &other) != nil || other.ID != f.config.SubscriberID {
			e.Configs = append(e.Configs, config)
		}
	}
	if own != nil {
		e.Configs = append(e.Configs, own)
	}
	var synced accountList
	err = f.seller.Call(ctx, "sync_accounts", struct {
		envelope
		Key      string  `json:"idempotency_key"`
		Accounts []entry `json:"accounts"`
	}{pinned, uuid.NewString(), []entry{e}}, &synced)
	switch {
	case err != nil:
		return err
	case len(synced.Accounts) == 0:
		return errors.New("sync_accounts: the seller's answer has no account")
	case synced.Accounts[0].Action != "failed":
		return nil
	}
	reason := errors.New("the seller gave no reason")
	if refusals := synced.Accounts[0].Errors; len(refusals) > 0 && refusals[0] != nil {
		reason = refusals[0]
	}
	return fmt.Errorf("the seller refused the subscription for %s: %w", f.config.Callback, reason)
}
