package store

import "testing"

func TestADigestDependsOnEveryByteAndNotOnTheProcess(t *testing.T) {
	here, err := newDigester()
	there, other := newDigester()
	if err != nil || other != nil {
		t.Fatal(err, other)
	}
	content, seen := make([]byte, 2000), map[string]bool{}
	for i := range content {
		content[i]++
		digest := here.of(content)
		if seen[digest] || here.of(content) != digest || there.of(content) != digest {
			t.Fatalf("byte %d gave the digest %s", i, digest)
		}
		seen[digest] = true
	}
}
