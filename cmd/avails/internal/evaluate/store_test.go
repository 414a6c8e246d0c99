package evaluate

import (
	"fmt"
	"strings"
	"testing"

	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/testing/check"
)

func TestATrialTakesNothingThatReachesTheDeployment(t *testing.T) {
	own := config.Default()
	check.Must(t, own.Read([]byte(`
publisher: {currency: EUR}
redis: redis://deployment.example
nats: nats://deployment.example
review: {custom_briefs: true, webhook: "https://deployment.example"}
orders: {webhook: "https://deployment.example"}
curation:
  vocabulary: {padel: [tennis]}
  live_sources: [{name: bridge, url: "https://deployment.example"}]`)))
	trial := trialSettings(&own)
	check.Equal(t, "names the deployment", strings.Contains(fmt.Sprintf("%+v", *trial), "deployment.example"), false)
	check.Equal(t, "review rules", trial.Review, config.Default().Review)
	check.Equal(t, "the currency", trial.Publisher.Currency, "EUR")
	check.Equal(t, "the vocabulary", trial.Curation.Vocabulary, own.Curation.Vocabulary)
}
