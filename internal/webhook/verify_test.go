package webhook

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/internal/testing/spectest"
)

func vectors(t *testing.T, path string) string {
	return filepath.Join(spectest.SDK(t, "14"), "node_modules/@adcp/sdk/compliance/cache/3.1.18/test-vectors", path)
}

func readJSON(t *testing.T, path string, into any) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, into)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func among(keys []JWK) func(context.Context, string) (JWK, bool) {
	return func(_ context.Context, id string) (JWK, bool) {
		if i := slices.IndexFunc(keys, func(k JWK) bool { return k.KeyID == id }); i >= 0 {
			return keys[i], true
		}
		return JWK{}, false
	}
}

type signingVector struct {
	Now     int64 `json:"reference_now"`
	Request struct {
		Method  string            `json:"method"`
		URL     string            `json:"url"`
		Headers map[string]string `json:"headers"`
		Body    string            `json:"body"`
	} `json:"request"`
	Keys     []string       `json:"jwks_ref"`
	Override map[string]JWK `json:"jwks_override"`
	Outcome  struct {
		Code string `json:"error_code"`
	} `json:"expected_outcome"`
	State struct {
		Seen []struct {
			KeyID string `json:"keyid"`
			Nonce string `json:"nonce"`
		} `json:"replay_cache_entries"`
		Revoked []string `json:"revoked_kids"`
		Full    string   `json:"per_keyid_cap_filled_for"`
		Stale   int      `json:"revocation_list_stale_seconds"`
	} `json:"test_harness_state"`
}

func TestOfficialSigningVectors(t *testing.T) {
	var published JWKS
	readJSON(t, vectors(t, "webhook-signing/keys.json"), &published)
	files, _ := filepath.Glob(vectors(t, "webhook-signing/*tive/*.json"))
	if len(files) < 29 {
		t.Fatalf("found only %d vectors", len(files))
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			var v signingVector
			readJSON(t, file, &v)
			keys := slices.DeleteFunc(slices.Clone(published.Keys), func(k JWK) bool { return !slices.Contains(v.Keys, k.KeyID) })
			for _, key := range v.Override {
				keys = slices.Insert(keys, 0, key)
			}
			verifier := &Verifier{
				Key: among(keys), Now: func() time.Time { return time.Unix(v.Now, 0) },
				Revoked: func(id string) (bool, bool) { return slices.Contains(v.State.Revoked, id), v.State.Stale > 0 },
			}
			for _, seen := range v.State.Seen {
				verifier.firstUse(signature{keyID: seen.KeyID, nonce: seen.Nonce, expires: v.Now})
			}
			for i := 0; v.State.Full != "" && i < mostNonces; i++ {
				verifier.firstUse(signature{keyID: v.State.Full, nonce: fmt.Sprint(i), expires: v.Now})
			}
			header, got := http.Header{}, ""
			for name, value := range v.Request.Headers {
				header.Set(name, value)
			}
			if err := verifier.Verify(t.Context(), v.Request.Method, v.Request.URL, header, []byte(v.Request.Body)); err != nil {
				got = err.Error()
			}
			if got != v.Outcome.Code {
				t.Errorf("got %q, want %q", got, v.Outcome.Code)
			}
		})
	}
}

func TestOfficialCanonicalURLs(t *testing.T) {
	var file struct {
		Cases []struct {
			URL       string `json:"input_url"`
			Target    string `json:"expected_target_uri"`
			Authority string `json:"expected_authority"`
			Reject    bool   `json:"reject"`
		} `json:"cases"`
	}
	if readJSON(t, vectors(t, "request-signing/canonicalization.json"), &file); len(file.Cases) == 0 {
		t.Fatal("found no cases")
	}
	for _, c := range file.Cases {
		if target, authority, err := canonical(c.URL); target != c.Target || authority != c.Authority || (err != nil) != c.Reject {
			t.Errorf("%s: got %q, %q, %v; want %q, %q", c.URL, target, authority, err, c.Target, c.Authority)
		}
	}
}

func FuzzParseSignature(f *testing.F) {
	f.Add(`sig1=("@method" "content-type");created=1;expires=2;nonce="a,\"b";keyid="k";alg="ed25519";tag="t", relay=();x=1`, "sig1=:AAAA:")
	f.Add(`sig1=(;;`, "sig1=::")
	f.Fuzz(func(t *testing.T, input, value string) {
		if s, err := parseSignature(http.Header{"Signature-Input": {input}, "Signature": {value}}); err == nil && s.parameters == "" {
			t.Error("accepted a signature without parameters")
		}
	})
}
