package ring

import (
	"testing"

	"pgregory.net/rapid"
)

func TestQueueMatchesASlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var q Queue[int]
		var model []int
		for i, op := range rapid.SliceOfN(rapid.IntRange(0, 2), 0, 200).Draw(t, "ops") {
			if op > 0 || len(model) == 0 {
				q.Push(i)
				model = append(model, i)
				continue
			}
			if got := q.Pop(); got != model[0] || q.Len() != len(model)-1 {
				t.Fatalf("popped %d leaving %d, from %v", got, q.Len(), model)
			}
			model = model[1:]
		}
	})
}
