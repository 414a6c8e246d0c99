package agent

import (
	"context"
	"math"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/internal/store"
)

// readiness rides out a short loss of Redis, and any loss of NATS: reads are
// still right then, and taking every replica out of service would help nobody.
func (a *Agent) readiness(w http.ResponseWriter, draining bool) {
	db, status := a.db, http.StatusOK
	ready := db.Ready() && !draining
	if !ready {
		status = http.StatusServiceUnavailable
	}
	door.WriteJSON(w, status, []byte(store.Encode(struct {
		Ready bool `json:"ready"`
		Redis bool `json:"redis"`
		NATS  bool `json:"nats"`
		// Briefs are answered in every state, so Ready does not depend on it.
		Embeddings string `json:"embeddings"`
	}{ready, !db.Down(), db.Bus.Connected(), a.curation.Embeddings()})))
}

func (a *Agent) registerMetrics() {
	a.metrics.MustRegister(a.calls.Durations, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	a.gauge("avails_queue_age_seconds", "How long the oldest job that is due has waited.", func(ctx context.Context) (float64, error) {
		age, err := a.jobs.Age(ctx)
		return age.Seconds(), err
	})
	a.gauge("avails_subscriber_lag_seconds", "Age of the oldest feed change that an active subscriber has not passed.",
		a.webhooks.LargestLag)
	a.gauge("avails_reviews_waiting", "Tasks in the review queue.", func(ctx context.Context) (float64, error) {
		n, err := a.tasks.Engine.QueueLength(ctx)
		return float64(n), err
	})
}

// gauge reads from Redis at each scrape, and is NaN when it cannot.
func (a *Agent) gauge(name, help string, read func(context.Context) (float64, error)) {
	a.metrics.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		if value, err := read(ctx); err == nil {
			return value
		}
		return math.NaN()
	}))
}
