package skills

import (
	"cmp"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

var nameShape = shape.String().MaxLength(64).Pattern(`^[A-Za-z0-9][A-Za-z0-9_.@-]*$`).Like("letters, digits and _ . @ - only")

// operator makes a skill that the avails command calls with an admin's token.
func operator(name string, run action, fields ...shape.Field) *Skill {
	return &Skill{Name: "admin_" + name, Role: auth.Admin, Hidden: true, Input: adcp.EnvelopeShape.With(fields...).Closed(), action: run}
}

func adminSkills() []*Skill {
	productID, accountID := shape.Required("product_id", shape.String()), shape.Required("account_id", nameShape)
	return []*Skill{
		operator("create_token", does((*Set).createToken), shape.Required("principal", nameShape), shape.Required("role", shape.Words("buyer reviewer admin"))),
		operator("list_tokens", does((*Set).listTokens)),
		operator("revoke_token", does((*Set).revokeToken), shape.Required("id", shape.String())),
		operator("rotate_key", does((*Set).rotateKey), shape.Optional("revoke", shape.Bool())),
		operator("list_accounts", does((*Set).allAccounts)),
		operator("edit_account", does((*Set).editAccount), accountID,
			shape.Optional("grant", nameShape), shape.Optional("revoke", nameShape), shape.Optional("name", shape.String().MaxLength(200)),
			shape.Optional("brand", adcp.DomainShape), shape.Optional("operator", adcp.DomainShape), shape.Optional("status", accountStatusShape),
			shape.Optional("discount_percent", shape.Number().Min(0).Below(100))),
		operator("set_account_prices", does((*Set).setAccountPrices), accountID, productID, shape.Optional("pricing_options", shape.List(shape.Object()))),
		operator("get_product", does((*Set).storedProduct), productID),
		operator("edit_product", does((*Set).editProduct), productID, shape.Required("patch", shape.Object())),
		operator("remove_product", does((*Set).removeProduct), productID,
			shape.Optional("reason", shape.Words("withdrawn cancellation expired depublication policy_takedown"))),
	}
}

func (s *Set) createToken(c *call, r *auth.Token) (result, error) {
	secret, token, err := s.Tokens.Create(c.ctx, r.Principal, r.Role)
	if err != nil {
		return result{}, err
	}
	return answer(struct {
		auth.Token
		Secret string `json:"token"`
	}{token, secret})
}

func (s *Set) listTokens(*call, *struct{}) (result, error) {
	return answer(struct {
		Tokens []*auth.Token `json:"tokens"`
	}{s.Tokens.List()})
}

func (s *Set) revokeToken(c *call, r *auth.Token) (result, error) {
	token, err := s.Tokens.Revoke(c.ctx, r.ID)
	if err != nil {
		return result{}, err
	}
	return answer(token)
}

func (s *Set) rotateKey(c *call, _ *struct{}) (result, error) {
	id, err := s.Keys.Rotate(c.ctx, c.input.Get("revoke").Bool())
	if err != nil {
		return result{}, err
	}
	return answer(struct {
		KeyID string `json:"kid"`
	}{id})
}

type operatorsAccount struct {
	curation.Account
	Discount adcp.Decimal `json:"discount_percent"`
}

func (s *Set) accountsAnswer(accounts ...*curation.Account) (result, error) {
	shown := make([]operatorsAccount, len(accounts))
	for i, a := range accounts {
		shown[i] = operatorsAccount{*a, adcp.Dec(s.Curation.Discount(a.ID))}
	}
	return answer(struct {
		Accounts []operatorsAccount `json:"accounts"`
	}{shown})
}

func (s *Set) allAccounts(*call, *struct{}) (result, error) {
	return s.accountsAnswer(s.Curation.Accounts("")...)
}

func (s *Set) editAccount(c *call, r *curation.AccountEdit) (result, error) {
	account, err := s.Curation.EditAccount(c.ctx, *r)
	if err != nil {
		return result{}, err
	}
	return s.accountsAnswer(account)
}

type productRequest struct {
	ProductID string         `json:"product_id"`
	AccountID string         `json:"account_id"`
	Prices    jsontext.Value `json:"pricing_options"`
	Patch     jsontext.Value `json:"patch"`
	Reason    string         `json:"reason"`
}

func (s *Set) storedProduct(_ *call, r *productRequest) (result, error) {
	product, err := s.Curation.StoredProduct(r.ProductID)
	if err != nil {
		return result{}, err
	}
	return answer(struct {
		Product jsontext.Value `json:"product"`
	}{product})
}

func (s *Set) setAccountPrices(c *call, r *productRequest) (result, error) {
	if r.Prices != nil && s.Curation.Account(r.AccountID) == nil {
		return result{}, adcp.Errorf(adcp.AccountNotFound, "there is no account %q; grant it to a buyer first", r.AccountID).At("account_id")
	}
	return result{}, s.Curation.SetAccountPrices(c.ctx, r.ProductID, r.AccountID, r.Prices)
}

func (s *Set) editProduct(c *call, r *productRequest) (result, error) {
	return result{}, s.Curation.PatchProduct(c.ctx, r.ProductID, r.Patch)
}

func (s *Set) removeProduct(c *call, r *productRequest) (result, error) {
	return result{}, s.Curation.RemoveProduct(c.ctx, r.ProductID, cmp.Or(r.Reason, "withdrawn"))
}
