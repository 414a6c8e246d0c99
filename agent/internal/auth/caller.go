package auth

import (
	"context"
	"net/http"
	"strings"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/bearer"
)

// Caller is who sent a request. The zero value has no token.
type Caller struct {
	Principal string
	Role      Role
	// Digest is that of its token.
	Digest string
}

// Require refuses a caller that lacks a role.
func (c Caller) Require(role Role, action string) error {
	switch {
	case c.Role.Covers(role):
		return nil
	case c.Role == Anyone:
		return adcp.Errorf(adcp.AuthMissing, "%s needs a token; send Authorization: Bearer TOKEN", action)
	}
	return adcp.Errorf(adcp.PermissionDenied, "%s needs the role %s, and this token has the role %s", action, role, c.Role)
}

// Admit identifies a request by its headers and counts it against its rate. A
// token that does not work is refused, never taken for no token.
func (t *Tokens) Admit(r *http.Request) (Caller, *adcp.Error) {
	secret := r.Header.Get("X-Adcp-Auth")
	presented := r.Header.Get("Authorization")
	if scheme, credentials, _ := strings.Cut(presented, " "); strings.EqualFold(scheme, "Bearer") {
		secret = strings.TrimSpace(credentials)
	}
	if secret == "" && presented == "" {
		return Caller{}, t.rates.anonymous(r)
	}
	return t.AdmitToken(r, secret)
}

// AdmitToken is Admit for a token that came some other way.
func (t *Tokens) AdmitToken(r *http.Request, secret string) (Caller, *adcp.Error) {
	digest := bearer.Digest(secret)
	caller, valid := t.Recall(digest)
	if !valid {
		if refusal := t.rates.anonymous(r); refusal != nil {
			return Caller{}, refusal
		}
		// Another replica may have made it a moment ago.
		_ = t.mirror.Sync(context.WithoutCancel(r.Context()))
		caller, valid = t.Recall(digest)
		if !valid {
			return Caller{}, adcp.Errorf(adcp.AuthInvalid, "the token is unknown or revoked; ask the publisher for another")
		}
	}
	if t.builtIn[digest] != nil {
		return caller, nil
	}
	return caller, t.rates.tokens.take(digest)
}

// Recall returns the holder of a token by its digest, if the token still works.
func (t *Tokens) Recall(digest string) (caller Caller, valid bool) {
	token := t.find(digest)
	if token == nil {
		return Caller{}, false
	}
	return Caller{Principal: token.Principal, Role: token.Role, Digest: digest}, true
}

// AdmitKey counts a new idempotency key. Reads have a budget apart from writes,
// so that polling cannot crowd out an order.
func (t *Tokens) AdmitKey(c Caller, write bool) *adcp.Error {
	switch {
	case c.Role == Anyone || t.builtIn[c.Digest] != nil:
		return nil
	case write:
		return t.rates.writeKeys.take(c.Principal)
	}
	return t.rates.readKeys.take(c.Principal)
}
