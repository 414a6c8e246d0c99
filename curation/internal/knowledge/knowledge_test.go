package knowledge

import (
	"slices"
	"testing"
)

func subjectsByID(t *testing.T) map[string]Subject {
	t.Helper()
	byID := map[string]Subject{}
	for _, s := range Subjects() {
		if _, twice := byID[s.Names[0]]; twice {
			t.Errorf("%q is there twice", s.Names[0])
		}
		byID[s.Names[0]] = s
	}
	return byID
}

func TestEverySubjectIsWholeAndRefersToOthersThatExist(t *testing.T) {
	byID := subjectsByID(t)
	for id, s := range byID {
		if s.Gloss == "" || len(s.Words) == 0 {
			t.Errorf("%q lacks a gloss or words", id)
		}
		for _, other := range slices.Concat(s.Parents, s.Neighbours) {
			if _, exists := byID[other]; !exists || other == id {
				t.Errorf("%q refers to %q", id, other)
			}
		}
		for _, parent := range s.Parents {
			if slices.Contains(byID[parent].Parents, id) {
				t.Errorf("%q and %q are each part of the other", id, parent)
			}
		}
	}
	for id := range spokenForms() {
		if _, exists := byID[id]; !exists {
			t.Errorf("spoken.txt has %q, which is no subject", id)
		}
	}
}

func TestEveryKindHasPhrasesAndAnIdealSubject(t *testing.T) {
	byID, seen := subjectsByID(t), map[string]bool{}
	for _, k := range Kinds() {
		if seen[k.Name] || len(k.Phrases) == 0 || len(k.Suits[0]) == 0 {
			t.Errorf("%q is there twice, or lacks phrases or an ideal subject", k.Name)
		}
		seen[k.Name] = true
		for _, id := range slices.Concat(k.Suits[:]...) {
			if _, exists := byID[id]; !exists {
				t.Errorf("%q is suited by %q, which is no subject", k.Name, id)
			}
		}
	}
}
