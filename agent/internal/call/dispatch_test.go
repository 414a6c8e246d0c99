package call

import (
	"context"
	"errors"
	"strings"
	"testing"

	"go.uber.org/zap"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/idempotency"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store/room"
	"github.com/avails/avails/internal/testing/storetest"
)

// setup has skills that answer with their buyer's account, or fail as they are told.
func setup(t *testing.T) *Dispatcher {
	input := adcp.EnvelopeShape.With(shape.Optional("account", adcp.AccountRefShape), shape.Optional("fail", shape.String()))
	action := Does(func(c *Call, _ *struct{}) (Result, error) {
		switch c.Input.Get("fail").Text() {
		case "error":
			return Result{}, errors.New("a secret")
		case "panic":
			panic("a secret")
		}
		return Answer(struct {
			Account string `json:"as"`
		}{c.Buyer.Account})
	})
	table := &Table{}
	table.Add(
		&Skill{Name: "open", Aliases: []string{"alias"}, Input: input, Action: action},
		&Skill{Name: "buy", Role: auth.Buyer, Input: input, Action: action},
		&Skill{Name: "list", Role: auth.Buyer, FiltersByAccount: true, Input: input, Action: action},
		&Skill{Name: "decide", Role: auth.Reviewer, Input: input, Action: action},
		Operator("hidden", action),
	)
	resolve := func(_ context.Context, principal string, ref *adcp.AccountRef) (curation.Buyer, error) {
		switch {
		case ref == nil:
			return curation.Buyer{Principal: principal}, nil
		case ref.AccountID != "own":
			return curation.Buyer{}, adcp.Errorf(adcp.AccountNotFound, "no")
		}
		return curation.Buyer{Principal: principal, Account: ref.AccountID}, nil
	}
	db := storetest.Open(t, storetest.Redis(t))
	keys := &idempotency.Keys{DB: db, Room: room.New(db, new(config.Default()))}
	return &Dispatcher{Table: table, Resolve: resolve, Keys: keys, Durations: NewDurations(), Log: zap.NewNop()}
}

func TestWhatStandsBetweenACallerAndASkill(t *testing.T) {
	d := setup(t)
	for _, c := range []struct {
		role        auth.Role
		name, input string
		// want is part of the reply.
		want string
	}{
		{auth.Anyone, "alias", `{}`, `{"status":"completed","adcp_version":"3.1","as":""}`},
		{auth.Anyone, "buy", `{}`, `AUTH_MISSING`},
		{auth.Buyer, "decide", `{"fail":1}`, `PERMISSION_DENIED`},
		{auth.Buyer, "none", `{}`, `the skills are open, buy, list"`},
		{auth.Admin, "none", `{}`, `the skills are open, buy, list, decide"`},
		{auth.Buyer, "buy", `{"fail":`, `INVALID_REQUEST`},
		{auth.Buyer, "buy", `{"fail":1}`, `"field":"fail"`},

		{auth.Buyer, "buy", `{"account":{"account_id":"own"}}`, `"as":"own"`},
		{auth.Buyer, "buy", `{"account":{"account_id":"theirs"}}`, `ACCOUNT_NOT_FOUND`},
		{auth.Buyer, "list", `{"account":{"account_id":"theirs"}}`, `"as":"\u0000"`},

		{auth.Anyone, "open", `{"adcp_version":"3.0"}`, `"completed","adcp_version":"3.0"`},
		{auth.Anyone, "open", `{"adcp_version":"3.9"}`, `"completed","adcp_version":"3.1"`},
		{auth.Anyone, "open", `{"adcp_version":"3.2-beta.5"}`, `VERSION_UNSUPPORTED`},
		{auth.Anyone, "open", `{"adcp_version":"4.0"}`, `"supported_majors":[3]`},
		{auth.Anyone, "open", `{"adcp_major_version":2}`, `"field":"adcp_major_version"`},

		{auth.Anyone, "open", `{"context":{"n": 9007199254740993}}`, `"context":{"n": 9007199254740993}`},
		{auth.Anyone, "buy", `{"context":{"n":1.50}}`, `"context":{"n":1.50},"adcp_error"`},
		{auth.Anyone, "open", `{"fail":"error"}`, `SERVICE_UNAVAILABLE`},
		{auth.Anyone, "open", `{"fail":"panic"}`, `SERVICE_UNAVAILABLE`},
	} {
		reply := d.Call(t.Context(), Request{Caller: auth.Caller{Principal: string(c.role), Role: c.role}, Name: c.name, Text: []byte(c.input)})
		if got := string(reply.Append(nil)); !strings.Contains(got, c.want) || strings.Contains(got, "secret") {
			t.Errorf("%s as %q with %s: got %s, want %s", c.name, c.role, c.input, got, c.want)
		}
	}
}
