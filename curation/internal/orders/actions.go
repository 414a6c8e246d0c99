package orders

import (
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// allowed is an entry of a product's allowed_actions.
type allowed struct {
	Action   string         `json:"action"`
	Modes    []string       `json:"modes"`
	Statuses []string       `json:"allowed_statuses,omitempty"`
	SLA      jsontext.Value `json:"sla,omitzero"`
	TermsRef string         `json:"terms_ref,omitempty"`
}

// AvailableAction is something that the buyer may do to an order now, and how.
type AvailableAction struct {
	Action   string         `json:"action"`
	Mode     string         `json:"mode"`
	SLA      jsontext.Value `json:"sla,omitzero"`
	TermsRef string         `json:"terms_ref,omitempty"`
}

const requiresApproval = "requires_approval"

// modes are AdCP's, the freest first. The conditions of the second are the publisher's review rules.
var modes = []string{"self_serve", "conditional_self_serve", requiresApproval}

// actions are those that Avails carries out, each with the wider ones that take it in.
var actions = []struct {
	name   string
	within []string
}{
	{"pause", nil}, {"resume", nil}, {"cancel", nil},
	{"update_budget", nil}, {"update_dates", nil}, {"update_packages", nil}, {"add_packages", nil},
	{"increase_budget", []string{"update_budget"}},
	{"decrease_budget", []string{"update_budget"}},
	{"reallocate_budget", []string{"update_budget", "update_packages"}},
	{"extend_flight", []string{"update_flight_dates", "update_dates"}},
	{"shorten_flight", []string{"update_flight_dates", "update_dates"}},
	{"update_flight_dates", []string{"update_dates"}},
	{"update_targeting", []string{"update_packages"}},
	{"update_pacing", []string{"update_packages"}},
	{"update_frequency_caps", []string{"update_packages"}},
	{"remove_packages", []string{"update_packages"}},
	{"update_creative_assignments", []string{"sync_creatives", "update_packages"}},
}

// usualActions is how many of the first of those an order has whose products list none.
const usualActions = 7

// entry returns the narrowest entry that takes in an action, or nil.
func (t Terms) entry(action string) *allowed {
	names := []string{action}
	for _, known := range actions {
		if known.name == action {
			names = append(names, known.within...)
		}
	}
	for _, name := range names {
		if at := slices.IndexFunc(t.Actions, func(a allowed) bool { return a.Action == name }); at >= 0 {
			return &t.Actions[at]
		}
	}
	return nil
}

func (a *allowed) in(status string) bool {
	return a != nil && (a.Statuses == nil || slices.Contains(a.Statuses, status))
}

// mode returns the position of its freest mode.
func (a *allowed) mode() int {
	return slices.IndexFunc(modes, func(mode string) bool { return slices.Contains(a.Modes, mode) })
}

// available returns what may be done now to every package that is still to run, and whether any of their products has a list.
func (o *Order) available(now time.Time) (list []AvailableAction, listed bool) {
	if o.Over(now) {
		return nil, false
	}
	status := o.Status(now)
	running := slices.DeleteFunc(slices.Clone(o.Packages), func(p *Package) bool { return p.Over(now) || p.Terms.Actions == nil })
	moot := "resume"
	if o.Paused {
		moot = "pause"
	}
	for i, action := range actions {
		if action.name == moot || len(running) == 0 && i >= usualActions {
			continue
		}
		strictest := &allowed{Modes: modes}
		for _, p := range running {
			if entry := p.Terms.entry(action.name); !entry.in(status) {
				strictest = nil
				break
			} else if entry.mode() >= strictest.mode() {
				strictest = entry
			}
		}
		if strictest != nil {
			list = append(list, AvailableAction{action.name, modes[strictest.mode()], strictest.SLA, strictest.TermsRef})
		}
	}
	return list, len(running) > 0
}

// Permits refuses a change that the packages' terms do not allow, and lists why a person must agree to the rest.
// Call it before the change's amounts are settled.
func (o *Order) Permits(before *Order, now time.Time) (reasons []string, err error) {
	for _, old := range before.Packages {
		if old.Terms.Actions == nil || old.Over(now) {
			continue
		}
		for _, action := range o.actionsOn(old, before) {
			entry := old.Terms.entry(action)
			if !entry.in(before.Status(now)) {
				return nil, before.notAllowed(old, action, entry != nil, now).At(o.Package(old.ID).Field)
			}
			if modes[entry.mode()] == requiresApproval {
				reasons = append(reasons, old.Line.ProductID+" needs approval for "+action)
			}
		}
	}
	return reasons, nil
}

// actionsOn names, in AdCP's words, all that a change does to one package.
func (o *Order) actionsOn(old *Package, before *Order) (names []string) {
	p := o.Package(old.ID)
	if o.Cancellation != nil {
		return []string{"cancel"}
	}
	if p.Cancellation != nil {
		return []string{"remove_packages"}
	}
	note := func(happened bool, name string) {
		if happened {
			names = append(names, name)
		}
	}
	note(o.Paused && !before.Paused || p.Paused && !old.Paused, "pause")
	note(!o.Paused && before.Paused || !p.Paused && old.Paused, "resume")
	note(len(o.Packages) > len(before.Packages), "add_packages")

	more := p.Line.Budget.Cmp(old.Line.Budget.Decimal)
	moved := o.Budget().Equal(before.Budget().Decimal) && old.Terms.entry("reallocate_budget") != nil
	note(more != 0 && moved, "reallocate_budget")
	note(more > 0 && !moved, "increase_budget")
	note(more < 0 && !moved, "decrease_budget")

	shifted := !p.Start.Equal(old.Start)
	note(shifted, "update_flight_dates")
	note(!shifted && p.End.After(old.End), "extend_flight")
	note(!shifted && p.End.Before(old.End), "shorten_flight")

	was, is := old.Instructions, p.Instructions
	capWas, restWas := splitTargeting(was.Targeting)
	capIs, restIs := splitTargeting(is.Targeting)
	note(capIs != capWas, "update_frequency_caps")
	note(restIs != restWas, "update_targeting")
	note(is.Pacing != was.Pacing, "update_pacing")
	note(string(is.CreativeAssignments) != string(was.CreativeAssignments), "update_creative_assignments")
	is.Targeting, is.Pacing, is.CreativeAssignments, is.Context = was.Targeting, was.Pacing, was.CreativeAssignments, was.Context
	note(store.Encode(is) != store.Encode(was) || !p.Line.Price.Equal(old.Line.Price.Decimal), "update_packages")
	return names
}

// splitTargeting returns the frequency cap and all else, in forms that are equal if the values are.
func splitTargeting(targeting jsontext.Value) (frequencyCap, rest string) {
	members := map[string]string{}
	for name, member := range parsed(targeting).Members() {
		members[name] = member.Canonical()
	}
	frequencyCap = members["frequency_cap"]
	delete(members, "frequency_cap")
	return frequencyCap, store.Encode(members)
}

func (o *Order) notAllowed(p *Package, action string, listed bool, now time.Time) *adcp.Error {
	available, _ := o.available(now)
	reason := "not_supported_on_product"
	const unlisted = "%s was sold without the action %s; valid_actions lists what may be done"
	refusal := adcp.Errorf(adcp.ActionNotAllowed, unlisted, p.Line.ProductID, action)
	if listed {
		reason = "wrong_status"
		refusal.Message = p.Line.ProductID + " does not allow " + action + " while the order is " + o.Status(now)
	}
	refusal.Details = jsontext.Value(store.Encode(struct {
		Action    string            `json:"attempted_action"`
		Reason    string            `json:"reason"`
		Available []AvailableAction `json:"currently_available_actions"`
	}{action, reason, available}))
	return refusal
}
