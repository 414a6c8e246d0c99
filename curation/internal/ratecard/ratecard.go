// Package ratecard reads products from the files in which publishers keep them, and writes them back.
// It knows nothing of the inventory that they go into, or of the store.
package ratecard

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/inert"
)

// Options say how to read a file. The zero value detects all that can be.
type Options struct {
	// Defaults fill in spreadsheets. A JSON product must be whole.
	Defaults config.ProductDefaults
	// Columns maps a header to the field that it holds, or to "ignore".
	Columns map[string]string
	// DateOrder is dmy or mdy, and DecimalMark is point or comma.
	DateOrder, DecimalMark, Encoding, Sheet string
	// MaxBytes limits the file, and a workbook once unpacked. Zero is no limit.
	MaxBytes int64
	// Progress hears how many products are read, from the goroutine that called Read.
	Progress func(done int)
}

// Card is what a file holds. With any Problems, Products is not all of it.
type Card struct {
	Products      []*product.Product
	UnusedColumns []string
	Problems      []Problem
	// Skipped are the rows and sheets that were passed over for a good reason,
	// such as an inactive status. They stop no import, but show them.
	Skipped []Problem
}

// Problem is what is wrong with one row or product.
type Problem struct {
	Where   string `json:"where"`
	Message string `json:"message"`
}

func (p Problem) String() string { return p.Where + ": " + p.Message }

// Read reads JSON, JSON Lines, CSV, TSV or XLSX, which it tells apart by
// content. The error is for a file that cannot be read at all.
func Read(name string, data []byte, o Options) (*Card, error) {
	card, err := read(name, data, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return card, nil
}

func read(name string, data []byte, o Options) (*Card, error) {
	reading := table.Options{Encoding: o.Encoding, Sheet: o.Sheet, MaxBytes: o.MaxBytes}
	if err := reading.CheckSize(data); err != nil {
		return nil, err
	}
	if !table.IsWorkbook(data) {
		text, err := table.Decode(data, o.Encoding)
		if err != nil {
			return nil, err
		}
		if isJSON(name, text) {
			return readJSON(text, o)
		}
		// The text is decoded, and may have outgrown a limit that the file was within.
		data = text
		reading = table.Options{Encoding: "utf-8", Sheet: o.Sheet}
	}
	return readSheet(data, reading, o)
}

func isJSON(name string, text []byte) bool {
	text = bytes.TrimSpace(text)
	if rest, isArray := bytes.CutPrefix(text, []byte("[")); isArray {
		text = bytes.TrimSpace(rest) // a sheet's title may be [Draft]
	}
	byContent := bytes.HasPrefix(text, []byte("{")) || bytes.HasPrefix(text, []byte("]"))
	byName := strings.Contains(strings.ToLower(filepath.Ext(name)), "json")
	return byContent || byName
}

// An outcome is a product and where it stood, or why there is none.
type outcome struct {
	product  *product.Product
	where    string
	problems []Problem
}

// bytes is about how much an outcome holds.
func (o outcome) bytes() (sum int) {
	const record = 128
	if o.product != nil {
		sum = record + len(o.product.Document())
	}
	for _, p := range o.problems {
		sum += record + len(p.String())
	}
	return sum
}

// batchSize is the products between two reports of progress.
const batchSize = 2000

// gather makes count products on every core, and adds them in order.
func (c *Card) gather(count int, build func(i int) outcome, progress func(done int)) {
	first := make(map[string]string, count)
	outcomes := make([]outcome, min(count, batchSize))
	workers := runtime.GOMAXPROCS(0)
	for done := 0; done < count; {
		batch := outcomes[:min(count-done, batchSize)]
		var group sync.WaitGroup
		for worker := range workers {
			group.Go(func() {
				for i := worker; i < len(batch); i += workers {
					batch[i] = build(done + i)
				}
			})
		}
		group.Wait()
		for _, o := range batch {
			c.add(o, first)
		}
		done += len(batch)
		if progress != nil {
			progress(done)
		}
	}
}

// add takes in an outcome. First says where each id was first used.
func (c *Card) add(o outcome, first map[string]string) {
	c.Problems = append(c.Problems, o.problems...)
	if o.product == nil {
		return
	}
	if earlier, repeated := first[o.product.ID]; repeated {
		c.Problems = append(c.Problems, Problem{o.where, fmt.Sprintf("product_id %q is already used at %s", o.product.ID, earlier)})
		return
	}
	first[o.product.ID] = o.where
	c.Products = append(c.Products, o.product)
}

// Formats are the formats that Write knows.
var Formats = []string{"json", "jsonl", "csv", "tsv", "xlsx"}

// Write writes products, seller keys included, so that Read returns the same ones.
func Write(w io.Writer, format string, products []*product.Product) error {
	switch format {
	case "json":
		return writeJSON(w, products, "[\n", ",\n", "\n]\n")
	case "jsonl":
		return writeJSON(w, products, "", "\n", "\n")
	case "csv", "tsv", "xlsx":
		return table.Write(w, format, exportRows(products))
	}
	return fmt.Errorf("the format %q is unknown; use one of %s", format, strings.Join(Formats, ", "))
}

func writeJSON(w io.Writer, products []*product.Product, start, between, end string) error {
	out := bufio.NewWriter(w) // it keeps the first error for Flush
	_, _ = out.WriteString(start)
	for i, p := range products {
		if i > 0 {
			_, _ = out.WriteString(between)
		}
		_, _ = out.WriteString(inert.JSON(p.Document()))
	}
	_, _ = out.WriteString(end)
	return out.Flush()
}
