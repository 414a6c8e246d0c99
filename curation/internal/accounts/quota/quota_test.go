package quota

import (
	"testing"
	"time"

	"github.com/avails/avails/curation/internal/testing/storefront"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

func TestABuyerHasOnlySoMuchOpen(t *testing.T) {
	s := storefront.Open(t)
	two, one, briefs := Holds(2, s.Clock.Now), Holds(1, s.Clock.Now), Briefs(1, s.Clock.Now)
	expect := func(what string, want adcp.Code, q Quota, principal string, hours time.Duration, ids ...string) {
		t.Helper()
		if got := s.Try(func(tx *store.Tx) error { return q.Count(tx, principal, s.Now.Add(hours*time.Hour), ids...) }); got != want {
			t.Errorf("%s: got %q, want %q", what, got, want)
		}
	}
	expect("the first", "", two, "ann", 1, "a")
	expect("two more at once", adcp.RateLimited, two, "ann", 9, "b", "c")
	expect("the second", "", two, "ann", 9, "b")
	expect("the third", adcp.RateLimited, two, "ann", 9, "c")
	expect("another buyer", "", two, "bob", 9, "c")
	expect("another quota", "", briefs, "ann", 9, "c")
	expect("a new time, over a lowered limit", "", one, "ann", 8, "b")
	s.Now = s.Now.Add(time.Hour)
	expect("once one has ended", "", two, "ann", 9, "c")
	s.Do(func(tx *store.Tx) error { return two.Uncount(tx, "ann", "b") })
	expect("once one is closed", "", two, "ann", 9, "d")
	expect("and no more", adcp.RateLimited, two, "ann", 9, "e")
}
