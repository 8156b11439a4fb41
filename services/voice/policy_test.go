package voice

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"isc/transport/fec"
)

func TestPolicy(t *testing.T) {
	const far = 150 * ms
	for name, c := range map[string]struct {
		network network
		want    string
		reach   int
		block   time.Duration
		bitrate int
	}{
		"clean":           {network{rtt: far}, "none", 0, 10 * ms, 44_000},
		"clean and far":   {network{rtt: far, distant: true}, "none", 0, 20 * ms, 34_000},
		"far, unsteady":   {network{rtt: far, distant: true, unsteady: true}, "none", 0, 20 * ms, 44_000},
		"a trace of loss": {network{loss: 0.002, rtt: far}, "none", 0, 10 * ms, 44_000},
		"light loss":      {network{loss: 0.03, rtt: far}, "1 copy", 1, 10 * ms, 44_000},
		"light and near":  {network{loss: 0.02, rtt: ms}, "resend", 1, 10 * ms, 44_000},
		"10%":             {network{loss: 0.1, rtt: far}, "2 copies", 2, 10 * ms, 44_000},
		"30%":             {network{loss: 0.3, rtt: far}, "3 copies", 3, 10 * ms, 32_000},
		"bursts":          {network{loss: 0.05, burst: 3, rtt: far}, "1 copy", 4, 10 * ms, 44_000},
		"bursts, jitter":  {network{loss: 0.03, burst: 2, rtt: far, jitter: 7 * ms}, "2 copies", 4, 10 * ms, 44_000},
		"light, jittery":  {network{loss: 0.01, rtt: far, jitter: 14 * ms}, "parity 5", 0, 10 * ms, 44_000},
		"slow":            {network{rtt: far, budget: 80_000}, "none", 0, 20 * ms, 44_000},
		"very slow":       {network{rtt: far, budget: 30_000}, "none", 0, 60 * ms, 18_000},
		"slow and lossy":  {network{loss: 0.1, rtt: far, budget: 40_000}, "in-band", 0, 40 * ms, 24_000},
	} {
		got := newPolicy(defaultBitrate, nil).choose(c.network, plan{})
		if got.String() != c.want || got.reach != c.reach || got.block != c.block || got.bitrate != c.bitrate {
			t.Errorf("%s: %v, reach %d, %v at %d bit/s", name, got, got.reach, got.block, got.bitrate)
		}
	}
}

func TestAnyPlanFitsItsBudgetAndItsPin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := network{
			loss:   rapid.Float64Range(0, 1).Draw(t, "loss"),
			burst:  rapid.Float64Range(0, 50).Draw(t, "burst"),
			rtt:    time.Duration(rapid.IntRange(0, 2000).Draw(t, "rtt")) * ms,
			jitter: time.Duration(rapid.IntRange(0, 200).Draw(t, "jitter")) * ms,
			budget: rapid.Float64Range(leastBudget, 1e6).Draw(t, "budget"),
		}
		bitrate := rapid.IntRange(leastBitrate, 256_000).Draw(t, "bitrate")
		got := newPolicy(bitrate, nil).choose(n, plan{})
		if got.wireRate(n.loss) > 1.05*n.budget || got.bitrate > bitrate {
			t.Errorf("%v costs %.0f bit/s", got, got.wireRate(n.loss))
		}
		if got.method == byResend && got.wait(n.rtt) > resendLimit {
			t.Errorf("resending over a round trip of %v", n.rtt)
		}
		pin := rapid.SampledFrom(fec.Schemes()).Draw(t, "scheme")
		if got := newPolicy(bitrate, &pin).choose(n, plan{}); got.scheme != pin || got.method != byParity && got.method != unprotected {
			t.Errorf("pinned to %v, chose %v", pin, got)
		}
	})
}
