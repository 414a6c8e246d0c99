package subscriber_test

import (
	"testing"
	"time"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks/internal/subscriber"
	"github.com/avails/avails/internal/testing/check"
)

func TestANameLeadsBackToItsOwner(t *testing.T) {
	acme := curation.Buyer{Principal: "acme", Account: "acc_1"}
	for stored, want := range map[string]string{subscriber.Name(acme, "a:b"): "a:b", subscriber.Field(acme): ""} {
		owner, id := subscriber.Split(stored)
		check.Equal(t, "the owner of "+stored, owner, acme)
		check.Equal(t, "the id of "+stored, id, want)
	}
}

func TestOnlyFailuresSinceTheStartCount(t *testing.T) {
	start := time.Unix(1_800_000_000, 0)
	failing := func(failures int, since time.Duration) bool {
		cursor := subscriber.Cursor{Failures: failures, FailingSince: start.Add(since)}
		return cursor.Failing(&subscriber.Subscriber{Started: start})
	}
	check.Equal(t, "from the start", failing(1, 0), true)
	check.Equal(t, "from before it", failing(9, -time.Second), false)
	check.Equal(t, "after a success", failing(0, time.Second), false)
}
