package upstream

import (
	"strings"
	"testing"
)

func TestAReasonThatCouldBeTakenForAnOfferIsNotUsed(t *testing.T) {
	for _, reason := range []string{
		"Now only $1!", "20% off for you.", "It is free this month.", "At no charge.", "Our cheapest product.", "A CPM of two.",
		"Priced at 5 EUR.", "We waive the minimum.", "Zum halben Preis.", "Avec une remise.", "Es gratis.", "Pay at https://pay.example.",
		"Readers\u202e of dogs.", strings.Repeat("long ", 100),
	} {
		if got := usableReason(reason); got != "" {
			t.Errorf("%q was used", got)
		}
	}
	for reason, want := range map[string]string{
		"Its readers\n own dogs.":                   "Its readers own dogs.",
		"Gluten-free bakers in central Europe.":     "Gluten-free bakers in central Europe.",
		"Erreicht Hundehalter in ganz Deutschland.": "Erreicht Hundehalter in ganz Deutschland.",
	} {
		if got := usableReason(reason); got != want {
			t.Errorf("%q became %q", reason, got)
		}
	}
}
