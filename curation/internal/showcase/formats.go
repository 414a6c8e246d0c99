package showcase

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/store"
)

// format is what a product's format id says. The agent that the id names has the full definition.
type format struct {
	ID      adcp.FormatID `json:"format_id"`
	Name    string        `json:"name"`
	Renders []render      `json:"renders,omitempty"`

	kind string
}

type render struct {
	Role string `json:"role"`
	Size struct {
		Width  int `json:"width"`
		Height int `json:"height"`
	} `json:"dimensions"`
}

// assetTypes are the assets that each kind of format takes.
var assetTypes = map[string][]string{
	"image": {"image"}, "html5": {"html"}, "display_tag": {"html", "javascript"}, "native_in_feed": {"image", "text"},
	"video_hosted": {"video"}, "video_vast": {"vast"}, "audio_hosted": {"audio"}, "audio_daast": {"daast"},
}

func describeFormat(id adcp.FormatID, name string) format {
	f := format{ID: id, Name: cmp.Or(name, strings.ReplaceAll(id.ID, "_", " "))}
	primary := render{Role: "primary"}
	f.kind, primary.Size.Width, primary.Size.Height = filter.DescribeFormat(id)
	if primary.Size.Width > 0 {
		f.Renders = []render{primary}
	}
	return f
}

func (f format) passes(r *adcp.ListFormats) bool {
	// No format here is responsive, or states any of these.
	unstated := len(r.WCAG) + len(r.Positions) + len(r.Persistence) + len(r.Inputs) + len(r.Outputs)
	if unstated > 0 || r.Responsive != nil && *r.Responsive {
		return false
	}
	if r.FormatIDs != nil && !slices.ContainsFunc(r.FormatIDs, f.namedBy) {
		return false
	}
	for _, asset := range r.AssetTypes {
		if !slices.Contains(assetTypes[f.kind], asset) {
			return false
		}
	}
	var primary render
	if f.Renders != nil {
		primary = f.Renders[0]
	}
	fits := within(primary.Size.Width, r.MinWidth, r.MaxWidth) && within(primary.Size.Height, r.MinHeight, r.MaxHeight)
	return fits && strings.Contains(strings.ToLower(f.Name+" "+f.ID.ID), strings.ToLower(r.Name))
}

// namedBy ignores a size or a length that either id leaves open.
func (f format) namedBy(id adcp.FormatID) bool {
	sameName := id.ID == f.ID.ID && adcp.AgentKey(id.AgentURL) == adcp.AgentKey(f.ID.AgentURL)
	sameSize := id.Width == 0 || f.ID.Width == 0 || id.Width == f.ID.Width && id.Height == f.ID.Height
	sameLength := id.DurationMS == 0 || f.ID.DurationMS == 0 || id.DurationMS == f.ID.DurationMS
	return sameName && sameSize && sameLength
}

// within reports whether a size, which is 0 when it is not known, keeps to the bounds that there are.
func within(size int, least, most *adcp.Int) bool {
	if least == nil && most == nil {
		return true
	}
	return size > 0 && (least == nil || size >= int(*least)) && (most == nil || size <= int(*most))
}

// Formats answers list_creative_formats with the formats of the products that the buyer may see.
func (g *Gallery) Formats(ctx context.Context, b accounts.Buyer, r *adcp.ListFormats) ([]byte, error) {
	view := g.view(b)
	names := formatsOf(view, r.Domain)
	if g.MoreFormats != nil {
		more, err := g.MoreFormats(ctx, b)
		if err != nil {
			return nil, err
		}
		maps.Copy(names, more)
	}
	var formats []format
	for id, name := range names {
		if f := describeFormat(id, name); f.passes(r) {
			formats = append(formats, f)
		}
	}
	asked := *r
	asked.Pagination = adcp.PageRequest{}
	list := cursor.List{Secret: view.Secret, Scope: store.Encode([]any{"formats", b, asked})}
	sortKey := func(f format) string { return f.ID.ID + store.Encode(f.ID) }
	formats, page, err := cursor.Page(list, r.Pagination, formats, sortKey, false)
	if err != nil {
		return nil, err
	}
	return []byte(store.Encode(struct {
		Formats []format  `json:"formats"`
		Source  string    `json:"source"`
		Page    adcp.Page `json:"pagination"`
	}{formats, "agent_derived", page})), nil
}

// formatsOf returns the formats of the visible products on a domain, or on any. None has a name of its own.
func formatsOf(view inventory.View, domain string) map[adcp.FormatID]string {
	names := map[adcp.FormatID]string{}
	for position := range roaring.Values(view.Visible) {
		p := view.Products[position]
		if domain != "" && !slices.Contains(p.PublisherDomains, domain) {
			continue
		}
		for _, id := range p.FormatIDs {
			names[id] = ""
		}
	}
	return names
}
