package promises_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/promises"
	"github.com/avails/avails/internal/testing/spectest"
)

func TestTheLastReleasesGoNamesStillWork(t *testing.T) {
	long(t)
	spectest.DependOnSource()
	// Reading a module's names compiles it. Waiting for the build that other tests need saves doing that twice at once.
	promises.Last().Binary(t)
	breaks, err := promises.Breaks(promises.Last().Source(t), spectest.Root())
	if err != nil {
		t.Fatal(err)
	}
	for _, change := range breaks {
		t.Error(change)
	}
}

// Each module is its files, with "-- path" before each.
const (
	released = `
-- shop/shop.go
package shop
import "m/shop/internal/log"
type Account struct { ID string; Terms *Terms; note string }
func (a *Account) Close(reason string) error { return nil }
type Terms struct { Days int }
type Place = log.Place
type Service struct{}
func (*Service) Find(id string) *Account { return nil }
func Open() *Service { return nil }
const Limit = 5
-- shop/internal/log/log.go
package log
type Place struct { Mark Mark }
type Mark struct { Seq int64 }
func Trim() {}
-- hooks/hooks.go
package hooks
import "m/shop"
func Tell(*shop.Account) {}
`
	moved = `
-- shop/shop.go
package shop
import ("m/shop/internal/accounts"; "m/shop/internal/feed")
type Account = accounts.Record
type Terms = accounts.Terms
type Place = feed.Place
type Service struct{ *accounts.Directory }
func Open() *Service { return nil }
const Limit = accounts.Limit
-- shop/internal/accounts/accounts.go
package accounts
type Record struct { ID string; Terms *Terms; Added bool }
func (a *Record) Close(reason string) error { return nil }
type Terms struct { Days int }
type Directory struct{}
func (*Directory) Find(id string) *Record { return nil }
const Limit = 5
-- shop/internal/feed/feed.go
package feed
type Place struct { Mark Stamp }
type Stamp struct { Seq int64 }
-- hooks/hooks.go
package hooks
import "m/shop"
func Tell(*shop.Account) {}
`
)

func module(t *testing.T, files string) string {
	t.Helper()
	folder := t.TempDir()
	for file := range strings.SplitSeq("go.mod\nmodule m\ngo 1.26"+files, "\n-- ") {
		name, content, _ := strings.Cut(file, "\n")
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestAMoveBehindAnAliasIsNoBreakAndHidesNone(t *testing.T) {
	t.Parallel()
	before := module(t, released)
	for _, c := range []struct{ name, old, new, want string }{
		{"the move alone", "", "", ""},
		{"a removed field", "ID string; ", "", "shop.Account.ID: removed"},
		{"a removed method", "Close(", "end(", "Close: removed"},
		{"a changed signature", "reason string", "reason int", "Close: changed from func(string) error to func(int) error"},
		{"a removed function", "func Open", "func open", "shop.Open: removed"},
		{"a removed alias", "type Terms = accounts.Terms", "", "shop.Terms: removed"},
		{"a method that is no longer promoted", "Find(", "find(", "Find: removed"},
		{"a field of a type that is reached", "Days int", "Days string", "shop.Terms.Days: changed from int to string"},
		{"a field of a type with no public name", "Seq int64", "", "log.Mark.Seq: removed"},
		{"a changed constant", "Limit = 5", "Limit = 6", "shop.Limit: value changed"},
		{"a removed package", "-- hooks/hooks.go", "-- internal/hooks/hooks.go", "hooks.Tell: removed"},
		{"a look-alike for a moved type", "func Tell(*shop.Account)", "type own shop.Account\nfunc Tell(*own)", "hooks.Tell: changed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			breaks, err := promises.Breaks(before, module(t, strings.Replace(moved, c.old, c.new, 1)))
			if err != nil {
				t.Fatal(err)
			}
			got := strings.Join(breaks, "\n")
			if !strings.Contains(got, c.want) || c.want == "" && got != "" {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}
