package evaluate

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/client"
	"github.com/avails/avails/internal/scoring"
)

// trialBuyer asks a server as a buyer would, and leaves no task open.
type trialBuyer struct {
	client.Client
	// timeBudget keeps a brief from the reviewers, since none is started on one that is shorter than their expected wait.
	timeBudget time.Duration
}

const pollEvery = 200 * time.Millisecond

func (b *trialBuyer) Brief(ctx context.Context, text string) (*scoring.Answer, error) {
	return b.getProducts(ctx, adcp.GetProductsRequest{BuyingMode: adcp.ModeBrief, Brief: text})
}

func (b *trialBuyer) Refine(ctx context.Context, proposalID, ask string) (*scoring.Answer, error) {
	entry := adcp.Refinement{Scope: adcp.ScopeProposal, ProposalID: proposalID, Ask: ask}
	return b.getProducts(ctx, adcp.GetProductsRequest{BuyingMode: adcp.ModeRefine, Refine: []adcp.Refinement{entry}})
}

func (b *trialBuyer) getProducts(ctx context.Context, request adcp.GetProductsRequest) (*scoring.Answer, error) {
	request.TimeBudget = adcp.Seconds(b.timeBudget)
	reply, err := b.call(ctx, "get_products", request)
	if err != nil {
		return nil, err
	}
	taskID := reply.TaskID
	if reply.Status == "submitted" || reply.Status == "working" {
		reply, err = b.follow(ctx, taskID)
	}
	if err != nil || reply.Status == "input-required" {
		b.withdraw(ctx, taskID)
	}
	if err != nil {
		return nil, err
	}
	answer := new(scoring.Answer)
	return answer, json.Unmarshal(reply.Payload, answer)
}

// follow waits for a task's result or question, and returns that as the payload.
func (b *trialBuyer) follow(ctx context.Context, taskID string) (client.Reply, error) {
	const grace = 30 * time.Second
	request := struct {
		TaskID        string `json:"task_id"`
		IncludeResult bool   `json:"include_result"`
	}{taskID, true}
	for giveUp := time.Now().Add(b.timeBudget + grace); time.Now().Before(giveUp); {
		reply, err := b.call(ctx, "get_task_status", request)
		if err != nil {
			return reply, err
		}
		switch {
		case reply.Message == curation.BriefInReview:
			return reply, errors.New("it went to a reviewer, and was withdrawn; give a --time-budget under review.expected_wait")
		case reply.Status == "completed" || reply.Status == "input-required":
			var task struct {
				Result jsontext.Value `json:"result"`
			}
			err := json.Unmarshal(reply.Payload, &task)
			reply.Payload = task.Result
			return reply, err
		case reply.Status != "submitted" && reply.Status != "working":
			return reply, fmt.Errorf("its task ended as %s: %s", reply.Status, reply.Message)
		}
		if err := pause(ctx, pollEvery); err != nil {
			return reply, err
		}
	}
	return client.Reply{}, errors.New("no answer came within --time-budget; check that a worker is running")
}

// withdraw cancels a task, even after an interrupt. One that has ended meanwhile needs nothing, and any other expires.
func (b *trialBuyer) withdraw(ctx context.Context, taskID string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	request := fmt.Sprintf(`{"jsonrpc":"2.0","id":1,"method":"CancelTask","params":{"id":%q}}`, taskID)
	if answer, err := b.Do(ctx, http.MethodPost, "/a2a", "application/json", strings.NewReader(request)); err == nil {
		_ = answer.Close()
	}
}

// call returns a refusal as its error, but waits out a rate limit.
func (b *trialBuyer) call(ctx context.Context, skill string, input any) (client.Reply, error) {
	for {
		reply, err := b.Call(ctx, "", skill, input)
		if err == nil && reply.Error != nil {
			err = reply.Error
		}
		refusal := adcp.AsError(err)
		if refusal == nil || refusal.Code != adcp.RateLimited {
			return reply, err
		}
		if err := pause(ctx, time.Duration(max(refusal.RetryAfter, 1))*time.Second); err != nil {
			return reply, err
		}
	}
}

// inventory walks the wholesale feed.
func (b *trialBuyer) inventory(ctx context.Context) (scoring.Inventory, error) {
	inventory := scoring.Inventory{}
	request := adcp.GetProductsRequest{BuyingMode: adcp.ModeWholesale, Fields: []string{"product_id", "channels"}}
	for {
		reply, err := b.call(ctx, "get_products", request)
		if err != nil {
			return nil, err
		}
		var page struct {
			Products []struct {
				ID       string   `json:"product_id"`
				Channels []string `json:"channels"`
			} `json:"products"`
			Pagination adcp.Page `json:"pagination"`
		}
		if err := json.Unmarshal(reply.Payload, &page); err != nil {
			return nil, err
		}
		for _, p := range page.Products {
			inventory[p.ID] = p.Channels
		}
		if !page.Pagination.HasMore {
			return inventory, nil
		}
		request.Pagination.Cursor = page.Pagination.Cursor
	}
}

// embeddingsOf returns what a server's /readyz says of them.
func embeddingsOf(ctx context.Context, c client.Client) (string, error) {
	answer, err := c.Do(ctx, http.MethodGet, "/readyz", "", nil)
	if err != nil {
		return "", err
	}
	defer answer.Close()
	var readiness struct {
		Embeddings string `json:"embeddings"`
	}
	err = json.UnmarshalRead(answer, &readiness)
	return readiness.Embeddings, err
}

func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(length):
		return nil
	}
}
