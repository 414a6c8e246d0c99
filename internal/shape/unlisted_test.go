package shape_test

import (
	"slices"
	"testing"

	"github.com/avails/avails/internal/shape"
)

func TestUnlistedMembersAreFoundAtAnyDepth(t *testing.T) {
	inner := shape.Object(shape.Optional("known", shape.Bool()))
	s := shape.Object(
		shape.Optional("list", shape.Array(inner)), shape.Optional("summary", shape.Summary("", inner)),
		shape.Optional("union", shape.Union("kind", shape.Case("a", inner))),
		shape.Optional("free", shape.Object()), shape.Optional("open", inner.Others(shape.Any())),
	)
	v := shape.ParseValid(`{"x":{"y":1},"list":[{"known":true},{"x":1}],"summary":{"x":1},
		"union":{"kind":"a","known":true,"x":1},"free":{"x":1},"open":{"x":1}}`)
	var got []string
	for m := range s.Unlisted(v) {
		got = append(got, m.Path())
	}
	if want := []string{"x", "list[1].x", "summary.x", "union.x"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
