// Package auth knows who is calling, and how often they may. It knows no skill and no account: what a role may
// call, and for whom a buyer may act, are decided elsewhere.
package auth

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/bearer"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
)

// Role is what a token may do. Each role may do all that those before it may.
type Role string

// The roles. The empty one is a caller without a token.
const (
	Anyone   Role = ""
	Buyer    Role = "buyer"
	Reviewer Role = "reviewer"
	Admin    Role = "admin"
)

var ranks = map[Role]int{Buyer: 1, Reviewer: 2, Admin: 3}

// Covers reports whether r may do what needs the other role.
func (r Role) Covers(other Role) bool { return ranks[r] >= ranks[other] }

// Token is the record of a token, which never holds the token itself.
type Token struct {
	ID string `json:"id"`
	// Principal outlives its tokens: it owns tasks, and is granted accounts.
	Principal string    `json:"principal"`
	Role      Role      `json:"role"`
	Created   time.Time `json:"created"`
	Revoked   time.Time `json:"revoked,omitzero"`
}

// Tokens checks and keeps tokens.
type Tokens struct {
	db     *store.DB
	mirror *store.Mirror[map[string]*Token]
	// builtIn are never stored, so they work only in the mode that gives them.
	builtIn map[string]*Token
	rates   rates
}

// Open loads the tokens, and stores the config's admin token unless it was revoked.
func Open(ctx context.Context, db *store.DB, c *config.Config, builtIn map[string]Token) (*Tokens, error) {
	mirror, err := store.NewMirror(ctx, db, store.Tokens, store.Records[Token])
	if err != nil {
		return nil, err
	}
	t := &Tokens{db: db, mirror: mirror, builtIn: map[string]*Token{}, rates: newRates(c, db.Now)}
	for secret, token := range builtIn {
		t.builtIn[bearer.Digest(secret)] = &token
	}
	digest := c.AdminTokenSHA256
	if digest == "" || mirror.Get()[digest] != nil {
		return t, nil
	}
	return t, db.Update(ctx, func(tx *store.Tx) error {
		known, err := tx.Row(store.Tokens, digest)
		if known == "" {
			tx.Put(store.Tokens, digest, store.Encode(t.record(digest, "admin", Admin)))
		}
		return err
	})
}

func (t *Tokens) record(digest, principal string, role Role) Token {
	return Token{ID: "tok_" + digest[:12], Principal: principal, Role: role, Created: t.db.Now().UTC().Truncate(time.Second)}
}

func (t *Tokens) find(digest string) *Token {
	if token := cmp.Or(t.builtIn[digest], t.mirror.Get()[digest]); token != nil && token.Revoked.IsZero() {
		return token
	}
	return nil
}

// Create returns a new token, which cannot be shown again.
func (t *Tokens) Create(ctx context.Context, principal string, role Role) (secret string, token Token, err error) {
	secret = bearer.New()
	digest := bearer.Digest(secret)
	token = t.record(digest, principal, role)
	return secret, token, t.change(ctx, func(tx *store.Tx, tokens map[string]*Token) error {
		all := slices.Concat(slices.Collect(maps.Values(tokens)), slices.Collect(maps.Values(t.builtIn)))
		for _, other := range all {
			otherSide := (other.Role == Buyer) != (role == Buyer)
			if other.Principal == principal && otherSide {
				return adcp.Invalid("principal", "%q is already the name of a %s; buyers and the publisher's people need different names",
					principal, other.Role)
			}
		}
		tx.Put(store.Tokens, digest, store.Encode(token))
		return nil
	})
}

// Revoke ends a token, here at once and on other replicas within a second.
func (t *Tokens) Revoke(ctx context.Context, id string) (revoked Token, err error) {
	err = t.change(ctx, func(tx *store.Tx, tokens map[string]*Token) error {
		for digest, token := range tokens {
			if token.ID == id {
				revoked = *token
				revoked.Revoked = cmp.Or(revoked.Revoked, t.db.Now().UTC().Truncate(time.Second))
				tx.Put(store.Tokens, digest, store.Encode(revoked))
				return nil
			}
		}
		return adcp.Errorf(adcp.ReferenceNotFound, "no token has that id; `avails token list` shows the ids").At("id")
	})
	return revoked, err
}

func (t *Tokens) change(ctx context.Context, edit func(*store.Tx, map[string]*Token) error) error {
	return t.db.Update(ctx, func(tx *store.Tx) error {
		if err := t.mirror.Sync(ctx); err != nil {
			return err
		}
		tokens, at := t.mirror.At()
		tx.Unmoved(store.Tokens, at)
		return edit(tx, tokens)
	})
}

// List returns the stored tokens, the oldest first.
func (t *Tokens) List() []*Token {
	return slices.SortedFunc(maps.Values(t.mirror.Get()), func(a, b *Token) int {
		return cmp.Or(a.Created.Compare(b.Created), cmp.Compare(a.ID, b.ID))
	})
}

// Active reports whether a principal still has a token that works.
func (t *Tokens) Active(principal string) bool {
	for _, tokens := range []map[string]*Token{t.builtIn, t.mirror.Get()} {
		for _, token := range tokens {
			if token.Principal == principal && token.Revoked.IsZero() {
				return true
			}
		}
	}
	return false
}
