// Package scoring measures a seller's answers against a folder of graded briefs and asks. It sees only what a
// buyer is told, and knows nothing of how an answer is made.
package scoring

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The files of a folder. Only the first must be there.
const (
	briefsFile    = "briefs.json"
	asksFile      = "asks.json"
	inventoryFile = "inventory.json"
)

// Folder is a set of graded briefs and asks.
type Folder struct {
	Path   string
	Briefs []Brief
	Asks   []Ask
	// Inventory is the path of its products, or empty when it has none.
	Inventory string
}

// Read reads a folder, and reports each entry that cannot be scored.
func Read(path string) (*Folder, error) {
	if info, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("there is no folder %s", path)
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; name the folder that has %s", path, briefsFile)
	}
	f := &Folder{Path: path}
	var err error
	f.Briefs, err = readEntries[Brief](f.file(briefsFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s has no %s; docs/evaluating.md gives its format", path, briefsFile)
	}
	if err != nil {
		return nil, err
	}
	f.Asks, err = readEntries[Ask](f.file(asksFile))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if len(f.Briefs)+len(f.Asks) == 0 {
		return nil, fmt.Errorf("%s has no briefs", f.file(briefsFile))
	}
	if _, err := os.Stat(f.file(inventoryFile)); err == nil {
		f.Inventory = f.file(inventoryFile)
	}
	return f, nil
}

func (f *Folder) file(name string) string { return filepath.Join(f.Path, name) }

// Inventory gives the channels of each product that the buyer can see, by its id.
type Inventory map[string][]string

// Check reports each product that the folder names and the inventory lacks.
func (f *Folder) Check(inventory Inventory) error {
	var faults []string
	check := func(file, label, member string, ids []string) {
		for _, id := range ids {
			if _, known := inventory[id]; !known {
				const fault = "%s: %s: %s names the product %q, which is not in the inventory that this buyer sees"
				faults = append(faults, fmt.Sprintf(fault, f.file(file), label, member, id))
			}
		}
	}
	for i, b := range f.Briefs {
		check(briefsFile, labelOf(i, b.ID), "grades", slices.Sorted(maps.Keys(b.Grades)))
		check(briefsFile, labelOf(i, b.ID), "must_not", b.MustNot)
	}
	for i, a := range f.Asks {
		for _, e := range a.Expect {
			for _, group := range e.groups() {
				check(asksFile, labelOf(i, a.ID), "expect", group.IDs)
			}
		}
	}
	return joined(faults)
}

// joined makes one error of some faults, or nil of none.
func joined(faults []string) error {
	const most = 10
	if len(faults) == 0 {
		return nil
	}
	if len(faults) > most {
		faults = append(faults[:most:most], fmt.Sprintf("and %d more", len(faults)-most))
	}
	return errors.New(strings.Join(faults, "\n"))
}
