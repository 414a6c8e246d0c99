package curation

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/avails/avails/curation/internal/filter"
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
	f, main := format{ID: id, Name: cmp.Or(name, strings.ReplaceAll(id.ID, "_", " "))}, render{Role: "primary"}
	if f.kind, main.Size.Width, main.Size.Height = filter.DescribeFormat(id); main.Size.Width > 0 {
		f.Renders = []render{main}
	}
	return f
}

func (f format) passes(r *adcp.ListFormats) bool {
	within := func(n int, least, most *adcp.Int) bool {
		return least == nil && most == nil || n > 0 && (least == nil || n >= int(*least)) && (most == nil || n <= int(*most))
	}
	var main render
	if f.Renders != nil {
		main = f.Renders[0]
	}
	named := func(id adcp.FormatID) bool {
		return id.ID == f.ID.ID && adcp.AgentKey(id.AgentURL) == adcp.AgentKey(f.ID.AgentURL) &&
			(id.Width == 0 || f.ID.Width == 0 || id.Width == f.ID.Width && id.Height == f.ID.Height) &&
			(id.DurationMS == 0 || f.ID.DurationMS == 0 || id.DurationMS == f.ID.DurationMS)
	}
	return (r.FormatIDs == nil || slices.ContainsFunc(r.FormatIDs, named)) &&
		!slices.ContainsFunc(r.AssetTypes, func(asset string) bool { return !slices.Contains(assetTypes[f.kind], asset) }) &&
		within(main.Size.Width, r.MinWidth, r.MaxWidth) && within(main.Size.Height, r.MinHeight, r.MaxHeight) &&
		(r.Responsive == nil || !*r.Responsive) && strings.Contains(strings.ToLower(f.Name+" "+f.ID.ID), strings.ToLower(r.Name)) &&
		len(r.WCAG)+len(r.Positions)+len(r.Persistence)+len(r.Inputs)+len(r.Outputs) == 0
}

// Formats answers list_creative_formats with the formats of the products that the buyer may see.
func (s *Service) Formats(ctx context.Context, b Buyer, r *adcp.ListFormats) ([]byte, error) {
	names, err := s.seededFormats(ctx, b)
	if err != nil {
		return nil, err
	}
	view := s.view(b)
	for position := range roaring.Values(view.Visible) {
		if p := view.Products[position]; r.Domain == "" || slices.Contains(p.PublisherDomains, r.Domain) {
			for _, id := range p.FormatIDs {
				if _, known := names[id]; !known {
					names[id] = ""
				}
			}
		}
	}
	var formats []format
	for id := range maps.Keys(names) {
		if f := describeFormat(id, names[id]); f.passes(r) {
			formats = append(formats, f)
		}
	}
	asked := *r
	asked.Pagination = adcp.PageRequest{}
	list := cursor.List{Secret: s.Secret(), Scope: store.Encode([]any{"formats", b, asked})}
	formats, page, err := cursor.Page(list, r.Pagination, formats, func(f format) string { return f.ID.ID + store.Encode(f.ID) }, false)
	return []byte(store.Encode(struct {
		Formats []format  `json:"formats"`
		Source  string    `json:"source"`
		Page    adcp.Page `json:"pagination"`
	}{formats, "agent_derived", page})), err
}

// seededFormats returns the names of the formats that the test controller gave a buyer.
func (s *Service) seededFormats(ctx context.Context, b Buyer) (map[adcp.FormatID]string, error) {
	names := map[adcp.FormatID]string{}
	if !s.config.Sandbox {
		return names, nil
	}
	seeded, err := s.db.Redis.HGetAll(ctx, s.db.Name(store.Sandbox.Of("formats", b.Principal))).Result()
	for id, name := range seeded {
		names[adcp.FormatID{AgentURL: s.config.PublicURL, ID: id}] = name
	}
	return names, err
}
