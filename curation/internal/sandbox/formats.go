package sandbox

import (
	"context"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

func formatsKey(b accounts.Buyer) store.Key { return key.Of("formats", b.Principal) }

// SeedFormat adds a format to those that the buyer is shown.
func (x *Sandbox) SeedFormat(id, name string) {
	x.tx.Do("HSET", formatsKey(x.buyer), id, name)
	x.tx.Do("PEXPIRE", formatsKey(x.buyer), seedLifetime.Milliseconds())
}

func (g *Grounds) seededFormats(ctx context.Context, b accounts.Buyer) (map[adcp.FormatID]string, error) {
	seeded, err := g.DB.Redis.HGetAll(ctx, g.DB.Name(formatsKey(b))).Result()
	names := map[adcp.FormatID]string{}
	for id, name := range seeded {
		names[adcp.FormatID{AgentURL: g.PublicURL, ID: id}] = name
	}
	return names, err
}
