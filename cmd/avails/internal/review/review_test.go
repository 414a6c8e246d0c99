package review

import (
	"fmt"
	"testing"

	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
)

func TestPricesAreAProductAndAnAmount(t *testing.T) {
	prices, err := agreedPrices([]string{"a=12.5", "b=8"})
	check.Must(t, err)
	check.Equal(t, "prices", store.Encode(prices), `[{"product_id":"a","price":12.5},{"product_id":"b","price":8}]`)
	_, err = agreedPrices([]string{"12.5"})
	check.Equal(t, "an amount alone", fmt.Sprint(err), `--price takes PRODUCT=AMOUNT: "" is not a number such as 12.5`)
}
