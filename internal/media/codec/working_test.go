package codec

import (
	"slices"
	"testing"
)

func TestEveryCodecWorksHere(t *testing.T) {
	for _, c := range All() {
		if err := c.Check(); err != nil {
			t.Errorf("%v: %v", c, err)
		}
	}
	if got := Working(); !slices.Equal(got, All()) {
		t.Errorf("working: %v", got)
	}
}
