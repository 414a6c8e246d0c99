package console

import (
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
)

const (
	shelfSize = 25
	shelfDays = 35
	monthForm = "2006-01"
)

func (v *visit) inventory() error {
	page := struct {
		Query                           string
		Stock                           []curation.Stock
		Total, From, To, Previous, Next int
	}{Query: v.r.FormValue("q")}
	if len(page.Query) > v.Limits.BriefBytes {
		return adcp.Invalid("q", "The search is too long.")
	}
	skip, _ := strconv.Atoi(v.r.FormValue("skip"))
	skip = max(skip, 0)
	page.Stock, page.Total = v.Curation.Shelf(page.Query, skip, shelfSize, shelfDays)
	page.From, page.To = skip+1, skip+len(page.Stock)
	page.Previous, page.Next = max(skip-shelfSize, 0), skip+shelfSize
	return v.render("inventory", "Inventory", page)
}

func (v *visit) calendar() (err error) {
	page := struct {
		curation.Stock
		Month, Today   time.Time
		Previous, Next string
	}{Today: v.Curation.Today()}
	page.Month, err = time.Parse(monthForm, v.r.FormValue("month"))
	if err != nil || page.Month.Year() < 2000 || page.Month.Year() > 9000 {
		page.Month = page.Today.AddDate(0, 0, 1-page.Today.Day())
	}
	page.Previous, page.Next = page.Month.AddDate(0, -1, 0).Format(monthForm), page.Month.AddDate(0, 1, 0).Format(monthForm)
	monday := page.Month.AddDate(0, 0, -(int(page.Month.Weekday())+6)%7)
	if page.Stock, err = v.Curation.Calendar(v.r.FormValue("id"), monday, 6*7); err != nil {
		return err
	}
	return v.render("calendar", page.Name, page)
}

// change is one kind of difference that an import makes.
type change struct {
	Name  string
	Count int
	// IDs are the first of them.
	IDs []string
}

func changeOf(name string, ids []string) change {
	return change{name, len(ids), ids[:min(len(ids), latest)]}
}

type importPage struct {
	*curation.ImportReport
	Changes []change
}

func (v *visit) importForm() error {
	if err := v.caller.Require(auth.Admin, "the rate card"); err != nil {
		return err
	}
	return v.render("import", "Rate card", importPage{})
}

func (v *visit) importFiles() error {
	if err := v.caller.Require(auth.Admin, "the rate card"); err != nil {
		return err
	}
	files, err := v.uploads()
	if err != nil {
		return err
	}
	form := v.r.PostFormValue
	options := curation.ImportOptions{
		DryRun: form("step") != "apply", Replace: form("replace") != "", Columns: map[string]string{},
		DateOrder: form("date_order"), DecimalMark: form("decimal_mark"), Sheet: form("sheet"), Encoding: form("encoding"),
	}
	for line := range strings.Lines(form("columns")) {
		if at := strings.LastIndex(line, "="); at >= 0 {
			options.Columns[strings.TrimSpace(line[:at])] = strings.TrimSpace(line[at+1:])
		} else if strings.TrimSpace(line) != "" {
			return adcp.Invalid("", "Each line of the column names must be written Header=field.")
		}
	}
	report, err := v.Curation.Import(v.r.Context(), files, options)
	if err != nil {
		return err
	}
	page := importPage{report, []change{
		changeOf("added", report.Added), changeOf("changed", report.Changed),
		changeOf("repriced", report.Repriced), changeOf("removed", report.Removed),
	}}
	return v.render("import", "Rate card", page)
}

func (v *visit) uploads() (files []curation.File, err error) {
	if v.r.MultipartForm == nil || len(v.r.MultipartForm.File["file"]) == 0 {
		return nil, adcp.Invalid("file", "Choose a file first.")
	}
	for _, header := range v.r.MultipartForm.File["file"] {
		file, err := header.Open()
		if err != nil {
			return nil, err
		}
		data, err := io.ReadAll(file)
		_ = file.Close()
		if err != nil {
			return nil, err
		}
		files = append(files, curation.File{Name: header.Filename, Data: data})
	}
	return files, nil
}
