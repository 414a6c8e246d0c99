package curation

import (
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/storetest"
)

// openReplica returns a service on the Redis at url, whose clock is *now.
func openReplica(tb testing.TB, url string, now *time.Time, c *config.Config) *Service {
	tb.Helper()
	db := storetest.Open(tb, url)
	db.Now = func() time.Time { return *now }
	offline := outbound.New(outbound.Options{LoopbackOnly: true})
	s, err := Open(tb.Context(), Options{DB: db, Jobs: jobs.New(db, jobs.Options{}), Config: c, Guarded: offline, Trusted: offline})
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func stockWith(tb testing.TB, s *Service, products ...string) *ImportReport {
	tb.Helper()
	report, err := s.Import(tb.Context(), []File{{Name: "stock.jsonl", Data: []byte(strings.Join(products, "\n"))}}, ImportOptions{})
	if err != nil {
		tb.Fatal(err)
	}
	return report
}

func parseRequest(tb testing.TB, text string) *adcp.GetProductsRequest {
	tb.Helper()
	r, refusal := adcp.ParseGetProducts([]byte(text), adcp.GetProductsOptions{})
	if refusal != nil {
		tb.Fatal(refusal)
	}
	return r
}

func curateNow(tb testing.TB, s *Service, w Work, request string) (answer Answer, err error) {
	tb.Helper()
	err = s.db.Update(tb.Context(), func(tx *store.Tx) (err error) {
		answer, err = s.Curate(tx, w, parseRequest(tb, request))
		return err
	})
	return answer, err
}
