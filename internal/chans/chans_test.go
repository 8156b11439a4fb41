package chans

import "testing"

func TestSignalsThatNobodyTookCountAsOne(t *testing.T) {
	s := NewSignal()
	for range 2 {
		if len(s) != 0 {
			t.Fatal("it is raised already")
		}
		s.Raise()
		s.Raise()
		<-s
	}
}

func TestAChannelIsClosedOnlyAfterClose(t *testing.T) {
	c := make(chan struct{})
	before := IsClosed(c)
	close(c)
	if before || !IsClosed(c) {
		t.Errorf("closed before: %t, and after: %t", before, IsClosed(c))
	}
}
