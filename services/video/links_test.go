package video

import (
	"testing"
	"time"

	"isc/internal/testing/netsim"
)

func TestLinks(t *testing.T) {
	const ms = time.Millisecond
	seated, walking := figure(0), figure(60)
	thin := netsim.Conditions{Delay: 25 * ms, Rate: 250e3, Queue: 500 * ms}
	for name, c := range map[string]struct {
		simulation
		worst outcome
	}{
		"thin": {
			simulation{link: thin, scene: seated, seconds: 4},
			outcome{frameRate: 29, meanAge: 80 * ms, psnr: 38, lowPSNR: 34, kbit: 250},
		},
		"thin, with a screen": {
			simulation{link: thin, scene: page, screen: true, seconds: 4},
			outcome{frameRate: 12, meanAge: 150 * ms, psnr: 34, lowPSNR: 28, kbit: 250, keyFrames: 2},
		},
		"heavy loss": {
			simulation{link: netsim.Conditions{Delay: 25 * ms, Loss: 0.3}, scene: walking, seconds: 4},
			outcome{frameRate: 29, meanAge: 45 * ms, psnr: 42, lowPSNR: 36, kbit: 2000},
		},
		"bursts of loss": {
			simulation{link: netsim.Conditions{Delay: 50 * ms, Jitter: 12 * ms, Loss: 0.15, Burst: 3.5}, scene: seated, seconds: 4},
			outcome{frameRate: 27, meanAge: 200 * ms, psnr: 42, lowPSNR: 38, kbit: 2000},
		},
		"fading": {
			simulation{link: netsim.Fading(), scene: seated, seconds: 6},
			outcome{frameRate: 26, meanAge: 110 * ms, psnr: 44, lowPSNR: 38, kbit: 1500},
		},
		"stalling": {
			simulation{link: netsim.Stalling(), scene: walking, seconds: 9},
			outcome{frameRate: 21, meanAge: 400 * ms, psnr: 40, lowPSNR: 35, kbit: 1500},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got, worst := c.run(t), c.worst
			worst.keyFrames = max(worst.keyFrames, 1)
			t.Log(got)
			if got.frameRate < worst.frameRate || got.meanAge > worst.meanAge || got.psnr < worst.psnr ||
				got.lowPSNR < worst.lowPSNR || got.kbit > worst.kbit || got.keyFrames > worst.keyFrames {
				t.Errorf("want no worse than %v", worst)
			}
		})
	}
}
