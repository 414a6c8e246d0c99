// Package push checks where a caller wants news of a task, and writes AdCP's own form of that news.
//
// It must not send anything: the tasks engine does, and tries again.
package push

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/idempotency"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/webhook"
	"github.com/avails/avails/tasks"
)

// DialectAdCP marks a push that came as push_notification_config.
const DialectAdCP = "adcp"

const (
	longestHeader = 4096
	longestID     = 255
)

// schemes gives the stored name of each way to authenticate, by its name in lower case.
var schemes = map[string]string{"": "", "bearer": webhook.SchemeBearer, "basic": "Basic", "hmac-sha256": webhook.SchemeHMAC}

// Checker refuses push configs that could not be honoured.
type Checker struct {
	// Client is the one that will make the calls.
	Client *outbound.Client
	// SkipLookup takes a URL whose host cannot be looked up. The client still guards every call that it makes.
	SkipLookup bool
}

// Of returns the checked push configs of a call: the door's, and AdCP's, which may be nil.
func (k *Checker) Of(c *call.Call, config *adcp.PushNotificationConfig) (pushes []tasks.Push, err error) {
	if c.Push != nil {
		p := *c.Push
		if err := k.Check(c.Ctx, c.Caller, &p, "configuration.pushNotificationConfig"); err != nil {
			return nil, err
		}
		pushes = append(pushes, p)
	}
	if config == nil {
		return pushes, nil
	}
	p := tasks.Push{
		Dialect: DialectAdCP, Target: webhook.Target{URL: config.URL}, Token: config.Token, OperationID: config.OperationID,
		// AdCP sends no webhook for what the reply already says.
		Quiet: c.Blocking,
	}
	if a := config.Authentication; a != nil {
		p.Target.Scheme, p.Target.Credentials = a.Schemes[0], a.Credentials
	}
	if err := k.Check(c.Ctx, c.Caller, &p, "push_notification_config"); err != nil {
		return nil, err
	}
	return append(pushes, p), nil
}

// Check refuses a push config that could not be honoured, and gives it an id if it has none.
func (k *Checker) Check(ctx context.Context, caller auth.Caller, p *tasks.Push, field string) error {
	if err := caller.Require(auth.Buyer, "a push config"); err != nil {
		return err
	}
	invalid := func(member, problem string, args ...any) error {
		return adcp.Invalid(field+"."+member, "%s.%s %s", field, member, fmt.Sprintf(problem, args...))
	}
	const printable = "must be at most %d printable ASCII characters"
	scheme, known := schemes[strings.ToLower(p.Target.Scheme)]
	switch {
	case !known:
		return invalid("authentication", "must use Bearer, Basic or HMAC-SHA256; leave it out for RFC 9421 signatures")
	case (scheme == "") != (p.Target.Credentials == ""):
		return invalid("authentication", "needs both a scheme and credentials")
	case !fitsHeader(p.Target.Credentials, longestHeader):
		return invalid("authentication.credentials", printable, longestHeader)
	case !fitsHeader(p.Token, longestHeader):
		return invalid("token", printable, longestHeader)
	case !fitsHeader(p.ID, longestID):
		return invalid("id", printable, longestID)
	}
	err := k.Client.Check(p.Target.URL)
	if err == nil && !k.SkipLookup {
		err = k.Client.Callable(ctx, p.Target.URL)
	}
	if err != nil {
		return invalid("url", "%v", err)
	}
	p.Target.Scheme = scheme
	p.ID = cmp.Or(p.ID, "push_"+idempotency.Digest(p.Dialect+p.Target.URL+p.OperationID))
	return nil
}

func fitsHeader(text string, longest int) bool {
	return len(text) <= longest && !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' })
}
