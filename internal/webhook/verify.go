package webhook

import (
	"bytes"
	"context"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"math/big"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-json-experiment/json/jsontext"
)

// Rejection is the code, from AdCP's list, with which a receiver turns a webhook down.
type Rejection string

func (r Rejection) Error() string { return string(r) }

// The rejections, in the order of their checks.
const (
	HeaderMalformed      Rejection = "webhook_signature_header_malformed"
	ParamsIncomplete     Rejection = "webhook_signature_params_incomplete"
	TagInvalid           Rejection = "webhook_signature_tag_invalid"
	AlgorithmNotAllowed  Rejection = "webhook_signature_alg_not_allowed"
	WindowInvalid        Rejection = "webhook_signature_window_invalid"
	ComponentsIncomplete Rejection = "webhook_signature_components_incomplete"
	KeyUnknown           Rejection = "webhook_signature_key_unknown"
	KeyPurposeInvalid    Rejection = "webhook_signature_key_purpose_invalid"
	KeyRevoked           Rejection = "webhook_signature_key_revoked"
	RevocationStale      Rejection = "webhook_signature_revocation_stale"
	RateAbuse            Rejection = "webhook_signature_rate_abuse"
	TargetMalformed      Rejection = "webhook_target_uri_malformed"
	SignatureInvalid     Rejection = "webhook_signature_invalid"
	DigestMismatch       Rejection = "webhook_signature_digest_mismatch"
	Replayed             Rejection = "webhook_signature_replayed"
	BodyMalformed        Rejection = "webhook_body_malformed"
)

// AdCP's limits: in seconds, and nonces for each key.
const (
	clockSkew     = 60
	longestWindow = 300
	mostNonces    = 100_000
)

var coveredComponents = []string{"@method", "@target-uri", "@authority", "content-type", "content-digest"}

// Verifier checks the webhooks of one sender. It is safe for concurrent use.
type Verifier struct {
	// Key returns one of the sender's published keys.
	Key func(ctx context.Context, id string) (key JWK, found bool)
	// Revoked, if set, consults the sender's revocation list.
	Revoked func(id string) (revoked, listIsStale bool)
	Now     func() time.Time

	mu sync.Mutex
	// nonces has, for each key, the time until which each nonce could be replayed.
	nonces map[string]map[string]int64
	swept  int64
}

// Verify returns nil or a Rejection. target is the URL as it was registered.
func (v *Verifier) Verify(ctx context.Context, method, target string, header http.Header, body []byte) error {
	s, err := parseSignature(header)
	if err != nil {
		return err
	}
	now := v.Now().Unix()
	switch {
	case s.tag != Tag:
		return TagInvalid
	case s.algorithm != "ed25519" && s.algorithm != "ecdsa-p256-sha256":
		return AlgorithmNotAllowed
	case s.expires <= s.created, s.created > now+clockSkew, s.expires < now-clockSkew, s.expires-s.created > longestWindow:
		return WindowInvalid
	case slices.ContainsFunc(coveredComponents, func(name string) bool { return !slices.Contains(s.components, name) }):
		return ComponentsIncomplete
	}
	key, err := v.usableKey(ctx, s.keyID, now)
	if err != nil {
		return err
	}
	base, err := s.base(method, target, header)
	switch {
	case err != nil:
		return err
	case !key.verifies(s.algorithm, base, s.value):
		return SignatureInvalid
	case !digestMatches(header, body):
		return DigestMismatch
	case !v.firstUse(s):
		return Replayed
	case !jsontext.Value(body).IsValid():
		// That includes a name given twice, which two parsers might read differently.
		return BodyMalformed
	}
	return nil
}

func (v *Verifier) usableKey(ctx context.Context, id string, now int64) (JWK, error) {
	key, found := v.Key(ctx, id)
	if !found {
		return key, KeyUnknown
	}
	verifies := key.Use == "sig" && slices.Contains(key.Operations, "verify")
	forAdCP := key.AdCPUse == "request-signing" || key.AdCPUse == "webhook-signing"
	if !verifies || !forAdCP {
		return key, KeyPurposeInvalid
	}
	if v.Revoked != nil {
		if revoked, stale := v.Revoked(id); revoked {
			return key, KeyRevoked
		} else if stale {
			return key, RevocationStale
		}
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if now-v.swept >= 10 {
		v.swept = now
		for _, nonces := range v.nonces {
			maps.DeleteFunc(nonces, func(_ string, until int64) bool { return until < now })
		}
	}
	if len(v.nonces[id]) >= mostNonces {
		return key, RateAbuse
	}
	return key, nil
}

func (v *Verifier) firstUse(s signature) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.nonces == nil {
		v.nonces = map[string]map[string]int64{}
	}
	if v.nonces[s.keyID] == nil {
		v.nonces[s.keyID] = map[string]int64{}
	}
	_, seen := v.nonces[s.keyID][s.nonce]
	v.nonces[s.keyID][s.nonce] = s.expires + clockSkew
	return !seen
}

// base returns the text that was signed.
func (s signature) base(method, address string, header http.Header) ([]byte, error) {
	target, authority, err := canonical(address)
	if err != nil {
		return nil, TargetMalformed
	}
	derived := map[string]string{"@method": strings.ToUpper(method), "@target-uri": target, "@authority": authority}
	var base []byte
	for _, name := range s.components {
		value, known := derived[name]
		if !known {
			value = strings.Join(header.Values(name), ", ")
		}
		base = fmt.Appendf(base, "%q: %s\n", name, value)
	}
	return fmt.Appendf(base, `"@signature-params": %s`, s.parameters), nil
}

func (k JWK) verifies(algorithm string, base, signature []byte) bool {
	x, _ := base64.RawURLEncoding.DecodeString(k.X)
	y, _ := base64.RawURLEncoding.DecodeString(k.Y)
	if algorithm == "ed25519" {
		return k.Curve == "Ed25519" && len(x) == ed25519.PublicKeySize && ed25519.Verify(x, base, signature)
	}
	public, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), slices.Concat([]byte{4}, x, y))
	if err != nil || k.Curve != "P-256" || len(signature) != 64 {
		return false
	}
	sum := sha256.Sum256(base)
	return ecdsa.Verify(public, sum[:], new(big.Int).SetBytes(signature[:32]), new(big.Int).SetBytes(signature[32:]))
}

func digestMatches(header http.Header, body []byte) bool {
	members, _ := dictionary(header, "Content-Digest")
	given, _ := byteSequence(members["sha-256"])
	sum := sha256.Sum256(body)
	return bytes.Equal(given, sum[:])
}
