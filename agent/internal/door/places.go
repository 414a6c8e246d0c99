package door

import (
	"sync"
	"time"

	"github.com/avails/avails/internal/adcp"
)

// places counts what is being served. Callers without a token have as many again, apart, and so use up no buyer's.
type places struct {
	most int
	what string

	mu               sync.Mutex
	known, strangers int
}

func (p *places) enter(principal string) (leave func(), refusal *adcp.Error) {
	taken, whose := &p.known, ""
	if principal == "" {
		taken, whose = &p.strangers, " without a token"
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if *taken >= p.most {
		return nil, adcp.Errorf(adcp.RateLimited, "the server is at its limit of %d %s at once%s", p.most, p.what, whose).After(time.Second)
	}
	*taken++
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		*taken--
	}, nil
}
