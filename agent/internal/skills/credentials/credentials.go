// Package credentials is the operator's skills for tokens and for the key that signs webhooks.
//
// It must not know of anything that is sold.
package credentials

import (
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/webhook"
)

// Skills is what they work with.
type Skills struct {
	Tokens *auth.Tokens
	Keys   *webhook.Keys
}

// All returns the skills.
func (s Skills) All() []*call.Skill {
	return []*call.Skill{
		call.Operator("create_token", call.Does(s.createToken),
			shape.Required("principal", call.NameShape), shape.Required("role", shape.Words("buyer reviewer admin"))),
		call.Operator("list_tokens", call.Does(s.listTokens)),
		call.Operator("revoke_token", call.Does(s.revokeToken), shape.Required("id", shape.String())),
		call.Operator("rotate_key", call.Does(s.rotateKey), shape.Optional("revoke", shape.Bool())),
	}
}

func (s Skills) createToken(c *call.Call, r *auth.Token) (call.Result, error) {
	secret, token, err := s.Tokens.Create(c.Ctx, r.Principal, r.Role)
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(struct {
		auth.Token
		Secret string `json:"token"`
	}{token, secret})
}

func (s Skills) listTokens(*call.Call, *struct{}) (call.Result, error) {
	return call.Answer(struct {
		Tokens []*auth.Token `json:"tokens"`
	}{s.Tokens.List()})
}

func (s Skills) revokeToken(c *call.Call, r *auth.Token) (call.Result, error) {
	token, err := s.Tokens.Revoke(c.Ctx, r.ID)
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(token)
}

func (s Skills) rotateKey(c *call.Call, _ *struct{}) (call.Result, error) {
	id, err := s.Keys.Rotate(c.Ctx, c.Input.Get("revoke").Bool())
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(struct {
		KeyID string `json:"kid"`
	}{id})
}
