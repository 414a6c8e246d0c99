package proposals

import (
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/testing/storefront"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

func TestAProposalIsItsBuyersUntilItExpires(t *testing.T) {
	s := storefront.Open(t)
	directory, err := accounts.Open(t.Context(), accounts.Options{DB: s.DB})
	if err != nil {
		t.Fatal(err)
	}
	kept := &Store{Accounts: directory, Clock: s.Clock, Lifetime: time.Hour}
	start := s.Now
	s.Do(func(tx *store.Tx) error {
		for _, stage := range []string{Draft, Booked} {
			kept.Save(tx, &Proposal{ID: stage, Principal: "ann", Account: "one", Stage: stage, Expires: start.Add(time.Hour)})
		}
		return nil
	})
	for _, c := range []struct {
		id, principal, account string
		after                  time.Duration
		want                   adcp.Code
	}{
		{Draft, "ann", "one", 0, ""}, {Draft, "ann", "", 0, ""},
		{Draft, "ann", "two", 0, adcp.ProposalNotFound}, {Draft, "", "", 0, adcp.ProposalNotFound},
		{"none", "ann", "one", 0, adcp.ProposalNotFound},
		{Draft, "ann", "one", time.Hour, adcp.ProposalExpired}, {Draft, "bob", "one", time.Hour, adcp.ProposalNotFound},
		{Booked, "ann", "one", time.Hour, ""},
	} {
		s.Now = start.Add(c.after)
		got := s.Try(func(tx *store.Tx) error {
			_, err := kept.Own(tx, accounts.Buyer{Principal: c.principal, Account: c.account}, nil, c.id, "proposal_id")
			return err
		})
		if got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
