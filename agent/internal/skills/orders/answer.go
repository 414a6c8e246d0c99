package orders

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// mostSpoken is how many ignored members a message names. The answer's ext has them all.
const mostSpoken = 10

// memoMember keeps the ignored members beside curation's own memo, for the run after a review.
const memoMember = "ignored_members"

// A run carries out an order or a change, and has its answer name what was ignored.
type run[R any] func(*store.Tx, curation.Work, *R, ignored) (curation.Answer, error)

func (s Skills) runCreate(tx *store.Tx, w curation.Work, r *adcp.CreateMediaBuy, list ignored) (curation.Answer, error) {
	answer, err := s.Curation.CreateOrder(tx, w, r)
	if err != nil {
		return answer, err
	}
	return list.withBids("packages", r.Packages, parsed(answer.Body).Get("packages")).namedIn(answer), nil
}

func (s Skills) runUpdate(tx *store.Tx, w curation.Work, r *adcp.UpdateMediaBuy, list ignored) (curation.Answer, error) {
	answer, err := s.Curation.UpdateOrder(tx, w, r)
	if err != nil {
		return answer, err
	}
	if !r.Canceled {
		affected := parsed(answer.Body).Get("affected_packages")
		list = list.withBids("packages", r.Packages, affected).withBids("new_packages", r.NewPackages, affected)
	}
	return list.namedIn(answer), nil
}

// resume runs an order or a change again, once a reviewer has approved it.
func resume[R any](again run[R]) call.Resume {
	return func(tx *store.Tx, w curation.Work, input []byte) (curation.Answer, error) {
		request := new(R)
		if err := json.Unmarshal(input, request); err != nil {
			return curation.Answer{}, err
		}
		return again(tx, w, request, parsed(w.Memo).Get(memoMember).Texts())
	}
}

// namedIn names the members in an answer's message, and in ext.avails.ignored. AdCP allows no errors in a success.
func (list ignored) namedIn(answer curation.Answer) curation.Answer {
	if len(list) == 0 {
		return answer
	}
	spoken := slices.Clone(list[:min(len(list), mostSpoken)])
	for i, path := range spoken {
		spoken[i] = strconv.Quote(path)
	}
	if more := len(list) - len(spoken); more > 0 {
		spoken = append(spoken, fmt.Sprintf("and %d more", more))
	}
	answer.Note += " Ignored: " + strings.Join(spoken, ", ") + "."
	paths := jsontext.Value(store.Encode(list))
	if len(answer.Body) > 0 {
		answer.Body = withMember(parsed(answer.Body), paths, "ext", "avails", "ignored")
	} else if len(answer.Memo) > 0 {
		answer.Memo = withMember(parsed(answer.Memo), paths, memoMember)
	}
	return answer
}

// withMember returns an object, which may be absent, with a value at a path.
func withMember(object shape.Value, value jsontext.Value, path ...string) jsontext.Value {
	if len(path) == 0 {
		return value
	}
	members := call.Members(object)
	members[path[0]] = withMember(object.Get(path[0]), value, path[1:]...)
	return jsontext.Value(store.Encode(members))
}

func parsed(text []byte) (v shape.Value) {
	if len(text) > 0 {
		v = shape.ParseValid(string(text))
	}
	return v
}
