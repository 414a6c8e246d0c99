package console

import (
	"github.com/go-json-experiment/json"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/adcp/mediaplan"
)

// anonymousChoice cannot be an account's id.
const anonymousChoice = "*"

type tryPage struct {
	Accounts  []*curation.Account
	Brief, As string
	Answer    *curation.Answer
	Reply     mediaplan.Offer
}

func (v *visit) tryForm() error {
	return v.render("try", "Try a brief", tryPage{Accounts: v.Curation.Accounts("")})
}

func (v *visit) try() error {
	page := tryPage{Accounts: v.Curation.Accounts(""), Brief: v.r.PostFormValue("brief"), As: v.r.PostFormValue("as")}
	if limit := v.Limits.BriefBytes; len(page.Brief) > limit {
		return adcp.Invalid("brief", "A brief may have at most %d bytes.", limit)
	}
	buyer := curation.Buyer{Principal: v.caller.Principal, Account: page.As}
	if page.As == anonymousChoice {
		buyer = curation.Buyer{}
	}
	answer, err := v.Curation.Preview(v.r.Context(), buyer, &adcp.GetProductsRequest{BuyingMode: adcp.ModeBrief, Brief: page.Brief})
	page.Answer = &answer
	if err == nil && answer.Body != nil {
		err = json.Unmarshal(answer.Body, &page.Reply)
	}
	if err != nil {
		return err
	}
	return v.render("try", "Try a brief", page)
}
