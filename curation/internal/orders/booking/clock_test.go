package booking_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/curation/internal/testing/replica"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// shop sells the product "a" to one buyer, on a clock that the test moves.
type shop struct {
	*replica.Replica
	t    *testing.T
	zone *time.Location
	now  time.Time
}

// reply is an answer, a refusal as its code and message, or a wait with the function that approves it.
type reply struct {
	e2e.Doc
	note    string
	approve func() reply
}

const (
	fullDay = `"seller":{"capacity_per_day":100000}`
	watched = `"seller":{"capacity_per_day":100000,"review":true}`
	daily   = `"pricing_model":"time","fixed_price":1000,"parameters":{"time_unit":"day"}`
	flat    = `"pricing_model":"flat_rate","fixed_price":5000`
)

func priced(terms string) string {
	return `"pricing_options":[{"pricing_option_id":"cpm","currency":"USD",` + terms + `}]`
}

// openShop starts at a time of the publisher's.
func openShop(t *testing.T, zone, now, members string) *shop {
	c, s := config.Default(), &shop{t: t}
	var err error
	s.zone, err = time.LoadLocation(zone)
	check.Must(t, err)
	c.Publisher.TimeZone.Location = s.zone
	s.set(now)
	s.Replica = replica.Open(t, storetest.Redis(t), &s.now, &c)
	replica.Stock(t, s.Replica, e2e.Product("a", members))
	return s
}

func (s *shop) set(now string) {
	var err error
	s.now, err = time.ParseInLocation("2006-01-02 15:04", now, s.zone)
	check.Must(s.t, err)
}

func (s *shop) run(w curation.Work, do func(*store.Tx, curation.Work) (curation.Answer, error)) reply {
	var answer curation.Answer
	err := s.DB.Update(s.t.Context(), func(tx *store.Tx) (err error) {
		answer, err = do(tx, w)
		return err
	})
	if check.Refusal(s.t, err) != "" {
		return reply{note: err.Error()}
	}
	if answer.Review == nil {
		return reply{Doc: e2e.Parse(string(answer.Body)), note: answer.Note}
	}
	w.Memo, w.Approved = answer.Memo, true
	return reply{note: "waits: " + strings.Join(answer.Review.Reasons, "; "), approve: func() reply { return s.run(w, do) }}
}

func (s *shop) start(do func(*store.Tx, curation.Work) (curation.Answer, error)) reply {
	return s.run(curation.Work{Buyer: curation.Buyer{Principal: "buyer"}, TaskID: adcp.NewID("task"), Started: s.now}, do)
}

func (s *shop) create(members string) reply {
	var r adcp.CreateMediaBuy
	check.Must(s.t, json.Unmarshal([]byte(`{"brand":{"domain":"b.example"},`+members+`}`), &r))
	return s.start(func(tx *store.Tx, w curation.Work) (curation.Answer, error) { return s.CreateOrder(tx, w, &r) })
}

func (s *shop) order(budget int, start, end string) reply {
	const members = `"start_time":%q,"end_time":%q,"packages":[{"product_id":"a","pricing_option_id":"cpm","budget":%d}]`
	return s.create(fmt.Sprintf(members, start, end, budget))
}

// change sends an update, in which $P stands for the id of the order's first package.
func (s *shop) change(order reply, members string) reply {
	var r adcp.UpdateMediaBuy
	id := order.S("media_buy_id")
	check.Must(s.t, json.Unmarshal([]byte(`{"media_buy_id":"`+id+`",`+strings.ReplaceAll(members, "$P", id+"_p1")+`}`), &r))
	return s.start(func(tx *store.Tx, w curation.Work) (curation.Answer, error) { return s.UpdateOrder(tx, w, &r) })
}

func budget(amount string) string { return `"packages":[{"package_id":"$P","budget":` + amount + `}]` }

func (s *shop) finalize(budget int, first, last string) reply {
	curate := func(request string) reply {
		r := replica.Request(s.t, request)
		return s.start(func(tx *store.Tx, w curation.Work) (curation.Answer, error) { return s.Curate(tx, w, r) })
	}
	id := curate(fmt.Sprintf(`{"brief":"display banners, $%d","filters":{"start_date":%q,"end_date":%q}}`, budget, first, last)).
		S("proposals.0.proposal_id")
	return curate(`{"buying_mode":"refine","refine":[{"scope":"proposal","action":"finalize","proposal_id":"` + id + `"}]}`)
}

// book orders a hold as its insertion order is written.
func (s *shop) book(held reply) reply {
	io := held.At("proposals.0.insertion_order")
	return s.create(fmt.Sprintf(`"proposal_id":%q,"total_budget":%s,"start_time":%q,"end_time":%q,"io_acceptance":{"io_id":%q}`,
		held.S("proposals.0.proposal_id"), io.S("terms.total_budget"), io.S("terms.flight_start"), io.S("terms.flight_end"), io.S("io_id")))
}

// expect checks an answer's total budget, and a part of its note.
func (s *shop) expect(r reply, total, note string) reply {
	s.t.Helper()
	if r.S("total_budget") != total || !strings.Contains(r.note, note) {
		s.t.Fatalf("got a budget of %q and %q, want %q and %q", r.S("total_budget"), r.note, total, note)
	}
	return r
}

// sold returns the impressions that are booked of today and the days after it.
func (s *shop) sold(days int) (each []int64) {
	calendar, err := s.Calendar("a", s.Today(), days)
	check.Must(s.t, err)
	for _, day := range calendar.Days {
		each = append(each, day.Sold)
	}
	return each
}

func TestWhatWasHeldOrReservedGoesThroughAfterMidnight(t *testing.T) {
	const lowered, end = "lowered to what the hours that are left can deliver", "2037-03-06T00:00:00Z"
	for name, c := range map[string]struct {
		members string
		before  func(s *shop) (after func() reply)
	}{
		"a hold": {fullDay, func(s *shop) func() reply {
			held := s.finalize(5000, "2037-03-01", "2037-03-05")
			return func() reply { return s.expect(s.book(held), "4000", lowered) }
		}},
		"a finalize that waits": {watched, func(s *shop) func() reply {
			waiting := s.finalize(5000, "2037-03-01", "2037-03-05")
			return func() reply { return s.expect(s.book(s.expect(waiting.approve(), "", lowered)), "4000", "") }
		}},
		"an order that waits": {watched, func(s *shop) func() reply {
			waiting := s.order(5000, "asap", end)
			return func() reply { return s.expect(waiting.approve(), "4000", lowered) }
		}},
		"a raise that waits": {watched, func(s *shop) func() reply {
			waiting := s.change(s.order(425, "asap", end).approve(), budget("4250"))
			return func() reply { return s.expect(waiting.approve(), "4025", lowered) }
		}},
	} {
		t.Run(name, func(t *testing.T) {
			s := openShop(t, "UTC", "2037-03-01 18:00", c.members)
			after := c.before(s)
			s.set("2037-03-02 00:00")
			after()
			check.Equal(t, "sold", s.sold(5), []int64{100_000, 100_000, 100_000, 100_000, 0})
		})
	}
}

func TestALateHoldKeepsItsBudgetWhileThereIsRoom(t *testing.T) {
	s := openShop(t, "UTC", "2037-03-01 18:00", fullDay)
	held := s.finalize(1000, "2037-03-01", "2037-03-05")
	s.set("2037-03-02 00:00")
	s.expect(s.book(held), "1000", "")
	check.Equal(t, "sold", s.sold(1), []int64{25_000})
}

func TestAFlightIsSoldNoMoreThanItsHoursDeliver(t *testing.T) {
	s := openShop(t, "UTC", "2037-03-01 18:00", fullDay)
	s.expect(s.order(2000, "2037-03-09T23:59:00Z", "2037-03-10T00:01:00Z"), "", "PRODUCT_UNAVAILABLE")
	s.expect(s.order(500, "2037-03-09T12:00:00Z", "2037-03-10T00:00:00Z"), "500", "")
	s.expect(s.order(1, "2037-03-09T13:00:00Z", "2037-03-09T14:00:00Z"), "", "PRODUCT_UNAVAILABLE")
	s.expect(s.order(2000, "2037-03-20T00:00:00Z", "2037-03-21T23:59:59Z"), "2000", "")
	running := s.expect(s.order(2000, "asap", "2037-03-03T00:00:00Z"), "1250", "lowered")
	s.set("2037-03-02 23:00")
	s.expect(s.change(running, budget("1251")), "", "PRODUCT_UNAVAILABLE")
}

func TestARaiseMidFlightFallsOnTheDaysThatAreLeft(t *testing.T) {
	s := openShop(t, "UTC", "2036-12-20 12:00", fullDay)
	order := s.order(1000, "2037-01-01T00:00:00Z", "2037-01-11T00:00:00Z")
	s.set("2037-01-09 00:00")
	s.change(order, budget("2000"))
	check.Equal(t, "after a raise", s.sold(2), []int64{60_000, 60_000})
	s.set("2037-01-10 00:00")
	s.change(order, budget("1500"))
	check.Equal(t, "after a cut", s.sold(1), []int64{10_000})
}

func TestAPriceByTimeIsNotChargedTwice(t *testing.T) {
	s := openShop(t, "America/Santiago", "2037-03-01 18:00", priced(daily))
	s.expect(s.order(5000, "2037-03-10T00:00:00Z", "2037-03-11T00:00:00Z"), "", "in America/Santiago")
	s.expect(s.order(5000, "2037-03-10T00:00:00-03:00", "2037-03-11T00:00:00-03:00"), "1000", "")
	running := s.expect(s.order(5000, "asap", "2037-03-03T00:00:00-03:00"), "2000", "")
	s.expect(s.change(running, `"end_time":"2037-03-04T00:00:00-03:00",`+budget("5000")), "3000", "")

	replica.Stock(t, s.Replica, e2e.Product("a", priced(strings.Replace(daily, `"day"`, `"month"`, 1))))
	s.expect(s.order(5000, "2037-07-01T00:00:00Z", "2037-08-01T00:00:00Z"), "", "INVALID_REQUEST")
	s.expect(s.order(5000, "2037-07-01T00:00:00-04:00", "2037-08-01T00:00:00-04:00"), "1000", "")
	s.expect(s.order(5000, "2037-09-01T00:00:00Z", "2037-09-20T00:00:00Z"), "1000", "")
}

func TestADayWithoutAMidnightIsBookedAsSigned(t *testing.T) {
	s := openShop(t, "America/Santiago", "2027-08-20 12:00", priced(daily))
	held := s.finalize(3000, "2027-09-05", "2027-09-07")
	check.Equal(t, "the start", held.S("proposals.0.insertion_order.terms.flight_start"), "2027-09-05T01:00:00-03:00")
	check.Equal(t, "the zone", held.S("proposals.0.ext.avails.time_zone"), "America/Santiago")
	s.expect(s.book(held), "3000", "")
}

func TestABudgetNeverGoesUnderWhatHasRun(t *testing.T) {
	s := openShop(t, "UTC", "2037-03-01 23:58", "")
	order := s.order(60_000, "asap", "2037-03-31T00:00:00Z")
	s.set("2037-03-02 00:00")
	s.expect(s.change(order, budget("0.01")), "", "already spent USD 2,000")
	s.expect(s.change(order, budget("31000")), "31000", "")
	s.set("2037-03-12 00:00")
	s.expect(s.change(order, budget("11999")), "", "already spent USD 12,000")
	s.expect(s.change(order, `"canceled":true`), "12000", "The days that ran cost USD 12,000")

	replica.Stock(t, s.Replica, e2e.Product("a", priced(flat)))
	takeover := s.order(5000, "2037-03-13T00:00:00Z", "2037-03-23T00:00:00Z")
	s.set("2037-03-15 09:00")
	s.expect(s.change(takeover, `"canceled":true`), "1500", "")
}

func TestGivingUpBudgetWithoutNoticeCostsTheFee(t *testing.T) {
	const half, cancel = `"type":"percent_remaining","rate":0.5`, `"canceled":true`
	const away = `"start_time":"2037-06-01T00:00:00Z","end_time":"2037-07-31T00:00:00Z"`
	for name, c := range map[string]struct {
		fee, now string
		changes  []string
		owed     string
	}{
		"with notice":             {half, "03-01", []string{cancel}, ""},
		"a day short of it":       {half, "03-03", []string{cancel}, "3000"},
		"a cut":                   {half, "03-20", []string{budget("100")}, "2950"},
		"a cut, then the rest":    {half, "03-20", []string{budget("100"), cancel}, "3000"},
		"the package alone":       {half, "03-20", []string{`"packages":[{"package_id":"$P","canceled":true}]`}, "3000"},
		"while it runs":           {half, "04-11", []string{cancel}, "2500"},
		"an end that gives it":    {half, "04-11", []string{`"end_time":"2037-05-11T00:00:00Z",` + budget("4000")}, ""},
		"moved away":              {half, "03-20", []string{away}, ""},
		"moved away and canceled": {half, "03-20", []string{away, cancel}, "3000"},
		"all of it":               {`"type":"full_commitment"`, "04-11", []string{cancel}, "5000"},
		"a fixed fee, once":       {`"type":"fixed_fee","amount":250`, "03-20", []string{budget("100"), cancel}, "250"},
		"no fee":                  {`"type":"none"`, "03-20", []string{cancel}, ""},
	} {
		policy := `"cancellation_policy":{"notice_period":{"interval":30,"unit":"days"},"cancellation_fee":{` + c.fee + `}}`
		s := openShop(t, "UTC", "2037-02-01 00:00", policy)
		last := s.order(6000, "2037-04-01T00:00:00Z", "2037-05-31T00:00:00Z")
		// The terms are those of the day of the order.
		replica.Stock(t, s.Replica, e2e.Product("a", ""))
		s.set("2037-" + c.now + " 00:00")
		for _, members := range c.changes {
			last = s.change(last, members)
		}
		if got := last.S("ext.avails.cancellation_fee"); got != c.owed || !last.Has("revision") {
			t.Errorf("%s: owes %q, want %q (%s)", name, got, c.owed, last.note)
		}
	}
}

func TestAReviewersDelayCostsTheBuyerNothing(t *testing.T) {
	s := openShop(t, "UTC", "2037-03-01 12:00", `"allowed_actions":[{"action":"cancel","modes":["requires_approval"]}],
		"cancellation_policy":{"notice_period":{"interval":30,"unit":"days"},"cancellation_fee":{"type":"full_commitment"}}`)
	cancellation := s.change(s.order(2000, "2037-04-01T00:00:00Z", "2037-04-11T00:00:00Z"), `"canceled":true`)
	replica.Stock(t, s.Replica, e2e.Product("a", watched))
	const line = `{"product_id":"a","pricing_option_id":"cpm","budget":`
	order := s.create(`"start_time":"asap","end_time":"2037-03-09T00:00:00Z","packages":[` +
		line + `100,"end_time":"2037-03-02T00:00:00Z"},` + line + `2000}]`)
	s.set("2037-03-03 12:00")
	check.Equal(t, "the fee", s.expect(cancellation.approve(), "0", "Canceled.").S("ext"), "")
	check.Equal(t, "canceled", s.expect(order.approve(), "2000", "Booked").Each("packages", "canceled"), []string{"true", ""})
}

func TestAnApprovalBooksOnlyWhatTheReviewerSaw(t *testing.T) {
	s := openShop(t, "UTC", "2037-03-01 12:00", fullDay+`,"exclusivity":"exclusive"`)
	order := s.order(30_000, "2037-07-01T00:00:00Z", "2037-07-31T00:00:00Z")
	longer := s.change(order, `"end_time":"2038-07-01T00:00:00Z"`)
	s.expect(s.change(order, `"end_time":"2037-07-02T00:00:00Z",`+budget("1000")), "1000", "")
	s.expect(longer.approve(), "", "CONFLICT")
}

func TestOrdersAreListedByTheStatusThatTheClockGivesThem(t *testing.T) {
	s := openShop(t, "UTC", "2037-03-01 00:00", "")
	var ids []string
	for day := 2; day < 9; day++ {
		s.now = s.now.Add(time.Second)
		ids = append(ids, s.order(10, fmt.Sprintf("2037-03-%02dT00:00:00Z", day), fmt.Sprintf("2037-03-%02dT00:00:00Z", day+3)).S("media_buy_id"))
	}
	s.change(reply{Doc: e2e.Parse(`{"media_buy_id":"` + ids[3] + `"}`)}, `"paused":true`)
	list := func(statuses string) (listed []string) {
		r := adcp.GetMediaBuys{OrderQuery: adcp.OrderQuery{StatusFilter: []byte(statuses)}}
		check.Must(t, json.Unmarshal([]byte(`{"max_results":2}`), &r.Pagination))
		for {
			body, err := s.ListOrders(t.Context(), curation.Buyer{Principal: "buyer"}, &r)
			check.Must(t, err)
			page := e2e.Parse(string(body))
			listed = append(listed, page.Each("media_buys", "media_buy_id")...)
			if r.Pagination.Cursor = page.S("pagination.cursor"); r.Pagination.Cursor == "" {
				check.Equal(t, "the count of "+statuses, page.S("pagination.total_count"), fmt.Sprint(len(listed)))
				return listed
			}
		}
	}
	check.Equal(t, "active at first", list(""), nil)
	s.set("2037-03-06 00:00")
	check.Equal(t, "active", list(""), []string{ids[4], ids[2]})
	check.Equal(t, "others", list(`["completed","paused","pending_start"]`), []string{ids[6], ids[5], ids[3], ids[1], ids[0]})
	s.set("2039-03-10 12:00")
	check.Equal(t, "two years on", list(`"completed"`), []string{ids[6]})
}
