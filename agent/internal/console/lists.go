package console

import (
	"github.com/avails/avails/curation"
)

// latest is the most entries that a list shows.
const latest = 200

func (v *visit) tasks() error {
	list, err := v.Tasks.Recent(v.r.Context(), latest)
	if err != nil {
		return err
	}
	return v.render("tasks", "Tasks", list)
}

func (v *visit) orders() error {
	list, err := v.Curation.Orders(v.r.Context(), curation.OrderFilter{Latest: latest})
	if err != nil {
		return err
	}
	return v.render("orders", "Orders", list)
}

func (v *visit) subscribers() error {
	list, err := v.Webhooks.Subscribers(v.r.Context())
	if err != nil {
		return err
	}
	return v.render("subscribers", "Subscribers", list)
}

func (v *visit) resume() error {
	form := v.r.PostFormValue
	if err := v.Webhooks.Resume(v.r.Context(), form("account"), form("principal"), form("subscriber")); err != nil {
		return err
	}
	return v.redirect("/console/subscribers")
}
