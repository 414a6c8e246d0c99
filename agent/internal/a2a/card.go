package a2a

import (
	"context"
	"errors"

	sdk "github.com/a2aproject/a2a-go/v2/a2a"
	"github.com/a2aproject/a2a-go/v2/a2acompat/a2av0"
	"github.com/a2aproject/a2a-go/v2/a2asrv"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
)

// Card returns the agent card, which both versions of A2A can read.
func Card(ctx context.Context, skills *call.Table, publicURL, publisher, version string) ([]byte, error) {
	url, modes := publicURL+"/a2a", []string{"application/json", "text/plain"}
	bearer := sdk.HTTPAuthSecurityScheme{
		Scheme: "bearer", Description: "A token from the publisher. Without one, only public products are shown.",
	}
	card := &sdk.AgentCard{
		Name: publisher, Version: version,
		Description: "The sales agent of " + publisher + ". Send a campaign brief as text, or an AdCP task as a data part.",
		SupportedInterfaces: []*sdk.AgentInterface{
			{URL: url, ProtocolBinding: sdk.TransportProtocolJSONRPC, ProtocolVersion: sdk.Version},
			{URL: url, ProtocolBinding: sdk.TransportProtocolJSONRPC, ProtocolVersion: a2av0.Version},
		},
		Capabilities: sdk.AgentCapabilities{
			Streaming: true, PushNotifications: true,
			Extensions: []sdk.AgentExtension{{URI: Profile, Description: "AdCP's profile for structured task invocation."}},
		},
		DefaultInputModes: modes, DefaultOutputModes: modes,
		SecuritySchemes:      sdk.NamedSecuritySchemes{"bearer": bearer},
		SecurityRequirements: sdk.SecurityRequirementsOptions{{"bearer": {}}},
	}
	for _, skill := range skills.Listed(auth.Anyone) {
		// AdCP's clients call only what the card lists, and poll by the older names.
		// The Python one takes a skill's name for its id.
		for _, name := range append([]string{skill.Name}, skill.Aliases...) {
			card.Skills = append(card.Skills, sdk.AgentSkill{
				ID: name, Name: name, Description: skill.Title + ". " + skill.Description, Tags: []string{"adcp"}, Examples: skill.Examples,
			})
		}
	}
	producer, ok := a2av0.NewStaticAgentCardProducer(card).(a2asrv.AgentCardJSONProducer)
	if !ok {
		return nil, errors.New("the A2A library cannot write a card for both versions")
	}
	text, err := producer.CardJSON(ctx)
	if err != nil {
		return nil, err
	}
	// The library spells a security scheme for 0.3 alone, which its own 1.0 reader refuses.
	both := struct {
		Rest    jsontext.Value        `json:",embed"`
		Schemes map[string]schemeBoth `json:"securitySchemes"`
	}{}
	if err := json.Unmarshal(text, &both); err != nil {
		return nil, err
	}
	both.Schemes["bearer"] = schemeBoth{"http", bearer.Scheme, bearer.Description, &bearer}
	return json.Marshal(both, jsontext.WithIndent("  "))
}

type schemeBoth struct {
	Type        string                      `json:"type"`
	Scheme      string                      `json:"scheme"`
	Description string                      `json:"description"`
	Current     *sdk.HTTPAuthSecurityScheme `json:"httpAuthSecurityScheme"`
}
