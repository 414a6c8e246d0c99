package admin

import (
	"bytes"
	"net/http"
	"net/url"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/inert"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

func (d Door) routeOrders(mux *http.ServeMux) {
	mux.Handle("GET /admin/orders", d.only(auth.Reviewer, d.orders))
	mux.Handle("GET /admin/orders/{id}", d.only(auth.Reviewer, func(w http.ResponseWriter, r *http.Request) error {
		order, err := d.Curation.Order(r.Context(), r.PathValue("id"))
		return sendJSON(w, order, err)
	}))
	mux.Handle("POST /admin/delivery", d.only(auth.Admin, d.delivery))
}

// orders answers in JSON, or with a format as a table of packages.
func (d Door) orders(w http.ResponseWriter, r *http.Request) error {
	query := r.URL.Query()
	filter, err := d.filterOf(query)
	if err != nil {
		return err
	}
	if !query.Has("format") {
		orders, err := d.Curation.Orders(r.Context(), filter)
		return sendJSON(w, orders, err)
	}
	var file bytes.Buffer
	err = d.Curation.ExportOrders(r.Context(), &file, query.Get("format"), filter)
	if err == nil {
		sendFile(w, file.Bytes())
	}
	return err
}

func (d Door) filterOf(query url.Values) (filter curation.OrderFilter, err error) {
	if status := query.Get("status"); status != "" {
		if fault := adcp.MediaBuyStatusShape.CheckValue(shape.ParseValid(store.Encode(status))); fault != nil {
			return filter, adcp.Refusal(fault.Under("status"))
		}
		filter.Status = status
	}
	if since := query.Get("since"); since != "" {
		if filter.Since, err = adcp.ParseTimeOrDay(since, d.Zone); err != nil {
			return filter, adcp.Invalid("since", "since must be a day such as 2027-03-01, or a time such as 2027-03-01T09:00:00Z")
		}
	}
	return filter, nil
}

func (d Door) delivery(w http.ResponseWriter, r *http.Request) error {
	var options curation.ImportOptions
	files, err := upload(r, d.ImportBytes, &options)
	if err != nil {
		return err
	}
	report, err := d.Curation.ReportDelivery(r.Context(), files, options)
	return sendJSON(w, report, err)
}

func sendJSON(w http.ResponseWriter, answer any, err error) error {
	if err == nil {
		door.WriteJSON(w, http.StatusOK, []byte(inert.JSON(store.Encode(answer))))
	}
	return err
}
