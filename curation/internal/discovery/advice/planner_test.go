package advice_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/curation/internal/testing/replica"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

func TestALostRaceDoesNotCallTheModelAgain(t *testing.T) {
	const content = `{"products":[{"product_id":"a","fit":3}],"changes":[{"op":"add","channels":["display"]}]}`
	var calls atomic.Int32
	model := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		calls.Add(1)
		_, _ = w.Write([]byte(`{"choices":[{"message":{"content":` + store.Encode(content) + `}}]}`))
	}))
	defer model.Close()
	c, now := config.Default(), time.Now()
	c.Curation.Model.URL, c.Curation.Embeddings.Disabled = model.URL, true
	s := replica.Open(t, storetest.Redis(t), &now, &c)
	replica.Stock(t, s, e2e.Product("a", ""))
	work := curation.Work{Buyer: curation.Buyer{Principal: "buyer"}, Started: now, Progress: func(int, string) {}}

	for _, request := range []string{
		`{"buying_mode":"brief","brief":"Dog food"}`,
		`{"buying_mode":"refine","refine":[{"scope":"request","ask":"add banners"}]}`,
	} {
		calls.Store(0)
		attempts := 0
		var answer curation.Answer
		err := s.DB.Update(t.Context(), func(tx *store.Tx) (err error) {
			attempts++
			if !tx.Retry {
				tx.Assume("raced", "what another writer has replaced")
			}
			tx.Set("raced", "ours", time.Minute)
			answer, err = s.Curate(tx, work, replica.Request(t, request))
			return err
		})
		if err != nil || attempts != 2 || calls.Load() != 1 || !strings.Contains(string(answer.Body), `"model"`) {
			t.Errorf("%s: %d attempts and %d calls gave %v, %.300s", request, attempts, calls.Load(), err, answer.Body)
		}
	}
}
