package filexfer

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"isc/transport/ripx"
)

// BenchmarkService measures both ends' reading, hashing and writing, with no network between them.
func BenchmarkService(b *testing.B) {
	for _, load := range []struct{ files, size int }{{1, 128 << 20}, {10_000, 4000}} {
		b.Run(fmt.Sprintf("%dx%d", load.files, load.size), func(b *testing.B) {
			from, to := newPair(b, true)
			from.carry = func(batch ripx.Batch) error {
				to.ReceiveBatch(from.self, batch.Packets, func() { batch.Done(ripx.Whole) })
				return nil
			}
			dir := b.TempDir()
			for i := range load.files {
				writeRandom(b, filepath.Join(dir, fmt.Sprint(i)), load.size, 1)
			}
			b.SetBytes(int64(load.files * load.size))
			b.ReportAllocs()
			for b.Loop() {
				from.send(b, dir)
				from.done(b)
				b.StopTimer()
				<-from.offers
				<-to.offers
				must(b, os.RemoveAll(to.done(b).Path))
				b.StartTimer()
			}
		})
	}
}
