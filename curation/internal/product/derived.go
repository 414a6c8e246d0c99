package product

import (
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/avails/avails/curation/internal/creative"
	"github.com/avails/avails/internal/shape"
)

// derived is the format_options that buyers see on a product that declares none. It is
// never stored, so an export is what was imported, and an edit leaves nothing stale.
type derived struct {
	// array is the options as JSON.
	array   string
	options []FormatOption
	// assumed are the options whose kind comes from the product's channels.
	assumed []FormatOption
}

type derivation struct {
	formatIDs string
	setting   creative.Setting
}

// derivations lets thousands of products share the few lists of formats that a publisher has.
var derivations, _ = lru.New[derivation, *derived](2048)

func derive(formatIDs shape.Value, setting creative.Setting) *derived {
	if d, known := derivations.Get(derivation{formatIDs.Raw(), setting}); known {
		return d
	}
	options := setting.Options(shape.Collect(formatIDs, func(v shape.Value) creative.Format {
		return creative.Format{FormatID: readFormatID(v), JSON: jsontext.Value(v.Raw())}
	}))
	array, _ := json.Marshal(options) // strings, counts and JSON that was checked
	d := &derived{array: string(array)}
	d.options = shape.Collect(shape.ParseValid(d.array), readFormatOption)
	for i, o := range options {
		if o.Assumed {
			d.assumed = append(d.assumed, d.options[i])
		}
	}
	// A slice of the document would keep all of it alive.
	derivations.Add(derivation{strings.Clone(formatIDs.Raw()), setting}, d)
	return d
}

func (d *derived) equal(other *derived) bool {
	if d == other || d == nil || other == nil {
		return d == other
	}
	return sameValue(shape.ParseValid(d.array), shape.ParseValid(other.array))
}

// DerivesFormats reports whether the product's format_options are worked out from its format_ids.
func (p *Product) DerivesFormats() bool { return p.derived != nil }

// ServedFormats returns the format options that a buyer sees, declared or derived.
func (p *Product) ServedFormats() []FormatOption {
	if p.DerivesFormats() {
		return p.derived.options
	}
	return p.FormatOptions
}

// AssumedFormats returns the derived options whose format ids name no kind.
func (p *Product) AssumedFormats() []FormatOption {
	if !p.DerivesFormats() {
		return nil
	}
	return p.derived.assumed
}

// OffersFormatOption reports whether a buyer may order by an option's id.
func (p *Product) OffersFormatOption(id string) bool {
	if slices.ContainsFunc(p.ServedFormats(), func(o FormatOption) bool { return o.ID == id }) {
		return true
	}
	for _, format := range p.FormatIDs {
		if creative.IsAlias(id, format) {
			return true
		}
	}
	return false
}
