package admin

import (
	"bytes"
	"net/http"
	"time"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

func (d Door) routeOrders(mux *http.ServeMux) {
	mux.Handle("GET /admin/orders", d.only(auth.Reviewer, d.orders))
	mux.Handle("GET /admin/orders/{id}", d.only(auth.Reviewer, func(w http.ResponseWriter, r *http.Request) error {
		order, err := d.Skills.Curation.Order(r.Context(), r.PathValue("id"))
		return sendJSON(w, order, err)
	}))
	mux.Handle("POST /admin/delivery", d.only(auth.Admin, d.delivery))
}

// orders answers in JSON, or with a format as a table of packages.
func (d Door) orders(w http.ResponseWriter, r *http.Request) error {
	query := r.URL.Query()
	filter := curation.OrderFilter{Status: query.Get("status")}
	if fault := adcp.MediaBuyStatusShape.CheckValue(shape.ParseValid(store.Encode(filter.Status))); fault != nil && filter.Status != "" {
		return adcp.Refusal(fault.Under("status"))
	}
	if since := query.Get("since"); since != "" {
		var err error
		if filter.Since, err = time.Parse(time.RFC3339, since); err != nil {
			filter.Since, err = time.ParseInLocation(time.DateOnly, since, d.Skills.Config.Publisher.TimeZone.Location)
		}
		if err != nil {
			return adcp.Invalid("since", "since must be a day such as 2027-03-01, or a time such as 2027-03-01T09:00:00Z")
		}
	}
	if !query.Has("format") {
		orders, err := d.Skills.Curation.Orders(r.Context(), filter)
		return sendJSON(w, orders, err)
	}
	var file bytes.Buffer
	err := d.Skills.Curation.ExportOrders(r.Context(), &file, query.Get("format"), filter)
	if err == nil {
		sendFile(w, file.Bytes())
	}
	return err
}

func (d Door) delivery(w http.ResponseWriter, r *http.Request) error {
	var options curation.ImportOptions
	files, err := Upload(r, d.Skills.Config.Limits.ImportBytes, &options)
	if err != nil {
		return err
	}
	report, err := d.Skills.Curation.ReportDelivery(r.Context(), files, options)
	return sendJSON(w, report, err)
}

func sendJSON(w http.ResponseWriter, answer any, err error) error {
	if err == nil {
		door.WriteJSON(w, http.StatusOK, []byte(store.Encode(answer)))
	}
	return err
}
