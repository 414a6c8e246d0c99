package skills

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
	"github.com/avails/avails/tasks"
)

// DialectAdCP marks a push that came as push_notification_config.
const DialectAdCP = "adcp"

// pushes returns the checked push configs of a call: the door's, and AdCP's.
func (s *Set) pushes(c *call, config *adcp.PushNotificationConfig) (pushes []tasks.Push, err error) {
	if c.Push != nil {
		pushes = append(pushes, *c.Push)
		if err := s.CheckPush(c.ctx, c.Caller, &pushes[0], "configuration.pushNotificationConfig"); err != nil {
			return nil, err
		}
	}
	if config == nil {
		return pushes, nil
	}
	// AdCP sends no webhook for what the reply already says.
	p := tasks.Push{Dialect: DialectAdCP, Target: webhook.Target{URL: config.URL}, Token: config.Token, OperationID: config.OperationID, Quiet: c.Blocking}
	if a := config.Authentication; a != nil {
		p.Target.Scheme, p.Target.Credentials = a.Schemes[0], a.Credentials
	}
	if err := s.CheckPush(c.ctx, c.Caller, &p, "push_notification_config"); err != nil {
		return nil, err
	}
	return append(pushes, p), nil
}

var pushSchemes = map[string]string{"": "", "bearer": webhook.SchemeBearer, "basic": "Basic", "hmac-sha256": webhook.SchemeHMAC}

// CheckPush refuses a push config that could not be honoured, and gives it an id if it has none.
func (s *Set) CheckPush(ctx context.Context, caller auth.Caller, p *tasks.Push, field string) error {
	if err := caller.Require(auth.Buyer, "a push config"); err != nil {
		return err
	}
	scheme, known := pushSchemes[strings.ToLower(p.Target.Scheme)]
	switch {
	case !known:
		return adcp.Invalid(field+".authentication", "%s.authentication must use Bearer, Basic or HMAC-SHA256; leave it out for RFC 9421 signatures", field)
	case (scheme == "") != (p.Target.Credentials == ""):
		return adcp.Invalid(field+".authentication", "%s.authentication needs both a scheme and credentials", field)
	case !fitsHeader(p.Target.Credentials):
		return adcp.Invalid(field+".authentication.credentials", "%s.authentication.credentials must be at most 4096 printable ASCII characters", field)
	case !fitsHeader(p.Token):
		return adcp.Invalid(field+".token", "%s.token must be at most 4096 printable ASCII characters", field)
	case !fitsHeader(p.ID) || len(p.ID) > 255:
		return adcp.Invalid(field+".id", "%s.id must be at most 255 printable ASCII characters", field)
	}
	err := s.Guarded.Check(p.Target.URL)
	// Conformance tests name hosts that do not exist. The client still guards every call that it makes.
	if err == nil && !s.Config.Sandbox {
		err = s.Guarded.Callable(ctx, p.Target.URL)
	}
	if err != nil {
		return adcp.Invalid(field+".url", "%s.url %v", field, err)
	}
	p.Target.Scheme, p.ID = scheme, cmp.Or(p.ID, "push_"+digest(p.Dialect+p.Target.URL+p.OperationID))
	return nil
}

func fitsHeader(text string) bool {
	return len(text) <= 4096 && !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' })
}

// Webhook returns the body of AdCP's own task webhook. It is the same on every retry.
func Webhook(reply Reply, p tasks.Push) []byte {
	t := reply.Task
	return []byte(store.Encode(struct {
		IdempotencyKey string         `json:"idempotency_key"`
		OperationID    string         `json:"operation_id"`
		TaskID         string         `json:"task_id"`
		TaskType       string         `json:"task_type"`
		Protocol       string         `json:"protocol"`
		Status         string         `json:"status"`
		Timestamp      time.Time      `json:"timestamp"`
		Message        string         `json:"message,omitempty"`
		ContextID      string         `json:"context_id"`
		Token          string         `json:"token,omitempty"`
		Context        jsontext.Value `json:"context,omitzero"`
		Result         jsontext.Value `json:"result"`
	}{
		"whk_" + digest(t.ID+p.ID+reply.Status+t.Updated.String()), cmp.Or(p.OperationID, t.ID), t.ID, t.Kind, protocol, reply.Status,
		t.Updated, t.Note, t.ContextID, p.Token, raw(reply.context), asResult(reply),
	}))
}

func raw(text string) jsontext.Value {
	if text == "" {
		return nil
	}
	return jsontext.Value(text)
}
