package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/deploy/demo"
)

// fuzzed are the tools that both the fuzzer and Avails have.
var fuzzed = []string{
	"get_adcp_capabilities", "get_products", "list_creative_formats", "get_media_buys", "get_media_buy_delivery", "update_media_buy",
}

func (s *suite) fuzz(ctx context.Context, agent *sandbox, url, protocol string, report io.Writer) error {
	var result struct {
		Tools map[string]struct {
			Runs     int `json:"runs"`
			Accepted int `json:"accepted"`
			Rejected int `json:"rejected"`
			Failed   int `json:"failed"`
		} `json:"perTool"`
		Failures []struct {
			Tool    string         `json:"tool"`
			Input   jsontext.Value `json:"input"`
			Reasons []string       `json:"invariantFailures"`
		} `json:"failures"`
		Uniform []struct {
			Tool        string         `json:"tool"`
			Verdict     string         `json:"verdict"`
			Differences jsontext.Value `json:"differences"`
		} `json:"uniformError"`
	}
	tokens := demo.SandboxTokens()
	err := s.sdk.call(ctx, agent, &result, "fuzz", url, "--protocol", protocol, "--format", "json", "--schema-version", complianceVersion,
		"--tools", strings.Join(fuzzed, ","), "--seed", strconv.Itoa(s.seed), "--turn-budget", strconv.Itoa(s.turns), "--auto-seed",
		"--auth-token", tokens[0], "--auth-token-cross-tenant", tokens[1])
	if err != nil {
		return err
	}
	var faults []error
	for _, failure := range result.Failures {
		faults = append(faults, fmt.Errorf("fuzz: %s: %s, given %.1000s", failure.Tool, strings.Join(failure.Reasons, "; "), failure.Input))
	}
	for _, probe := range result.Uniform {
		fmt.Fprintf(report, "fuzz %s, another buyer's id against an unknown one: %s\n", probe.Tool, probe.Verdict)
		if probe.Verdict == "fail" {
			faults = append(faults, fmt.Errorf("fuzz: %s tells two ids apart: %.600s", probe.Tool, probe.Differences))
		}
	}
	for _, tool := range slices.Sorted(maps.Keys(result.Tools)) {
		counts := result.Tools[tool]
		fmt.Fprintf(report, "fuzz %s: %d calls, %d answered, %d refused, %d failed\n", tool,
			counts.Runs, counts.Accepted, counts.Rejected, counts.Failed)
	}
	for _, tool := range fuzzed {
		if result.Tools[tool].Runs == 0 {
			faults = append(faults, fmt.Errorf("fuzz: %s was not called", tool))
		}
	}
	return errors.Join(faults...)
}
