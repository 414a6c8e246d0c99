package mirror

import (
	"context"
	"time"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/jobs"
)

const (
	// confirmAfter gives the seller time to apply a dated price before the mirror checks its own.
	confirmAfter = 2 * time.Second
	// firstRecheck and lastRecheck bound the doubling waits between rechecks, a minute in all.
	firstRecheck, lastRecheck = time.Second, 32 * time.Second
)

// follower is the state that only Run's goroutine touches.
type follower struct {
	*Mirror
	account string
	// renew says that the subscription should be stated again.
	renew bool
	// recheckAt is when to probe again, after a wait of recheckAfter. With no wait there is no recheck.
	recheckAt    time.Time
	recheckAfter time.Duration
	replica
}

// start reads before it subscribes, so follow's first probe finds what came between.
func (f *follower) start(ctx context.Context) error {
	var wanted *subscription
	var err error
	if f.config.Callback != "" {
		if wanted, err = f.plan(ctx); err != nil {
			return err
		}
	}
	if err = f.read(ctx); err == nil && wanted != nil {
		f.expected.Store(wanted)
		f.unsure = true
		err = f.register(ctx, wanted)
	}
	return err
}

func (f *follower) follow(ctx context.Context) {
	// notBefore spaces the reads out, however fast gaps come or the seller fails.
	var notBefore time.Time
	nextPoll := time.Now().Add(f.config.Poll)
	for failures := 0; ; {
		now := time.Now()
		promoted := f.promote(now)
		if soon := now.Add(confirmAfter); promoted && soon.Before(nextPoll) {
			nextPoll = soon
		}
		polls := !now.Before(nextPoll)
		rechecks := f.recheckAfter > 0 && !now.Before(f.recheckAt)
		wantsRead := f.unsure || polls || rechecks
		if wantsRead && !now.Before(notBefore) {
			err := f.repair(ctx, polls)
			if ctx.Err() != nil {
				return
			}
			if err == nil {
				failures = 0
				notBefore = time.Now().Add(min(4*time.Since(now), 5*time.Second))
				if polls {
					nextPoll = time.Now().Add(f.config.Poll)
				}
			} else {
				failures++
				notBefore = time.Now().Add(max(jobs.Backoff(failures, 250*time.Millisecond, time.Minute), retryAfter(err)))
				f.config.OnError(err)
			}
		}
		f.publish()

		wake := nextPoll
		if f.recheckAfter > 0 && f.recheckAt.Before(wake) {
			wake = f.recheckAt
		}
		if f.unsure || wake.Before(notBefore) {
			wake = notBefore
		}
		if len(f.pending) > 0 && f.pending[0].due().Before(wake) {
			wake = f.pending[0].due()
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Until(wake)):
		case n := <-f.inbox:
			f.apply(n, time.Now())
			for range len(f.inbox) {
				f.apply(<-f.inbox, time.Now())
			}
		}
	}
}

// repair also renews the subscription if a poll finds what no webhook told of,
// since the seller may have suspended it.
func (f *follower) repair(ctx context.Context, polls bool) error {
	version, prompted := f.version, f.unsure
	if err := f.read(ctx); err != nil {
		return err
	}
	wanted := f.expected.Load()
	if wanted == nil {
		return nil
	}
	moved := f.version != version
	f.planRecheck(prompted || moved)
	missedWebhook := polls && !prompted && moved
	if !f.renew && !missedWebhook {
		return nil
	}
	err := f.register(ctx, wanted)
	f.renew = err != nil
	f.unsure = true
	return err
}

// planRecheck follows a read. The server that answered may be behind the one that
// sent the last webhook, and versions have no order that would show it.
func (f *follower) planRecheck(afresh bool) {
	switch {
	case f.caughtUp(), !afresh && f.recheckAfter == lastRecheck:
		f.recheckAfter = 0
	case afresh:
		f.recheckAfter = firstRecheck
	default:
		f.recheckAfter *= 2
	}
	f.recheckAt = time.Now().Add(f.recheckAfter)
}

func retryAfter(err error) time.Duration {
	if refusal := adcp.AsError(err); refusal != nil {
		return time.Duration(min(refusal.RetryAfter, 3600)) * time.Second
	}
	return 0
}

func (f *follower) publish() {
	if feed, changed := f.snapshot(); changed {
		f.feed.Store(&feed)
		f.config.OnChange(feed)
	}
}
