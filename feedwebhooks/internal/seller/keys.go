package seller

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/avails/avails/internal/webhook"
)

const (
	// keysLast bounds how long a withdrawn key is still believed.
	keysLast = 5 * time.Minute
	// refetchAfter is AdCP's pause between fetches for a key that is not known.
	refetchAfter = 30 * time.Second
)

type keyCache struct {
	mu             sync.Mutex
	brandFile      string
	set            webhook.JWKS
	fetched, retry time.Time
}

// SetBrandFile says where the seller's capabilities put its brand.json.
func (s *Seller) SetBrandFile(url string) {
	s.keys.mu.Lock()
	defer s.keys.mu.Unlock()
	s.keys.brandFile = url
}

// Key returns one of the seller's published keys.
func (s *Seller) Key(ctx context.Context, id string) (webhook.JWK, bool) {
	c := &s.keys
	c.mu.Lock()
	defer c.mu.Unlock()
	index := func() int {
		if time.Since(c.fetched) > keysLast {
			return -1
		}
		return slices.IndexFunc(c.set.Keys, func(k webhook.JWK) bool { return k.KeyID == id })
	}
	if index() < 0 && time.Now().After(c.retry) {
		// Whoever sent this webhook must not be able to cancel the fetch, and so start the pause.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 8*time.Second)
		defer cancel()
		var set webhook.JWKS
		c.retry = time.Now().Add(time.Second)
		if s.get(ctx, s.keysURL(ctx), &set) == nil {
			c.set = set
			c.fetched = time.Now()
			c.retry = c.fetched.Add(refetchAfter)
		}
	}
	if i := index(); i >= 0 {
		return c.set.Keys[i], true
	}
	return webhook.JWK{}, false
}

type agentEntry struct {
	URL  string `json:"url"`
	Keys string `json:"jwks_uri"`
}

// keysURL is the one that brand.json gives for this agent, or else the well-known one.
func (s *Seller) keysURL(ctx context.Context) string {
	var brand struct {
		Agents   []agentEntry `json:"agents"`
		Location string       `json:"authoritative_location"`
	}
	file := s.keys.brandFile
	if file == "" {
		file = s.origin() + "/.well-known/brand.json"
	}
	if s.get(ctx, file, &brand) == nil && strings.HasPrefix(brand.Location, "https://") {
		_ = s.get(ctx, brand.Location, &brand)
	}
	for _, agent := range brand.Agents {
		secure := strings.HasPrefix(agent.Keys, "https://") || sameOrigin(agent.Keys, s.origin())
		if secure && strings.TrimRight(agent.URL, "/") == strings.TrimRight(s.URL.String(), "/") {
			return agent.Keys
		}
	}
	return s.origin() + "/.well-known/jwks.json"
}
