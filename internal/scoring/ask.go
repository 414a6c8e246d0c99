package scoring

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/avails/avails/internal/adcp"
)

// Ask is a change that a buyer asks of the first proposal for a brief, and what must then hold.
type Ask struct {
	ID     string   `json:"id"`
	Brief  string   `json:"brief"`
	Ask    string   `json:"ask"`
	Expect []Effect `json:"expect"`
}

// Effect has exactly one member, but that Share comes with Percent.
type Effect struct {
	Raise   *Group   `json:"raise"`
	Lower   *Group   `json:"lower"`
	Drop    *Group   `json:"drop"`
	Add     *Group   `json:"add"`
	Keep    *Group   `json:"keep"`
	Share   *Group   `json:"share"`
	Percent *float64 `json:"percent"`
	Total   float64  `json:"total"`
	Start   string   `json:"start"`
	End     string   `json:"end"`
	// Decline means that the plan must stay as it is, and the ask not be called applied.
	Decline bool `json:"decline"`
}

// Group is some products, by id or else by channel.
type Group struct {
	IDs      []string `json:"ids"`
	Channels []string `json:"channels"`
}

const (
	// shareLeeway is in points of the budget, and totalLeeway a fraction of the total.
	shareLeeway = 2
	totalLeeway = 0.005
)

func (a Ask) check() error {
	switch {
	case strings.TrimSpace(a.Brief) == "":
		return errors.New("it has no brief; give the text of one")
	case strings.TrimSpace(a.Ask) == "":
		return errors.New("it has no ask")
	case len(a.Expect) == 0:
		return errors.New("it has nothing under expect")
	}
	for i, e := range a.Expect {
		if err := e.check(len(a.Expect) == 1); err != nil {
			return fmt.Errorf("expect.%d: %w", i, err)
		}
	}
	return nil
}

func (e Effect) check(alone bool) error {
	members := len(e.groups())
	for _, given := range []bool{e.Total > 0, e.Start != "", e.End != "", e.Decline} {
		if given {
			members++
		}
	}
	switch {
	case members != 1:
		return errors.New("it must have one of raise, lower, drop, add, keep, share, total, start, end and decline")
	case e.Share != nil && e.Percent == nil:
		return errors.New("share needs a percent")
	case e.Decline && !alone:
		return errors.New("decline cannot stand beside other effects")
	}
	for _, group := range e.groups() {
		if len(group.IDs)+len(group.Channels) == 0 {
			return errors.New("it needs ids or channels")
		}
		if err := checkChannels(group.Channels); err != nil {
			return err
		}
	}
	return checkDates(e.Start, e.End)
}

func (e Effect) groups() []*Group {
	return slices.DeleteFunc([]*Group{e.Raise, e.Lower, e.Drop, e.Add, e.Keep, e.Share}, func(g *Group) bool { return g == nil })
}

func (e Effect) holds(before, after *plan, inventory Inventory) bool {
	var was, is float64
	for _, group := range e.groups() {
		was, is = before.shareOf(group, inventory), after.shareOf(group, inventory)
	}
	terms := after.Ext.Avails
	switch {
	case e.Raise != nil, e.Add != nil:
		return is > was
	case e.Lower != nil:
		return is < was
	case e.Drop != nil:
		return is == 0
	case e.Keep != nil:
		return is > 0
	case e.Share != nil:
		return math.Abs(is-*e.Percent) <= shareLeeway
	case e.Total > 0:
		return math.Abs(terms.Budget-e.Total) <= e.Total*totalLeeway
	case e.Start != "":
		return terms.StartDate == e.Start
	}
	return terms.EndDate == e.End
}

const asksFollowed = "asks followed"

func (r *Report) scoreAsk(a Ask, before *plan, answer *Answer, inventory Inventory) {
	after := answer.plan()
	if after == nil {
		after = before
	}
	status := ""
	if len(answer.Applied) > 0 {
		status = answer.Applied[0].Status
	}
	figure := asksFollowed
	right := status != adcp.RefinementUnable
	if a.Expect[0].Decline {
		figure = "impossible asks declined"
		right = status != adcp.RefinementDone && after.equal(before)
	} else {
		right = right && !slices.ContainsFunc(a.Expect, func(e Effect) bool { return !e.holds(before, after, inventory) })
	}
	miss := fmt.Sprintf("%s %q was %s", a.ID, a.Ask, status)
	r.judge(figure, right, miss)
	if status == adcp.RefinementDone {
		r.judge(`"applied" is true`, right, miss)
	}
}
