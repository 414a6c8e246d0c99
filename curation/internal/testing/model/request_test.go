package model

import (
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/curation/internal/testing/replica"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/e2e"
)

type kind string

const (
	finalizing kind = "a finalize"
	ordering   kind = "an order"
	booking    kind = "a booking of a hold"
	changing   kind = "a change"
)

// request is a buyer's, from when it is sent until a reviewer has decided it.
type request struct {
	kind kind
	text string
	work curation.Work
	// about is the hold that it books, or the order that it changes.
	about *deal
	// deal returns what it would come to now, with the amounts as they were asked for. It is nil if that makes no sense.
	deal func() *deal
	// asSigned says that it books a hold as that is written.
	asSigned bool
	// excuses are the refusals, other than for want of room, that the model has found a reason for in this run.
	excuses []adcp.Code

	// The rest is of one that waits. It was shown to the reviewer, who has until the deadline.
	shown    *deal
	deadline time.Time
	reserved holding
	// promised says that it was reserved, and that neither the buyer nor the reviewer has changed the deal since.
	promised bool
}

func (r *request) excuse(codes ...adcp.Code) *deal {
	r.excuses = append(r.excuses, codes...)
	return nil
}

// order returns the one that the request changes, or nil.
func (r *request) order() *deal {
	if r.kind == changing {
		return r.about
	}
	return nil
}

func (w *world) call(r *request) (answer curation.Answer, err error) {
	if r.kind == finalizing {
		return replica.Curate(w.t, w.service, r.work, r.text)
	}
	var create adcp.CreateMediaBuy
	var update adcp.UpdateMediaBuy
	for _, into := range []any{&create, &update} {
		w.must(json.Unmarshal([]byte(r.text), into))
	}
	err = w.service.DB.Update(w.t.Context(), func(tx *store.Tx) (err error) {
		if r.kind == changing {
			answer, err = w.service.UpdateOrder(tx, r.work, &update)
		} else {
			answer, err = w.service.CreateOrder(tx, r.work, &create)
		}
		return err
	})
	return answer, err
}

// send runs a request, compares the answer with what the model expects, and notes what the buyer was told.
func (w *world) send(r *request) (accepted bool) {
	r.excuses = nil
	e := w.expect(r)
	answer, err := w.call(r)
	w.tell("%s by %s, approved %t: %s\n\t%s %v %v", r.kind, r.work.Principal, r.work.Approved, r.text, answer.Note, answer.Review, err)
	if refusal := adcp.AsError(err); refusal != nil {
		w.judgeRefusal(r, e, refusal.Code)
		return false
	}
	switch w.must(err); {
	case e.deal == nil:
		w.failf("it should have been refused, with one of %v", r.excuses)
	case e.fault != "":
		w.failf("it should have been refused: %s", e.where)
	case answer.Review != nil:
		w.wait(r, e, answer)
	default:
		w.judgeConsent(r, e)
		w.settle(r, e, answer)
	}
	return true
}

func (w *world) judgeRefusal(r *request, e expected, code adcp.Code) {
	switch {
	case slices.Contains(r.excuses, code):
		w.saw("refused as " + string(code))
	case r.promised || r.asSigned && !r.work.Approved:
		w.failf("what was held or reserved did not go through (%s)", e.where)
	case code != adcp.ProductUnavailable || e.deal == nil:
		w.failf("the model knows no reason for %s, and expects %v", code, r.excuses)
	case e.fault != "":
		w.saw("refused: a day is " + e.fault)
		if r.work.Approved && r.reserved.claims == nil {
			w.saw("what waited unreserved was sold meanwhile")
		}
	case r.work.Approved || len(w.reasons(r, e.deal).may) == 0 || w.fitsBeside(r, e.deal):
		w.failf("it was refused, and fits: %+v", e.deal.lines)
	}
}

// fitsBeside reports whether there is room for a reservation while the buyer keeps what it has.
func (w *world) fitsBeside(r *request, d *deal) bool {
	fault, _ := addUp(w.inventory, w.today(), append(w.holdings(nil), d.beyond(r.about))).firstFault()
	return fault == ""
}

func (w *world) judgeConsent(r *request, e expected) {
	if r.work.Approved {
		return
	}
	if must := w.reasons(r, e.deal).must; len(must) > 0 {
		w.failf("nobody was asked, despite %v", must)
	}
}

func (w *world) wait(r *request, e expected, answer curation.Answer) {
	why, reserved := w.reasons(r, e.deal), strings.Contains(answer.Note, "is reserved")
	switch {
	case r.work.Approved || r.asSigned || len(why.may) == 0:
		w.failf("it waits, and the model knows no reason")
	case reserved && slices.ContainsFunc(why.must, grasping):
		w.failf("inventory was reserved, despite %v", why.must)
	case !reserved && !slices.ContainsFunc(why.may, grasping):
		w.failf("nothing was reserved, though it is within the buyer's share and pays for its days")
	}
	if len(why.may) == 1 {
		w.saw("waits only for " + why.may[0])
	}
	r.work.Memo, r.shown, r.deadline, r.promised = answer.Memo, e.deal, answer.Review.Until, reserved
	if reserved {
		r.reserved = e.deal.beyond(r.about)
	}
	if r.about != nil {
		r.about.review = r
	}
	w.reviews = append(w.reviews, r)
}

// settle takes a deal that has gone through into the model.
func (w *world) settle(r *request, e expected, answer curation.Answer) {
	if said := strings.Contains(answer.Note, "was lowered"); said != e.cut {
		w.failf("the answer says that a budget was cut: %t; the model: %t, to %+v", said, e.cut, e.deal.lines)
	}
	d, reply, event := e.deal, e2e.Parse(string(answer.Body)), string(r.kind)
	if r.work.Approved {
		event += ", approved"
	}
	if w.saw(event); e.cut {
		w.saw(event + ", cut to its pace")
	}
	if (r.promised || r.asSigned) && w.dayOf(r.first().start) < w.today() && r.kind != changing {
		w.saw(event + ", after its first midnight")
	}
	switch r.kind {
	case finalizing:
		w.noteHold(d, reply.At("proposals.0"))
	case changing:
		w.checkOrder(d, r.about, reply)
		if waiting := d.review; waiting != nil && waiting != r {
			// The reservation is what the order lacked when it was made, and no more.
			waiting.promised, waiting.reserved.outdated = false, true
			if d.canceled {
				waiting.reserved = holding{}
			}
		}
		*r.about = *d
	default:
		d.id, d.review = reply.S("media_buy_id"), nil
		w.checkOrder(d, nil, reply)
		w.holds = slices.DeleteFunc(w.holds, func(hold *deal) bool { return hold == r.about })
		w.orders = append(w.orders, d)
	}
}

// first returns the deal as it was first held or reserved.
func (r *request) first() *deal {
	if r.shown != nil {
		return r.shown
	}
	return r.about
}
