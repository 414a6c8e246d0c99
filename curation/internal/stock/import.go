package stock

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/plan"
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
func (k *Keeper) Import(ctx context.Context, files []File, o ImportOptions) (*ImportReport, error) {
	if o.Progress == nil {
		o.Progress = func(string) {}
	}
	read, products := k.readCards(files, o)
	if len(read.Problems) > 0 {
		return &read, nil
	}
	o.Progress("comparing " + plan.Counted(len(products), "product") + " with the inventory")
	var report ImportReport
	err := k.change(ctx, func(tx *store.Tx, writer *inventory.Writer) (err error) {
		// Each attempt starts from what was read.
		report = read
		report.Skipped = slices.Clone(read.Skipped)
		edits := report.compare(writer.Snapshot, products, k.Clock.Now())
		if o.Replace {
			edits = append(edits, report.withdrawOthers(writer.Snapshot, products)...)
		}
		if o.DryRun {
			report.Problems, err = k.restock(tx, writer, edits, true)
			return err
		}
		if len(edits) > 0 {
			o.Progress("storing " + plan.Counted(len(edits), "change"))
		}
		report.Problems, err = k.Write(tx, writer, edits...)
		return err
	})
	if len(report.Problems) > 0 {
		return &report, nil
	}
	report.Applied = err == nil && !o.DryRun
	return &report, err
}

func (k *Keeper) readCards(files []File, o ImportOptions) (report ImportReport, products []*product.Product) {
	origins := map[string]string{}
	for _, file := range files {
		card, err := ratecard.Read(file.Name, file.Data, ratecard.Options{
			Defaults: k.Defaults, Columns: o.Columns, DateOrder: o.DateOrder, DecimalMark: o.DecimalMark,
			Encoding: o.Encoding, Sheet: o.Sheet, MaxBytes: int64(k.ImportBytes),
			Progress: func(done int) { o.Progress(file.Name + ": read " + plan.Counted(done, "product")) },
		})
		if err != nil {
			report.Problems = append(report.Problems, InFile(file, err.Error()))
			continue
		}
		for _, problem := range card.Problems {
			report.Problems = append(report.Problems, InFile(file, problem.String()))
		}
		for _, skipped := range card.Skipped {
			report.Skipped = append(report.Skipped, InFile(file, skipped.String()))
		}
		report.UnusedColumns = append(report.UnusedColumns, card.UnusedColumns...)
		for _, p := range card.Products {
			if first, twice := origins[p.ID]; twice {
				report.Problems = append(report.Problems, fmt.Sprintf("%s: product %s is also in %s", file.Name, p.ID, first))
			}
			origins[p.ID] = file.Name
		}
		products = append(products, card.Products...)
	}
	if len(products) == 0 && len(report.Problems) == 0 {
		report.Problems = []string{"the files hold no product"}
	}
	report.Warnings = formatWarnings(products)
	return report, products
}

// InFile leads a message with the name of the file that it is about.
func InFile(f File, message string) string {
	if strings.HasPrefix(message, f.Name) {
		return message
	}
	return f.Name + ": " + message
}

// compare returns the edits that give the inventory these products, and reports them.
func (r *ImportReport) compare(stored *inventory.Snapshot, products []*product.Product, now time.Time) (edits []inventory.Edit) {
	for _, p := range products {
		before := stored.Stored(p.ID)
		switch {
		case p.Expired(now) && before == nil:
			r.Skipped = append(r.Skipped, "product "+p.ID+" has expired")
		case p.Expired(now):
			r.Removed = append(r.Removed, p.ID)
			edits = append(edits, inventory.Edit{ID: p.ID, Before: before, Reason: reasonExpired})
		case before == nil:
			r.Added = append(r.Added, p.ID)
			edits = append(edits, inventory.Edit{ID: p.ID, After: p})
		case before.Document() == p.Document():
			r.Unchanged++
		default:
			change := product.Diff(before, p)
			if change.None() {
				r.Unchanged++
				continue
			}
			edits = append(edits, inventory.Edit{ID: p.ID, Before: before, After: p})
			if change.Priced {
				r.Repriced = append(r.Repriced, p.ID)
			}
			if len(change.Fields) > 0 || change.Seller {
				r.Changed = append(r.Changed, p.ID)
			}
		}
	}
	return edits
}

// withdrawOthers returns the edits that remove all but these products, and reports them.
func (r *ImportReport) withdrawOthers(stored *inventory.Snapshot, products []*product.Product) (edits []inventory.Edit) {
	given := make(map[string]bool, len(products))
	for _, p := range products {
		given[p.ID] = true
	}
	for _, p := range stored.Products {
		if !given[p.ID] {
			r.Removed = append(r.Removed, p.ID)
			edits = append(edits, inventory.Edit{ID: p.ID, Before: p, Reason: "withdrawn"})
		}
	}
	return edits
}

// Export writes every product, private keys included, in a form that Import reads back.
func (k *Keeper) Export(ctx context.Context, w io.Writer, format string) error {
	if !slices.Contains(ratecard.Formats, format) {
		return adcp.Invalid("format", "format must be one of %s", strings.Join(ratecard.Formats, ", "))
	}
	if err := k.Inventory.Sync(ctx); err != nil {
		return err
	}
	return ratecard.Write(w, format, k.Inventory.Get().Products)
}
