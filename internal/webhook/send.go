// Package webhook signs and sends AdCP's webhooks. It verifies them too, and knows nothing of what one says or
// of when to try again.
package webhook

import (
	"context"
	"crypto/ed25519"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/avails/avails/internal/outbound"
)

// Tag names AdCP's profile of RFC 9421 for webhooks.
const Tag = "adcp/webhook-signing/v1"

// The legacy schemes, which a receiver may ask for in place of a signature.
const (
	SchemeHMAC   = "HMAC-SHA256"
	SchemeBearer = "Bearer"
)

// Target is where a webhook goes, and how it proves itself there.
type Target struct {
	URL string `json:"url"`
	// Scheme is empty for RFC 9421. Any but SchemeHMAC goes in Authorization.
	Scheme      string `json:"scheme,omitempty"`
	Credentials string `json:"credentials,omitempty"`
}

// Sender posts through one outbound client.
type Sender struct {
	Client *outbound.Client
	Keys   *Keys
}

// Send signs exactly the bytes that it posts, anew on each call. request has
// the body and any further headers; its URL is taken from the target.
func (s Sender) Send(ctx context.Context, to Target, request outbound.Request) (outbound.Response, error) {
	header := request.Header.Clone()
	if header == nil {
		header = http.Header{}
	}
	header.Set("Content-Type", "application/json")
	request.URL, request.Header = to.URL, header
	now := s.Keys.db.Now()
	switch to.Scheme {
	case "":
		key, err := s.Keys.current(ctx)
		if err != nil {
			return outbound.Response{}, err
		}
		if err := sign(request, key, now); err != nil {
			return outbound.Response{}, outbound.ErrURL
		}
	case SchemeHMAC:
		timestamp := strconv.FormatInt(now.Unix(), 10)
		header.Set("X-ADCP-Timestamp", timestamp)
		header.Set("X-ADCP-Signature", "sha256="+hex.EncodeToString(legacyMAC(to.Credentials, timestamp, request.Body)))
	default:
		header.Set("Authorization", to.Scheme+" "+to.Credentials)
	}
	return s.Client.Do(ctx, request)
}

func legacyMAC(secret, timestamp string, body []byte) []byte {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(timestamp + "."))
	mac.Write(body)
	return mac.Sum(nil)
}

func sign(r outbound.Request, key *key, now time.Time) error {
	target, authority, err := canonical(r.URL)
	if err != nil {
		return err
	}
	sum := sha256.Sum256(r.Body)
	digest := "sha-256=:" + base64.StdEncoding.EncodeToString(sum[:]) + ":"
	nonce := make([]byte, 16)
	_, _ = rand.Read(nonce)
	const covered = `("@method" "@target-uri" "@authority" "content-type" "content-digest")`
	parameters := fmt.Sprintf(covered+`;created=%d;expires=%d;nonce=%q;keyid=%q;alg="ed25519";tag=%q`,
		now.Unix(), now.Unix()+300, base64.RawURLEncoding.EncodeToString(nonce), key.ID, Tag)
	base := fmt.Appendf(nil, "\"@method\": POST\n\"@target-uri\": %s\n\"@authority\": %s\n"+
		"\"content-type\": %s\n\"content-digest\": %s\n\"@signature-params\": %s",
		target, authority, r.Header.Get("Content-Type"), digest, parameters)
	r.Header.Set("Content-Digest", digest)
	r.Header.Set("Signature-Input", "sig1="+parameters)
	r.Header.Set("Signature", "sig1=:"+base64.RawURLEncoding.EncodeToString(ed25519.Sign(key.private, base))+":")
	return nil
}

// RetryAfter returns how long a receiver asked to be left alone, up to an hour.
func RetryAfter(r outbound.Response, now time.Time) time.Duration {
	value := r.Header.Get("Retry-After")
	if seconds, err := strconv.Atoi(value); err == nil {
		return time.Duration(min(max(seconds, 0), 3600)) * time.Second
	}
	if at, err := http.ParseTime(value); err == nil {
		return min(max(at.Sub(now), 0), time.Hour)
	}
	return 0
}
