package feedwebhooks

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks/internal/subscriber"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
)

const (
	// challengeTime is what all of a request's challenges have between them.
	challengeTime = 25 * time.Second
	// mostFailedChallenges keeps one request from pelting a server that never asked for webhooks.
	mostFailedChallenges = 16
)

var errNotTried = errors.New("was not challenged, since this request's other challenges failed or took too long; send it again")

type proofs struct {
	deadline time.Time
	failed   int
	outcomes map[string]error
}

// prove challenges some of a set, all at once, and marks them as proven.
func (y *Sync) prove(ctx context.Context, owner curation.Buyer, set subscriber.Set, which []int) error {
	p := &y.proofs
	if p.outcomes == nil {
		p.deadline = time.Now().Add(challengeTime)
		p.outcomes = map[string]error{}
	}
	ctx, cancel := context.WithDeadline(ctx, p.deadline)
	defer cancel()
	keys, outcomes := make([]string, len(set)), make([]error, len(set))
	var challenges sync.WaitGroup
	for _, i := range which {
		keys[i] = subscriber.Field(owner) + store.Encode(set[i])
		if known, made := p.outcomes[keys[i]]; made {
			outcomes[i] = known
		} else if p.failed >= mostFailedChallenges || ctx.Err() != nil {
			outcomes[i] = errNotTried
		} else {
			challenges.Go(func() { outcomes[i] = y.service.challenge(ctx, owner, set[i]) })
		}
	}
	challenges.Wait()
	var refusal error
	for _, i := range which {
		p.outcomes[keys[i]] = outcomes[i]
		set[i].Proven = outcomes[i] == nil
		if set[i].Proven {
			continue
		}
		p.failed++
		if refusal == nil {
			refusal = adcp.Errorf("VALIDATION_ERROR", "url %v", outcomes[i]).At(fmt.Sprintf("notification_configs[%d].url", i))
		}
	}
	return refusal
}

// challenge's error may be shown to the buyer.
func (s *Service) challenge(ctx context.Context, owner curation.Buyer, to subscriber.Subscriber) error {
	sender := s.courier.Sender
	if err := sender.Client.Callable(ctx, to.Target.URL); err != nil {
		return err
	}
	c := webhook.Challenge{
		Type: webhook.ChallengeType, Value: rand.Text() + rand.Text(), AccountID: owner.Account, SubscriberID: to.ID,
		Seller: s.config.PublicURL, EventTypes: sorted(to.Events),
	}
	c.Auth.Mode = webhook.ModeSigned
	if to.Target.Scheme != "" {
		sum := sha256.Sum256([]byte(to.Target.Credentials))
		c.Auth.Mode = to.Target.Scheme
		c.Auth.Fingerprint = hex.EncodeToString(sum[:])
	}
	// A challenge is signed whatever the deliveries will use, and never carries the credentials.
	response, err := sender.Send(ctx, webhook.Target{URL: to.Target.URL}, outbound.Request{Body: []byte(store.Encode(c)), MaxBytes: 4 << 10})
	var echo struct {
		Challenge string `json:"challenge"`
		Token     string `json:"token"`
	}
	switch {
	case errors.Is(err, outbound.ErrTooLarge):
		return outbound.ErrTooLarge
	case err != nil:
		return fmt.Errorf("%w for its challenge", outbound.ErrUnreachable)
	case !response.OK():
		return fmt.Errorf("answered its challenge with status %d", response.Status)
	case json.Unmarshal(response.Body, &echo) != nil, echo.Challenge+echo.Token != c.Value:
		return errors.New(`did not echo its challenge; answer the POST with {"challenge": VALUE}`)
	}
	return nil
}
