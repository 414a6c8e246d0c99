package brief

import (
	"slices"
	"time"
)

// read returns what one clause asks for.
func (c *clause) read(today time.Time) []Change {
	if len(c.ts) > longestClause || c.has("unclear") {
		return []Change{{Op: Unclear}}
	}
	if changes := c.ratio(); changes != nil {
		return changes
	}
	size, rate := c.size()
	if !size.Amount.IsZero() && c.perPeriod() {
		return []Change{{Op: Unclear}}
	}
	c.skipOldDates()
	flight, avoided := readFlight(c.ts, today)
	if avoided != nil && flight.IsZero() {
		return []Change{{Op: Unclear}}
	}
	c.takeCues()
	group := c.group(0, len(c.ts))
	halves := c.has("half") && (group.IsZero() || c.ts[c.at("half")].text != "half") // not "half to video"
	sign := btoi(c.has("more", "add", "double", "triple")) - btoi(c.has("less", "drop") || halves)
	if c.has("less") && c.has("more") {
		sign = -1 // "cut it a bit more"
	}
	if at := c.sizeAt - 1; sign == 0 && at >= 0 && c.ts.glued(at+1) && !c.ts.glued(at) {
		sign = btoi(c.ts.text(at) == "+") - btoi(c.ts.text(at) == "-")
	}
	if sign == 0 && group.IsZero() && c.sizeAt >= 0 && c.find(c.sizeAt, "off", "out", "from") >= 0 && c.find(0, "take", "pull") >= 0 {
		sign = -1 // "take $10k off the total"
	}
	change := Change{Group: group, Size: size}
	switch {
	case c.has("frequency"):
		change = Change{Op: Capping}
	case c.has("viewability") && !c.has("price"):
		change = Change{Op: Standard, Size: size, Metric: "viewability"}
	case c.has("completion_rate") && !c.has("price"):
		change = Change{Op: Standard, Size: size, Metric: "completion_rate"}
	case c.has("not") && c.has("more", "less", "drop", "change", "shift") && !c.has("cap", "cheaper") &&
		c.at("not") < c.at("more", "less", "drop", "change", "shift") && !c.twiceNegated():
		change = c.keep(change)
	case c.has("drop") && c.has("cheaper") && size.IsZero():
		// "Drop CTV as it is too expensive" gives a reason, and "drop the cheapest" a choice that cannot be made here.
		if !group.IsZero() && c.ts.text(c.at("cheaper")) == "too" {
			change.Op = Drop
		}
	case (rate || c.has("price")) && !size.Amount.IsZero():
		// There is no least price to ask for.
		if c.has("floor") && !c.has("not", "drop", "less", "cheaper") || c.has("not", "drop") && c.find(0, "under", "below") >= 0 {
			return []Change{{Op: Unclear}}
		}
		change.Op = CapPrice
	case c.has("discount"), c.has("price") && size.Percent > 0:
		change.Op = Discount
	case c.has("cheaper") && size.IsZero(), c.has("price") && c.has("less"):
		change.Op = Cheaper
	case c.has("dearer") && group.IsZero():
		change.Op = Dearer
	case !flight.IsZero() && (c.has("drop") || size.Percent > 0 || !size.IsZero() && (sign != 0 || c.has("cap", "floor")) ||
		slices.ContainsFunc(group.Kinds, func(k Kind) bool { return len(k.Media) > 0 })):
		// Every line has the plan's dates, so "more video in March" cannot be done.
		change = Change{Op: Unclear}
	case !flight.IsZero() && c.has("combine"):
		return append(c.arrange(group, size), c.reschedule(flight, sign)...)
	case !flight.IsZero():
		return c.withBudget(c.reschedule(flight, sign), size)
	case c.has("even") && len(group.Kinds) > 1 && size.IsZero():
		return c.evenGroups()
	case c.has("even") && c.find(0, "channel", "channels") >= 0:
		change = Change{Op: Unclear}
	case c.has("these", "combine", "even", "rebalance") && (group.IsZero() || c.has("combine")):
		return c.arrange(group, size)
	case c.has("same channel"), c.has("other channel"):
		changes := []Change{{Op: OtherChannel}}
		if c.has("same channel") {
			changes[0].Op = SameChannel
		}
		if !group.IsZero() {
			changes = append(changes, Change{Op: Add, Group: group})
		}
		return changes
	case group.IsZero():
		return c.readTotal(size, sign)
	default:
		if change = c.readGroup(change, sign); change.Op != Unclear && change.Op != Keep && c.counts() {
			return []Change{change, {Op: Unclear}}
		}
	}
	return []Change{change}
}

// ratio reads "70/30 video to display": shares that sum to 100, and as many groups in the same order.
func (c *clause) ratio() (changes []Change) {
	at, sum := c.find(0, "/")-1, 0
	var shares []int
	for i := at; c.ts.is(i, number) && (i == at || c.ts.text(i-1) == "/"); i += 2 {
		shares, sum = append(shares, atoi(c.ts[i].text)), sum+atoi(c.ts[i].text)
	}
	if len(shares) < 2 || sum != 100 {
		return nil
	}
	c.takeCues()
	groups := c.groups()
	switch {
	case len(groups) == 0 && shares[0] == 50:
		return []Change{{Op: Even}}
	case len(groups) != len(shares):
		return []Change{{Op: Unclear}}
	}
	for i, g := range groups {
		changes = append(changes, Change{Op: Share, Group: g, Size: Size{Percent: int64(shares[i]) * 100}})
	}
	return changes
}

// groups reads a list of groups.
func (c *clause) groups() (groups []Group) {
	for from := 0; from < len(c.ts); {
		to := c.find(from, "to", "and", "vs", "versus", "/", ",")
		if to < 0 {
			to = len(c.ts)
		}
		if g := c.group(from, to); !g.IsZero() {
			groups = append(groups, g)
		}
		from = to + 1
	}
	return groups
}

// evenGroups reads "split evenly between video and display".
func (c *clause) evenGroups() (changes []Change) {
	groups := c.groups()
	if len(groups) < 2 {
		return []Change{{Op: Unclear}}
	}
	for _, g := range groups {
		changes = append(changes, Change{Op: Share, Group: g, Size: Size{Percent: Whole / int64(len(groups))}})
	}
	return changes
}

// keep reads what is to stay: some products, or their budget too.
func (c *clause) keep(change Change) Change {
	switch change.Op = Keep; {
	case !c.comparand().IsZero(), c.has("change") && c.has("drop"): // "no changes except more video"
		change.Op = Unclear
	case c.has("change", "shift", "same") || c.find(0, "same", "unchanged", "alone", "untouched") >= 0 || c.find(0, "as", "where") >= 0 && c.find(0, "is", "are") >= 0:
		change.Bound = Share
	case c.has("less"):
		change.Bound = Floor
	case c.has("more"):
		change.Bound = Cap
	}
	return change
}

// perPeriod reports whether the clause's sum is "a month" or the like, and so no total.
func (c *clause) perPeriod() bool {
	for i, t := range c.ts {
		if grammar.days[t.text+"*"] > 0 || i > 0 && c.ts[i-1].taken && slices.Contains([]string{"a", "per", "/"}, t.text) && grammar.days[c.ts.text(i+1)] > 0 {
			return true
		}
	}
	return false
}

// counts reports whether the clause asks for a number of products, as "add 3 more podcasts" does.
func (c *clause) counts() bool {
	for i := range c.ts {
		if n, next := c.ts.count(i); n > 1 && n < 10 && next < len(c.ts) && !c.has("these") && c.ts.text(i-1) != "the" &&
			(c.ts[next].text == "more" || c.v.namesMedium(c.ts, next)) {
			return true
		}
	}
	return false
}

// comparand returns the "display" of "more video than display".
func (c *clause) comparand() Group {
	if than := c.find(0, "than"); than >= 0 && !c.ts[than].taken {
		return c.group(than+1, len(c.ts))
	}
	return Group{}
}

// skipOldDates takes the "January" of "move it from January to March".
func (c *clause) skipOldDates() {
	from := c.find(0, "from")
	if old := c.ts.text(from + 1); from >= 0 && c.has("shift", "replace", "change") && c.ts.text(from+2) == "to" && (grammar.months[old] > 0 || grammar.periods[old] != "") {
		c.ts.take(from+1, from+2)
	}
}

// remarks reports whether a clause says something of its products, as "display underwhelms"
// does. Adding some could be the opposite of what is meant.
func (c *clause) remarks(g Group) bool {
	named := false
	for i, t := range c.ts {
		if named && (grammar.verb[t.text] || t.text == "first" || t.text == "last") {
			return true
		}
		named = named || c.v.namesMedium(c.ts, i)
	}
	return slices.ContainsFunc(g.Kinds, func(k Kind) bool { return len(k.Unknown) > 0 && len(k.Media) > 0 })
}

func (c *clause) reschedule(f Flight, sign int) []Change {
	lengthOnly := f.Start.IsZero() && f.End.IsZero()
	switch {
	case lengthOnly && c.has("later", "earlier"):
		return []Change{{Op: Delay, Flight: f, Sign: btoi(c.has("later")) - btoi(c.has("earlier"))}}
	case lengthOnly && c.find(0, "to") < 0:
		return []Change{{Op: Reschedule, Flight: f, Sign: sign}}
	case sign != 0 && !lengthOnly && c.find(0, "to") >= 0 && c.find(0, "from") < 0:
		// "Extend to 15 May" moves the end.
		if f.End.IsZero() {
			f.End = f.Start
		}
		f.Start = time.Time{}
	}
	return []Change{{Op: Reschedule, Flight: f}}
}

func (c *clause) withBudget(changes []Change, size Size) []Change {
	if !size.Amount.IsZero() {
		changes = append(changes, Change{Op: SetBudget, Size: size})
	}
	return changes
}

// arrange reads the clauses about which products make the plan, and in what balance.
func (c *clause) arrange(group Group, size Size) (changes []Change) {
	switch {
	case c.has("combine"):
		if changes = append(changes, Change{Op: Combine}); !group.IsZero() {
			changes = append(changes, Change{Op: Add, Group: group})
		}
	case c.has("these") && c.has("add"):
		changes = append(changes, Change{Op: AddThese})
	case c.has("these") && c.has("same", "more"):
		changes = append(changes, Change{Op: More})
	case c.has("these") && c.has("only", "rebalance", "even", "shift"):
		changes = append(changes, Change{Op: These})
	case c.has("these") && c.has("drop", "not", "less", "replace"):
		changes = append(changes, Change{Op: Unclear})
	}
	if c.has("even") || c.has("rebalance") && !c.has("these") {
		changes = append(changes, Change{Op: Even})
	}
	return c.withBudget(changes, size)
}

// readTotal reads a clause that names no products.
func (c *clause) readTotal(size Size, sign int) []Change {
	change := Change{Size: size}
	absolute := !size.Amount.IsZero() && (sign == 0 || c.leadsSize("to"))
	switch {
	case size.Percent > 0 && !c.has("budget") && c.find(0, "flight", "duration", "length", "shorter", "longer", "shorten", "extend", "impressions", "reach", "clicks") >= 0:
		// The percentage is not of money.
	case size.Percent > 0 && c.has("cap", "each") && !c.has("more", "less"):
		change.Op = Cap
	case !size.Amount.IsZero() && c.has("cap") && !c.leadsSize("to"):
		change.Op = CapBudget
	case absolute:
		if change.Op = SetBudget; c.has("floor") {
			change.Bound = map[bool]Op{false: Floor, true: Cap}[c.has("not")]
		}
	case size.Percent > 0 && c.leadsSize("to") && sign < 0:
		change.Op, change.Sign, change.Size.Percent = SetBudget, -1, max(Whole-size.Percent, 1)
	case sign != 0 && (!size.IsZero() || c.has("budget")):
		change.Op, change.Sign = SetBudget, sign
	case c.has("more", "add") && c.has("products", "same"), c.has("more") && c.ts.text(len(c.ts)-1) == "more":
		change.Op = More
	case c.has("less") && c.has("products"):
		change.Op = Less
	case c.has("pleasantry", "keep", "same") && !c.has("not", "drop", "shift", "replace", "more", "less", "cap", "floor") && size.IsZero():
		return nil
	case len(c.cues) == 0 && size.IsZero() && len(c.ts) <= 1 && grammar.stop[c.ts.text(0)]:
		return nil
	}
	return []Change{change}
}

// readGroup reads a clause that names some products.
func (c *clause) readGroup(change Change, sign int) Change {
	everything := Size{Percent: Whole, Relative: true}
	sized := !change.Size.IsZero()
	if c.has("instead") {
		at := c.at("instead")
		change.To, change.Group = c.group(0, at), c.group(at, len(c.ts))
		if comma := c.find(at, ","); change.To.IsZero() && comma >= 0 {
			change.Group, change.To = c.group(at, comma), c.group(comma, len(c.ts))
		}
		if !sized && !c.has("more") {
			change.Size = everything
		}
		return change.asShift()
	}
	if c.has("replace") {
		at := c.find(0, "with", "for", "to", "by")
		if at < 0 && c.ts.text(c.at("replace")+1) != "out" {
			return Change{Op: Unclear}
		} else if at < 0 {
			at = len(c.ts)
		}
		if change.Group, change.To = c.group(0, at), c.group(at, len(c.ts)); !sized && c.find(0, "some") < 0 {
			change.Size = everything
		}
		return change.asShift()
	}
	if zero := c.find(0, "0", "zero"); zero >= 0 && !sized && !c.has("not", "floor") {
		change.Op = Drop
		return change
	}
	if from, to, ok := c.ends(); ok && (c.has("shift") && !c.has("cap", "floor") || !from.IsZero() && !to.IsZero() && c.find(0, "from") >= 0) {
		if from.IsZero() && sized && c.find(0, "put", "give", "allocate") >= 0 && sign == 0 && c.find(0, "another") < 0 {
			return Change{Op: Share, Group: to, Size: Size{Percent: change.Size.Percent, Amount: change.Size.Amount, Currency: change.Size.Currency}}
		}
		change.Group, change.To = from, to
		if !sized && (c.has("all") || !from.IsZero() && c.find(0, "from", "some", "more", "away") < 0) {
			change.Size = everything // "reallocate the native budget to video"
		}
		return change.asShift()
	}
	if c.has("less") && c.has("all") && !sized {
		change.Op = Drop
		return change
	}
	if !c.has("points") && change.Size.Percent > 0 && sign != 0 && !c.leadsSize("to") && !c.has("cap", "floor", "add") {
		change.Size.Relative = true
	}
	switch {
	case sized && (c.has("cap") || c.has("floor") && c.has("not")):
		change.Op = Cap
	case sized && c.has("floor"):
		change.Op = Floor
	case sized && (sign == 0 || c.leadsSize("to", "at", "with")):
		change.Op, change.Size.Relative = Share, false
	case c.twiceNegated() && !sized:
		change.Op = Only
	case c.has("drop", "not") && !sized:
		change.Op = Drop
	case sign < 0 || c.has("cap") && !c.has("only"):
		change.Op, change.To = Less, c.comparand()
	case c.has("only") || c.has("all") && !c.has("keep", "add"):
		change.Op = Only
	case c.has("more", "dearer", "shift") || sign > 0 && sized:
		change.Op, change.To = More, c.comparand()
	case c.has("keep") || c.has("pleasantry") && !c.has("add"):
		change = c.keep(change)
	case !c.has("add", "same") && c.remarks(change.Group):
		change.Op = Unclear
	default:
		change.Op = Add
	}
	return change
}

func (c Change) asShift() Change {
	switch c.Op = Shift; {
	case c.To.IsZero() && c.Size.Relative && c.Size.Percent == Whole:
		c.Op = Drop
	case c.To.IsZero():
		c.Op = Less
	case c.Group.IsZero() && c.Size.Percent >= Whole/2 && c.Size.Percent < Whole:
		// "Shift 60% to CTV" means that CTV ends with 60%; "shift 10% to CTV", that it gains 10%.
		c.Op, c.Group, c.To, c.Size.Relative = Floor, c.To, Group{}, false
	}
	return c
}
