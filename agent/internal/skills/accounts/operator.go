package accounts

import (
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

func (s Skills) operators() []*call.Skill {
	return []*call.Skill{
		call.Operator("list_accounts", call.Does(s.listAll)),
		call.Operator("edit_account", call.Does(s.edit), shape.Required("account_id", call.NameShape),
			shape.Optional("grant", call.NameShape), shape.Optional("revoke", call.NameShape), shape.Optional("name", shape.String().MaxLength(200)),
			shape.Optional("brand", adcp.DomainShape), shape.Optional("operator", adcp.DomainShape), shape.Optional("status", StatusShape),
			shape.Optional("payment_terms", shape.Enum(append(adcp.PaymentTermsShape.Choices(), curation.StandardTerms)...)),
			shape.Optional("discount_percent", shape.Number().Min(0).Below(100))),
	}
}

type operatorsAccount struct {
	curation.Account
	Discount adcp.Decimal `json:"discount_percent"`
}

func (s Skills) forOperator(accounts ...*curation.Account) (call.Result, error) {
	shown := make([]operatorsAccount, len(accounts))
	for i, a := range accounts {
		shown[i] = operatorsAccount{*a, adcp.Dec(s.Curation.Discount(a.ID))}
	}
	return call.Answer(struct {
		Accounts []operatorsAccount `json:"accounts"`
	}{shown})
}

func (s Skills) listAll(*call.Call, *struct{}) (call.Result, error) {
	return s.forOperator(s.Curation.Accounts("")...)
}

func (s Skills) edit(c *call.Call, r *curation.AccountEdit) (call.Result, error) {
	account, err := s.Curation.EditAccount(c.Ctx, *r)
	if err != nil {
		return call.Result{}, err
	}
	return s.forOperator(account)
}
