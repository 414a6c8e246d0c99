package ratecard

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// spelling is how one file writes its numbers and dates.
type spelling struct {
	numbers *table.Numbers
	dates   *table.Dates
}

// A kind is a sort of cell. read returns its value as JSON, or "" for none.
type kind struct {
	read    func(s spelling, cell string) (string, error)
	observe func(s spelling, cell string)
	// verbatim says that N/A is a value here, not a blank.
	verbatim bool
}

func plain(read func(cell string) (string, error)) kind {
	return kind{read: func(_ spelling, cell string) (string, error) { return read(cell) }}
}

func numeric(read func(n *table.Numbers, cell string) (string, error)) kind {
	return kind{
		read:    func(s spelling, cell string) (string, error) { return read(s.numbers, cell) },
		observe: func(s spelling, cell string) { s.numbers.Observe(cell) },
	}
}

func dated(read func(d *table.Dates, cell string) (string, error)) kind {
	return kind{
		read:    func(s spelling, cell string) (string, error) { return read(s.dates, cell) },
		observe: func(s spelling, cell string) { s.dates.Observe(cell) },
	}
}

func word(read func(string) (string, error)) kind {
	return plain(func(cell string) (string, error) {
		value, err := read(cell)
		return quote(value), err
	})
}

// listOf reads items parted by |, semicolons or line breaks, or else by commas.
func listOf(read func(item string) (string, error)) kind {
	return plain(func(cell string) (string, error) {
		separators := "|;\n"
		if !strings.ContainsAny(cell, separators) {
			separators = ","
		}
		var values []string
		for item := range strings.FieldsFuncSeq(cell, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
			item = table.Trim(item)
			if item == "" {
				continue
			}
			value, err := read(item)
			if err != nil {
				return "", err
			}
			if value != "" && !slices.Contains(values, value) {
				values = append(values, value)
			}
		}
		return arrayOf(values, quote), nil
	})
}

// plainSpaces undoes the no-break spaces of text copied from a web page.
func plainSpaces(text string) (string, error) { return strings.ReplaceAll(text, "\u00a0", " "), nil }

var (
	textCell  = kind{read: word(plainSpaces).read, verbatim: true}
	textsCell = listOf(plainSpaces)
	flagCell  = plain(vocabularies["flag"].read)

	countCell = numeric(func(n *table.Numbers, cell string) (string, error) {
		if strings.EqualFold(cell, "unlimited") {
			return "", nil
		}
		count, err := n.Count(cell)
		return strconv.FormatInt(count, 10), err
	})

	// moneyCell keeps the currency that was written with an amount: [12.5,"EUR"].
	moneyCell = numeric(func(n *table.Numbers, cell string) (string, error) {
		amount, err := n.Read(cell)
		if err == nil && (amount.Percent || amount.Value.IsNegative()) {
			err = fmt.Errorf("%q is not an amount of money", cell)
		}
		return array([]string{amount.Value.String(), quote(amount.Currency)}), err
	})

	rateCell = numeric(func(n *table.Numbers, cell string) (string, error) {
		rate, err := n.Read(cell)
		if err == nil && rate.Value.GreaterThan(decimal.NewFromInt(1)) {
			err = fmt.Errorf("%q is more than 1; write a share as 0.85 or 85%%", cell)
		}
		return rate.Value.String(), err
	})

	dateCell = dated(func(d *table.Dates, cell string) (string, error) {
		day, err := d.Read(cell)
		return quote(day.Format(time.DateOnly)), err
	})

	// expiryCell takes a time with its zone, or else a day, which runs to its end in UTC.
	expiryCell = dated(func(d *table.Dates, cell string) (string, error) {
		if _, err := time.Parse(time.RFC3339, cell); err == nil {
			return quote(cell), nil
		}
		day, err := d.Read(cell)
		return quote(day.Format(time.DateOnly) + "T23:59:59Z"), err
	})

	currencyCell = word(func(cell string) (string, error) {
		if code, known := table.Currency(cell); known {
			return code, nil
		}
		return "", fmt.Errorf("%q is not a currency; write its code, such as USD", shape.Clip(cell))
	})

	jsonCell = plain(func(cell string) (string, error) {
		if fault := shape.Object().Check([]byte(cell)); fault != nil {
			return "", errors.New("the cell " + fault.Message)
		}
		return cell, nil
	})
)

// matching reads items that a pattern describes, and rewrites them.
func matching(pattern, rewrite, what string) func(string) (string, error) {
	expression := regexp.MustCompile(pattern)
	return func(item string) (string, error) {
		if !expression.MatchString(item) {
			return "", fmt.Errorf("%q is not %s", shape.Clip(item), what)
		}
		return expression.ReplaceAllString(item, rewrite), nil
	}
}

var (
	readSize     = matching(`^(\d{1,5}) ?[xX×] ?(\d{1,5})(?i: ?px)?$`, "${1}x$2", "a size such as 300x250")
	readDuration = matching(`^:?0*([1-9]\d{0,3}) ?(?i:s|secs?|seconds?|")?$`, "$1", "a length such as 30s")
	readMetro    = matching(`^\d{3}$`, "$0", "a DMA code such as 501")
	readShortZIP = matching(`^\d{3,5}$`, "$0", "a ZIP code such as 10001")
	readHost     = matching(`^(?:https?://)?([a-z0-9-]+(?:\.[a-z0-9-]+)+)/?$`, "$1", "a domain such as news.example")
)

// readZIP puts back the leading zeros that a spreadsheet drops.
func readZIP(item string) (string, error) {
	code, err := readShortZIP(item)
	return strings.Repeat("0", max(5-len(code), 0)) + code, err
}

func readRegion(item string) (string, error) {
	code := strings.ToUpper(item)
	if adcp.RegionShape.Check([]byte(quote(code))) != nil {
		return "", fmt.Errorf("%q is not a region code such as US-NY", shape.Clip(item))
	}
	return code, nil
}

func readPlace(item string) (string, error) {
	if len(item) > 3 && item[2] == '-' {
		return readRegion(item)
	}
	return readCountry(item)
}

func readSizeOrFluid(item string) (string, error) {
	if strings.EqualFold(item, "fluid") || strings.EqualFold(item, "responsive") {
		return "", nil
	}
	size, err := readSize(item)
	if strings.HasPrefix(size, "0x") || size == "1x1" { // how ad servers say "no fixed size"
		return "", nil
	}
	return size, err
}
