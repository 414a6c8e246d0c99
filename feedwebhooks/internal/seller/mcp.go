package seller

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/modelcontextprotocol/go-sdk/mcp"
)

// callMCP opens a session for the one call, so a seller's restart leaves nothing stale.
func (s *Seller) callMCP(ctx context.Context, url, skill string, input jsontext.Value) (jsontext.Value, error) {
	transport := &mcp.StreamableClientTransport{Endpoint: url, HTTPClient: s.authorized(), DisableStandaloneSSE: true, MaxRetries: -1}
	session, err := mcp.NewClient(&mcp.Implementation{Name: "avails-mirror", Version: "1"}, nil).Connect(ctx, transport, nil)
	if err != nil {
		return nil, fmt.Errorf("%s has no A2A card, and did not answer in MCP: %w", url, err)
	}
	defer session.Close()
	result, err := session.CallTool(ctx, &mcp.CallToolParams{Name: skill, Arguments: json.RawMessage(input)})
	if err != nil {
		return nil, err
	}
	var payload jsontext.Value
	if result.StructuredContent != nil {
		payload, err = json.Marshal(result.StructuredContent)
	}
	said := "the seller's reply held no result"
	for _, content := range result.Content {
		if text, ok := content.(*mcp.TextContent); ok {
			said = text.Text
			if payload == nil && jsontext.Value(said).IsValid() {
				payload = jsontext.Value(said)
			}
		}
	}
	if payload == nil || result.IsError && refusal(payload) == nil {
		return nil, errors.New(said)
	}
	return payload, err
}
