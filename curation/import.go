package curation

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/ratecard"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// File is a rate card as it was uploaded.
type File struct {
	Name string
	Data []byte
}

// ImportOptions are the flags of avails import.
type ImportOptions struct {
	// Replace removes the products that the files do not have.
	Replace bool `json:"replace,omitzero"`
	DryRun  bool `json:"dry_run,omitzero"`
	// Columns maps a header to the field that it holds.
	Columns     map[string]string `json:"columns,omitempty"`
	DateOrder   string            `json:"date_order,omitempty"`
	DecimalMark string            `json:"decimal_mark,omitempty"`
	Encoding    string            `json:"encoding,omitempty"`
	Sheet       string            `json:"sheet,omitempty"`
	// Progress, if set, hears what is being done.
	Progress func(step string) `json:"-"`
}

// ImportReport says what an import did or would do. With any Problems it did nothing.
type ImportReport struct {
	Applied   bool     `json:"applied"`
	Added     []string `json:"added"`
	Changed   []string `json:"changed"`
	Repriced  []string `json:"repriced"`
	Removed   []string `json:"removed"`
	Unchanged int      `json:"unchanged"`

	UnusedColumns []string `json:"unused_columns,omitempty"`
	// Skipped are rows that were passed over for a good reason.
	Skipped  []string `json:"skipped,omitempty"`
	Problems []string `json:"problems,omitempty"`
	// Warnings are about products that are taken all the same.
	Warnings []string `json:"warnings,omitempty"`
}

// Import reads rate cards and stores them in one step, or not at all.
func (s *Service) Import(ctx context.Context, files []File, o ImportOptions) (*ImportReport, error) {
	if o.Progress == nil {
		o.Progress = func(string) {}
	}
	read, products := s.readCards(files, o)
	if len(read.Problems) > 0 {
		return &read, nil
	}
	o.Progress("comparing " + count(len(products), "product") + " with the inventory")
	var report ImportReport
	err := s.db.Update(ctx, func(tx *store.Tx) error {
		w, err := s.inventory.Begin(tx)
		if err != nil {
			return err
		}
		report = read
		edits := s.compare(w.Snapshot, products, o.Replace, &report)
		if o.DryRun {
			report.Problems, err = s.conflicts(tx, edits)
			return err
		}
		if len(edits) > 0 {
			o.Progress("storing " + count(len(edits), "change"))
		}
		report.Problems, err = s.write(tx, w, edits)
		return err
	})
	if len(report.Problems) > 0 {
		return &report, nil
	}
	report.Applied = err == nil && !o.DryRun
	return &report, err
}

func (s *Service) readCards(files []File, o ImportOptions) (report ImportReport, products []*product.Product) {
	origins := map[string]string{}
	for _, file := range files {
		card, err := ratecard.Read(file.Name, file.Data, ratecard.Options{
			Defaults: s.config.ProductDefaults, Columns: o.Columns, DateOrder: o.DateOrder, DecimalMark: o.DecimalMark,
			Encoding: o.Encoding, Sheet: o.Sheet, MaxBytes: int64(s.config.Limits.ImportBytes),
			Progress: func(done int) { o.Progress(fmt.Sprintf("%s: read %s", file.Name, count(done, "product"))) },
		})
		if err != nil {
			report.Problems = append(report.Problems, inFile(file.Name, err.Error()))
			continue
		}
		for _, problem := range card.Problems {
			report.Problems = append(report.Problems, inFile(file.Name, problem.String()))
		}
		for _, skipped := range card.Skipped {
			report.Skipped = append(report.Skipped, inFile(file.Name, skipped.String()))
		}
		report.UnusedColumns = append(report.UnusedColumns, card.UnusedColumns...)
		for _, p := range card.Products {
			if first, twice := origins[p.ID]; twice {
				report.Problems = append(report.Problems, fmt.Sprintf("%s: product %s is also in %s", file.Name, p.ID, first))
			}
			origins[p.ID], products = file.Name, append(products, p)
		}
	}
	if len(products) == 0 && len(report.Problems) == 0 {
		report.Problems = []string{"the files hold no product"}
	}
	report.Warnings = formatWarnings(products)
	return report, products
}

func inFile(name, message string) string {
	if strings.HasPrefix(message, name) {
		return message
	}
	return name + ": " + message
}

func (s *Service) compare(stored *inventory.Snapshot, products []*product.Product, replace bool, report *ImportReport) (edits []inventory.Edit) {
	given := make(map[string]bool, len(products))
	report.Skipped = slices.Clone(report.Skipped)
	for _, p := range products {
		before := stored.Stored(p.ID)
		switch given[p.ID] = true; {
		case p.Expired(s.now()) && before == nil:
			report.Skipped = append(report.Skipped, "product "+p.ID+" has expired")
		case p.Expired(s.now()):
			report.Removed, edits = append(report.Removed, p.ID), append(edits, inventory.Edit{ID: p.ID, Before: before, Reason: "expired"})
		case before == nil:
			report.Added, edits = append(report.Added, p.ID), append(edits, inventory.Edit{ID: p.ID, After: p})
		case before.Document() == p.Document():
			report.Unchanged++
		default:
			change := product.Diff(before, p)
			if change.None() {
				report.Unchanged++
				continue
			}
			if edits = append(edits, inventory.Edit{ID: p.ID, Before: before, After: p}); change.Priced {
				report.Repriced = append(report.Repriced, p.ID)
			}
			if len(change.Fields) > 0 || change.Seller {
				report.Changed = append(report.Changed, p.ID)
			}
		}
	}
	for _, p := range stored.Products {
		if replace && !given[p.ID] {
			report.Removed, edits = append(report.Removed, p.ID), append(edits, inventory.Edit{ID: p.ID, Before: p, Reason: "withdrawn"})
		}
	}
	return edits
}

// Export writes every product, private keys included, in a form that Import reads back.
func (s *Service) Export(ctx context.Context, w io.Writer, format string) error {
	if !slices.Contains(ratecard.Formats, format) {
		return adcp.Invalid("format", "format must be one of %s", strings.Join(ratecard.Formats, ", "))
	}
	if err := s.inventory.Sync(ctx); err != nil {
		return err
	}
	return ratecard.Write(w, format, s.inventory.Get().Products)
}

// NeverStocked reports whether the store has never held a product.
func (s *Service) NeverStocked() bool {
	_, at := s.inventory.At()
	return at.Revision == 0
}
