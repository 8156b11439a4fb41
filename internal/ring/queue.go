// Package ring provides a first-in-first-out queue that reuses its storage.
package ring

// A Queue grows to fit and then stops allocating. The zero value is empty.
type Queue[T any] struct {
	items      []T // its length is a power of two
	head, size int
}

// Len returns the number of items waiting.
func (q *Queue[T]) Len() int { return q.size }

// At returns the i-th oldest item. The pointer is good until the next Push.
func (q *Queue[T]) At(i int) *T { return &q.items[(q.head+i)&(len(q.items)-1)] }

// Push adds item as the newest.
func (q *Queue[T]) Push(item T) {
	if q.size == len(q.items) {
		grown := make([]T, max(8, 2*q.size))
		n := copy(grown, q.items[q.head:])
		copy(grown[n:], q.items[:q.head])
		q.items, q.head = grown, 0
	}
	*q.At(q.size) = item
	q.size++
}

// Pop removes and returns the oldest item, of which there must be one.
func (q *Queue[T]) Pop() T {
	var item T
	item, *q.At(0) = *q.At(0), item
	q.head = (q.head + 1) & (len(q.items) - 1)
	q.size--
	return item
}

// PopNewest removes the newest item, of which there must be one.
func (q *Queue[T]) PopNewest() {
	var zero T
	q.size--
	*q.At(q.size) = zero
}
