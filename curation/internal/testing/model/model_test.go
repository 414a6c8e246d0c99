package model

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/testing/replica"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/testing/storetest"
)

var (
	firstSeed  = flag.Int("seed", 0, "the first seed")
	seeds      = flag.Int("seeds", len(publishers), "how many seeds to run")
	steps      = flag.Int("steps", 400, "the steps of each")
	wholeStory = flag.Bool("story", false, "on a failure, print every step")
)

// publishers take the seeds in turn. Each starts a few days before its clocks change.
var publishers = []struct {
	zone, start string
	share       float64
}{
	// 5 September 2027 has no midnight there, and 3 April has its last hour twice.
	{"America/Santiago", "2027-08-29T15:00:00Z", 0.1},
	{"America/Santiago", "2027-03-28T15:00:00Z", 0.5},
	{"Australia/Lord_Howe", "2027-09-26T01:00:00Z", 0.05},
	{"Europe/Berlin", "2027-10-24T09:30:00Z", 0.15},
}

// events are what the runs must come to between them, if their silence is to mean anything.
var events = []string{
	"a finalize", "a finalize, approved", "a finalize, released", "a finalize, approved, cut to its pace",
	"an order", "an order, approved", "an order, released", "an order, cut to its pace", "an order, approved, cut to its pace",
	"a change", "a change, approved", "a change, released", "a bid is resumed late", "a reviewer's discount",
	"a booking of a hold", "a booking of a hold, approved", "a booking of a hold, cut to its pace",
	"a finalize, approved, after its first midnight", "an order, approved, after its first midnight",
	"a booking of a hold, after its first midnight", "a change of the clocks under a sale",
	"a hold lapses", "a reservation lapses", "refused as PROPOSAL_EXPIRED", "what waited unreserved was sold meanwhile",
	"a day sold to the last impression", "refused: a day is full", "refused: a day is full of what draws on it", "refused: a day is taken",
	"refused: a day is a rival's", "refused: a day is blocked", "refused: a day is off sale",
	"waits only for " + pastShare, "waits only for " + oldPrice, "waits only for " + largeSum, "waits only for " + unpaidDays,
	"a budget under what has run", "a fee", "budget given up with notice", "a takeover is canceled as it runs",
	"an import of capacity, applied true", "an import of capacity, applied false", "an import of dates, applied true",
	"an import of dates, applied false", "an import of draws_on, applied true", "an import of draws_on, applied false",
	"an import of window, applied true", "an import of window, applied false", "an import of price, applied true",
}

// spareSeeds are run, one by one, while some event has not come. Any change to the planner's drafts reshuffles every run.
const spareSeeds = 20

func TestSellingKeepsToTheModel(t *testing.T) {
	seen := map[string]int{}
	missing := func() []string {
		// One seed is run to look into a failure.
		return slices.DeleteFunc(slices.Clone(events), func(event string) bool { return seen[event] > 0 || *seeds == 1 || t.Failed() })
	}
	for n := 0; n < *seeds || n < *seeds+spareSeeds && len(missing()) > 0; n++ {
		t.Run(fmt.Sprint("seed ", *firstSeed+n), func(t *testing.T) { open(t, *firstSeed+n, seen).run() })
	}
	for _, event := range slices.Sorted(maps.Keys(seen)) {
		t.Logf("%6d %s", seen[event], event)
	}
	if never := missing(); len(never) > 0 {
		t.Errorf("no run came to %q", never)
	}
}

func (w *world) run() {
	actions := slices.Concat(
		slices.Repeat([]func(){w.order, w.change}, 5), slices.Repeat([]func(){w.finalize}, 4), slices.Repeat([]func(){w.restock}, 3),
		slices.Repeat([]func(){w.book, w.passTime}, 2), []func(){w.review, w.overnight},
	)
	for range *steps {
		pick(w, actions)()
		w.audit()
	}
}

func open(t *testing.T, seed int, seen map[string]int) *world {
	publisher, c := publishers[seed%len(publishers)], config.Default()
	zone, err := time.LoadLocation(publisher.zone)
	if err != nil {
		t.Fatal(err)
	}
	c.Publisher.TimeZone.Location, c.Review.Amount = zone, new(decimal.New(reviewFrom, -2))
	c.Limits.BuyerShare, c.Limits.OpenHolds = publisher.share, 1000
	w := &world{
		Rand: rand.New(rand.NewPCG(uint64(seed), 0)), clock: clock{instant(publisher.start), zone}, t: t,
		seed: seed, share: publisher.share, past: map[cell]int64{}, seen: seen,
		buyers: []*buyer{{"alto", "automotive"}, {"brio", "automotive"}, {"cent", "finance"}, {"dune", ""}},
	}
	w.service = replica.Open(t, storetest.Redis(t), &w.now, &c)
	card := rateCard()
	takeover, home := card.get("takeover"), card.get("home")
	takeover.drawsOn = takeover.layouts[seed%len(takeover.layouts)]
	for d := w.today() + 4; d < w.today()+60; d += 9 {
		home.dated = append(home.dated, dated{d, d, 0}, dated{d + 1, d + 2, 45_000})
	}
	w.stock(card)
	return w
}
