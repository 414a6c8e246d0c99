package push

import (
	"strings"
	"testing"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/webhook"
	"github.com/avails/avails/tasks"
)

func TestWhichPushConfigsAreTaken(t *testing.T) {
	const url = "http://127.0.0.1:9/hook"
	k, buyer := Checker{Client: outbound.New(outbound.Options{LoopbackOnly: true})}, auth.Caller{Role: auth.Buyer}
	with := func(scheme, credentials string) tasks.Push {
		return tasks.Push{Target: webhook.Target{URL: url, Scheme: scheme, Credentials: credentials}}
	}
	for _, c := range []struct {
		push  tasks.Push
		field string
	}{
		{with("Digest", "x"), "at.authentication"}, {with("Bearer", ""), "at.authentication"}, {with("", "x"), "at.authentication"},
		{with("Bearer", "x\r\nHost: other"), "at.authentication.credentials"},
		{tasks.Push{Token: strings.Repeat("x", 4097)}, "at.token"}, {tasks.Push{ID: strings.Repeat("x", 256)}, "at.id"},
		{tasks.Push{Target: webhook.Target{URL: "not a URL"}}, "at.url"},
	} {
		if refusal := adcp.AsError(k.Check(t.Context(), buyer, &c.push, "at")); refusal == nil || refusal.Field != c.field {
			t.Errorf("%.80v: got %v, want a fault at %s", c.push, refusal, c.field)
		}
	}
	first, again := with("bEARER", "x"), with("", "")
	if refusal := adcp.AsError(k.Check(t.Context(), auth.Caller{}, &first, "at")); refusal == nil || refusal.Code != adcp.AuthMissing {
		t.Errorf("a caller without a token got %v", refusal)
	}
	for _, p := range []*tasks.Push{&first, &again} {
		if err := k.Check(t.Context(), buyer, p, "at"); err != nil {
			t.Fatal(err)
		}
	}
	if first.Target.Scheme != webhook.SchemeBearer || first.ID == "" || again.ID != first.ID {
		t.Errorf("one URL is stored as %+v and as %+v", first, again)
	}
}
