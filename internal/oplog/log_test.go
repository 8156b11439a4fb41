package oplog

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func live(l *log) []Op {
	ops, _ := l.view()
	return append([]Op{}, ops...)
}

func TestCopiesAgreeUnderAnyOrderAndRepeats(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		logs := []*log{newLog(1), newLog(2), newLog(3)}
		var all []Op
		for i := range rapid.IntRange(1, 60).Draw(t, "steps") {
			l := logs[rapid.IntRange(0, 2).Draw(t, "who")]
			before := len(l.ops)
			// An undo or a redo of nothing is refused, and adds no operation.
			switch rapid.IntRange(0, 3).Draw(t, "action") {
			case 0:
				_ = l.shift(undo, &l.done, &l.undone, errNoUndo)
			case 1:
				_ = l.shift(redo, &l.undone, &l.done, errNoRedo)
			default:
				_ = l.do(slices.Repeat([][]byte{{byte(i)}}, 1+i%3))
			}
			all = append(all, l.ops[before:]...)
			if len(all) > 0 {
				logs[i%3].merge(rapid.SampledFrom(all).Draw(t, "early"))
			}
		}
		for _, l := range logs {
			for _, op := range rapid.Permutation(slices.Concat(all, all)).Draw(t, "order") {
				before, epoch := live(l), l.epoch
				l.merge(op)
				after := live(l)
				if l.epoch == epoch && !reflect.DeepEqual(before, after[:len(before)]) {
					t.Fatalf("within one epoch %v became %v", before, after)
				}
			}
			if !reflect.DeepEqual(live(l), live(logs[0])) || len(l.ops) != len(all) {
				t.Fatalf("copy %d has %v, and the first %v", l.author, live(l), live(logs[0]))
			}
		}
	})
}

func TestUndoAndRedoBehaveAsTwoStacks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := newLog(1)
		var done, undone [][]byte
		shift := func(t *rapid.T, err error, from, to *[][]byte) {
			if (err == nil) != (len(*from) > 0) {
				t.Fatalf("got %v with %d actions to switch", err, len(*from))
			}
			if last := len(*from) - 1; last >= 0 {
				*from, *to = (*from)[:last], append(*to, (*from)[last])
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"do": func(t *rapid.T) {
				action := rapid.SliceOfN(rapid.Byte(), 1, 3).Draw(t, "parts")
				if err := l.do(slices.Collect(slices.Chunk(action, 1))); err != nil {
					t.Fatal(err)
				}
				done, undone = append(done, action), nil
			},
			"undo": func(t *rapid.T) { shift(t, l.shift(undo, &l.done, &l.undone, errNoUndo), &done, &undone) },
			"redo": func(t *rapid.T) { shift(t, l.shift(redo, &l.undone, &l.done, errNoRedo), &undone, &done) },
			"": func(t *rapid.T) {
				var got []byte
				for _, op := range live(l) {
					got = append(got, op.Data...)
				}
				if want := bytes.Join(done, nil); !bytes.Equal(got, want) {
					t.Fatalf("got %v, want %v", got, want)
				}
			},
		})
	})
}

func FuzzReadOps(f *testing.F) {
	f.Add(Op{ID: ID{7, 1}, Data: []byte("x"), time: 1, action: 1}.append(nil))
	f.Add(Op{ID: ID{7, 2}, time: 1 << 60, verb: undo, action: 1}.append(nil))
	f.Fuzz(func(t *testing.T, b []byte) {
		var again []byte
		l := newLog(0)
		for op := range readOps(b) {
			again = op.append(again)
			l.merge(op)
		}
		if !bytes.HasPrefix(b, again) || !slices.IsSortedFunc(live(l), compare) {
			t.Errorf("%x was read as %x, giving %v", b, again, live(l))
		}
	})
}
