package webhook

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/internal/store"
)

const (
	// A cache may keep the set for a minute, and a receiver refetches it at most
	// every 30 s, so a new key is published for longer than both before it signs.
	publishAhead = 2 * time.Minute
	// A replaced key stays published for signatures that are still on their way.
	publishAfter = time.Hour
)

type key struct {
	ID   string `json:"id"`
	Seed []byte `json:"seed"`
	// From is when it starts to sign, and Until when it leaves the published set.
	From  time.Time `json:"from"`
	Until time.Time `json:"until,omitzero"`

	private ed25519.PrivateKey
}

// Keys are the signing keys that all replicas share.
type Keys struct {
	db     *store.DB
	mirror *store.Mirror[map[string]*key]
}

// OpenKeys loads the keys, and makes the first if there is none.
func OpenKeys(ctx context.Context, db *store.DB) (*Keys, error) {
	mirror, err := store.NewMirror(ctx, db, store.SigningKeys, func(old map[string]*key, d store.Delta) (map[string]*key, error) {
		keys, err := store.Records(old, d)
		for id := range d.Rows {
			if k := keys[id]; k != nil {
				k.private = ed25519.NewKeyFromSeed(k.Seed)
			}
		}
		return keys, err
	})
	if err != nil {
		return nil, err
	}
	k := &Keys{db: db, mirror: mirror}
	_, err = k.current(ctx)
	return k, err
}

// Rotate adds a key and returns its id. With revoke, as after a leak, it signs
// at once and the others are withdrawn at once.
func (k *Keys) Rotate(ctx context.Context, revoke bool) (string, error) {
	return k.add(ctx, revoke, func(int) bool { return true })
}

func (k *Keys) add(ctx context.Context, revoke bool, wanted func(have int) bool) (id string, err error) {
	err = k.db.Update(ctx, func(tx *store.Tx) error {
		if err := k.mirror.Sync(ctx); err != nil {
			return err
		}
		keys, at := k.mirror.At()
		if !wanted(len(keys)) {
			return nil
		}
		tx.Unmoved(store.SigningKeys, at)
		now := k.db.Now().UTC()
		next := key{ID: "avails-" + strings.ToLower(rand.Text()[:12]), Seed: make([]byte, ed25519.SeedSize), From: now}
		_, _ = rand.Read(next.Seed)
		if !revoke {
			next.From = now.Add(publishAhead)
		}
		for _, old := range keys {
			switch retired := *old; {
			case revoke || !old.Until.IsZero() && now.After(old.Until):
				tx.Put(store.SigningKeys, old.ID, "")
			case old.Until.IsZero():
				retired.Until = next.From.Add(publishAfter)
				tx.Put(store.SigningKeys, old.ID, store.Encode(retired))
			}
		}
		tx.Put(store.SigningKeys, next.ID, store.Encode(next))
		id = next.ID
		return nil
	})
	return id, err
}

// oldestFirst returns the keys in the order in which they sign.
func (k *Keys) oldestFirst() []*key {
	return slices.SortedFunc(maps.Values(k.mirror.Get()), func(a, b *key) int {
		return cmp.Or(a.From.Compare(b.From), cmp.Compare(a.ID, b.ID))
	})
}

func (k *Keys) current(ctx context.Context) (*key, error) {
	if len(k.mirror.Get()) == 0 {
		if _, err := k.add(ctx, true, func(have int) bool { return have == 0 }); err != nil {
			return nil, err
		}
	}
	keys := k.oldestFirst()
	if len(keys) == 0 {
		return nil, errors.New("no signing key is loaded")
	}
	signer := keys[0]
	for _, candidate := range keys {
		if !candidate.From.After(k.db.Now()) {
			signer = candidate
		}
	}
	return signer, nil
}

// JWK is a public key as AdCP publishes it.
type JWK struct {
	KeyID      string   `json:"kid"`
	Type       string   `json:"kty"`
	Curve      string   `json:"crv"`
	X          string   `json:"x"`
	Y          string   `json:"y,omitempty"`
	Algorithm  string   `json:"alg"`
	Use        string   `json:"use"`
	Operations []string `json:"key_ops"`
	AdCPUse    string   `json:"adcp_use"`
}

// JWKS is the document at /.well-known/jwks.json.
type JWKS struct {
	Keys []JWK `json:"keys"`
}

// Published returns the keys that a receiver should accept.
func (k *Keys) Published() JWKS {
	var set JWKS
	for _, key := range k.oldestFirst() {
		if key.Until.IsZero() || k.db.Now().Before(key.Until) {
			set.Keys = append(set.Keys, JWK{
				KeyID: key.ID, Type: "OKP", Curve: "Ed25519", X: base64.RawURLEncoding.EncodeToString(key.private[ed25519.SeedSize:]),
				Algorithm: "EdDSA", Use: "sig", Operations: []string{"verify"}, AdCPUse: "request-signing",
			})
		}
	}
	return set
}
