package mirror

import (
	"io"
	"net/http"
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/internal/webhook"
)

// mostBytes is far above any one product.
const mostBytes = 8 << 20

// ServeHTTP takes the seller's challenge and webhooks. It checks signatures against
// the Callback URL, so a proxy may change the host and path, but not the body.
func (m *Mirror) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	expected := m.expected.Load()
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		http.Error(w, "this URL takes AdCP webhooks, by POST", http.StatusMethodNotAllowed)
		return
	}
	if expected == nil {
		http.Error(w, "the mirror has not subscribed yet", http.StatusServiceUnavailable)
		return
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, mostBytes))
	if err != nil {
		http.Error(w, "the body is cut short, or over 8 MiB", http.StatusRequestEntityTooLarge)
		return
	}
	if err := m.verifier.Verify(r.Context(), r.Method, expected.URL, r.Header, body); err != nil {
		w.Header().Set("WWW-Authenticate", `Signature error="`+err.Error()+`"`)
		http.Error(w, err.Error(), http.StatusUnauthorized)
		return
	}
	var challenge webhook.Challenge
	var n notification
	switch {
	case json.Unmarshal(body, &challenge) != nil || json.Unmarshal(body, &n) != nil:
		http.Error(w, "this is not a wholesale feed webhook", http.StatusBadRequest)
	case n.AccountID != expected.account || n.SubscriberID != expected.ID:
		http.Error(w, "this is for another account or subscriber", http.StatusForbidden)
	case challenge.Type == webhook.ChallengeType:
		m.answer(w, r, challenge, expected)
	case n.Key != "" && m.seen.Contains(n.Key), !slices.Contains(expected.EventTypes, n.Type):
	default:
		select {
		case m.inbox <- n:
			m.seen.Add(n.Key, struct{}{})
		default:
			w.Header().Set("Retry-After", "1")
			http.Error(w, "the mirror is busy", http.StatusServiceUnavailable)
		}
	}
}

// answer agrees only to the very subscription that was asked for.
func (m *Mirror) answer(w http.ResponseWriter, r *http.Request, c webhook.Challenge, expected *subscription) {
	slices.Sort(c.EventTypes)
	asAsked := c.Auth.Mode == webhook.ModeSigned && slices.Equal(c.EventTypes, expected.EventTypes)
	if !asAsked || !m.seller.Is(r.Context(), c.Seller) {
		http.Error(w, "this is not the subscription that was asked for", http.StatusForbidden)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.MarshalWrite(w, map[string]string{"challenge": c.Value})
}
