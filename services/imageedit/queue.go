package imageedit

import (
	"errors"
	"fmt"
	"sync"
)

// maxQueued bounds the jobs that wait. Further ones are refused.
const maxQueued = 1024

type queue struct {
	mu      sync.Mutex
	jobs    chan func()
	closed  bool
	running sync.WaitGroup
}

func (q *queue) start() {
	q.jobs = make(chan func(), maxQueued)
	q.running.Go(func() {
		for job := range q.jobs {
			job()
		}
	})
}

func (q *queue) drain() {
	q.mu.Lock()
	if !q.closed {
		q.closed = true
		close(q.jobs)
	}
	q.mu.Unlock()
	q.running.Wait()
}

// Queue runs job in the background, after those queued before it. It lets a
// screen ask for an Open, an Apply and a Save in that order without waiting for
// any of them. Close lets every job finish first.
func (s *Service) Queue(job func()) error {
	s.queue.mu.Lock()
	defer s.queue.mu.Unlock()
	if s.queue.closed {
		return errors.New("the image editor has been closed")
	}
	select {
	case s.queue.jobs <- job:
		return nil
	default:
		return fmt.Errorf("%d image commands are waiting already; try again in a moment", maxQueued)
	}
}
