package cursor_test

import (
	"testing"

	"github.com/avails/avails/internal/cursor"
)

func FuzzOnlyItsOwnCursorsOpen(f *testing.F) {
	list := cursor.List{Secret: "secret", Scope: "scope"}
	f.Add("0product", list.Seal("0product"))
	f.Add("", "AAAA")
	f.Add("x", list.Seal("x")+"\n")
	f.Fuzz(func(t *testing.T, place, forged string) {
		sealed := list.Seal(place)
		if got, err := list.Open(sealed); err != nil || got != place {
			t.Errorf("sealed %q, opened %q: %v", place, got, err)
		}
		for _, other := range []cursor.List{{Secret: "secret", Scope: "scope2"}, {Secret: "other", Scope: "scope"}} {
			if _, err := other.Open(sealed); err == nil {
				t.Errorf("%v opened it", other)
			}
		}
		if got, err := list.Open(forged); err == nil && forged != "" && list.Seal(got) != forged {
			t.Errorf("%q opened, and is not ours", forged)
		}
	})
}
