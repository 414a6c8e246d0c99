// Package replica gives a test of one of curation's subjects the whole service around it, on a clock that the test moves.
package replica

import (
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/storetest"
)

// Replica is a service, with its store.
type Replica struct {
	*curation.Service
	DB *store.DB
}

// Open returns a service on the Redis at url, whose clock is *now.
func Open(tb testing.TB, url string, now *time.Time, c *config.Config) *Replica {
	tb.Helper()
	db := storetest.Open(tb, url)
	db.Now = func() time.Time { return *now }
	offline := outbound.New(outbound.Options{LoopbackOnly: true})
	s, err := curation.Open(tb.Context(), curation.Options{
		DB: db, Jobs: jobs.New(db, jobs.Options{}), Config: c, Guarded: offline, Trusted: offline,
	})
	if err != nil {
		tb.Fatal(err)
	}
	return &Replica{s, db}
}

// Stock imports products.
func Stock(tb testing.TB, r *Replica, products ...string) *curation.ImportReport {
	tb.Helper()
	file := curation.File{Name: "stock.jsonl", Data: []byte(strings.Join(products, "\n"))}
	report, err := r.Import(tb.Context(), []curation.File{file}, curation.ImportOptions{})
	if err != nil {
		tb.Fatal(err)
	}
	return report
}

// Request reads a get_products request.
func Request(tb testing.TB, text string) *adcp.GetProductsRequest {
	tb.Helper()
	r, refusal := adcp.ParseGetProducts([]byte(text), adcp.GetProductsOptions{})
	if refusal != nil {
		tb.Fatal(refusal)
	}
	return r
}

// Curate answers a get_products request, in a transaction of its own.
func Curate(tb testing.TB, r *Replica, w curation.Work, request string) (answer curation.Answer, err error) {
	tb.Helper()
	err = r.DB.Update(tb.Context(), func(tx *store.Tx) (err error) {
		answer, err = r.Curate(tx, w, Request(tb, request))
		return err
	})
	return answer, err
}
