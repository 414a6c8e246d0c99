package bulk

import (
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store/room"
)

// NeedOf ranks a buyer's request by what is lost if there is no room for it. stores is false for a plain read,
// of which at most a replay is kept.
func NeedOf(skill string, writes bool, request shape.Value) (need room.Need, stores bool) {
	switch {
	case skill == updateOrder && cancels(request):
		return room.Canceling, true
	case writes:
		return room.Buying, true
	case skill != getProducts || request.Get("buying_mode").Text() == adcp.ModeWholesale:
		return room.Browsing, false
	}
	for _, entry := range request.Get("refine").Items() {
		if entry.Get("action").Text() == adcp.ActionFinalize {
			return room.Buying, true
		}
	}
	return room.Browsing, true
}

// cancels reports whether an update ends its order, or some packages and does nothing else that takes room.
func cancels(update shape.Value) bool {
	if update.Get("canceled").Bool() {
		return true
	}
	for _, p := range update.Get("packages").Items() {
		if !p.Get("canceled").Bool() {
			return false
		}
	}
	return update.Has("packages") && !update.Has("new_packages")
}
