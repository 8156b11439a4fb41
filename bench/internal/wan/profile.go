//go:build linux

package wan

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"time"

	"isc/internal/testing/netsim"
)

// A Profile is a named network.
type Profile struct {
	Name string
	netsim.Conditions
}

const (
	ms     = time.Millisecond
	mbit   = 1e6
	custom = "custom"
)

// profiles are the networks on which figures are quoted.
var profiles = []Profile{
	{"lan", netsim.Conditions{}},
	{"wifi", netsim.Conditions{Delay: 15 * ms, Jitter: 8 * ms, Loss: 0.03, Burst: 2}},
	{"loss10", netsim.Conditions{Delay: 25 * ms, Loss: 0.10}},
	{"loss30", netsim.Conditions{Delay: 25 * ms, Loss: 0.30}},
	{"dsl", netsim.Conditions{Delay: 20 * ms, Rate: 2 * mbit, Queue: 500 * ms}},
	{"slow", netsim.Conditions{Delay: 20 * ms, Rate: 0.4 * mbit, Queue: 500 * ms}},
	{"quarter", netsim.Conditions{Delay: 20 * ms, Rate: 0.25 * mbit, Queue: 500 * ms}},
	{"fading", netsim.Fading()},
	{"stalling", netsim.Stalling()},
	{"slow-radio", netsim.Slow()},
	{"far0", netsim.Conditions{Delay: 25 * ms, Rate: 50 * mbit, Queue: 100 * ms}},
	{"far5", netsim.Conditions{Delay: 25 * ms, Rate: 50 * mbit, Queue: 100 * ms, Loss: 0.05}},
	{"far20", netsim.Conditions{Delay: 25 * ms, Rate: 50 * mbit, Queue: 100 * ms, Loss: 0.20}},
}

// Flags choose networks on a command line.
type Flags struct {
	// Seed decides which packets are lost or late.
	Seed uint64

	set    *flag.FlagSet
	custom netsim.Conditions
	mbit   float64
}

// NewFlags adds -seed and the flags of a custom network to set.
func NewFlags(set *flag.FlagSet) *Flags {
	f := &Flags{set: set}
	set.Uint64Var(&f.Seed, "seed", 1, "seed of loss, jitter, fades and stalls")
	set.DurationVar(&f.custom.Delay, "delay", 0, "custom network: one-way delay")
	set.DurationVar(&f.custom.Jitter, "jitter", 0, "custom network: mean of an exponential extra delay; order is kept")
	set.Float64Var(&f.custom.Loss, "loss", 0, "custom network: share of packets lost each way, 0 to 1")
	set.Float64Var(&f.custom.Burst, "burst", 0, "custom network: mean length of a run of losses (default independent)")
	set.Float64Var(&f.mbit, "mbit", 0, "custom network: Mbit/s each way (default unlimited)")
	set.DurationVar(&f.custom.Queue, "queue", 100*ms, "custom network: drop-tail queue ahead of -mbit")
	return f
}

// Profiles returns the networks named by the arguments after the flags, then
// the custom one if its flags were given, or else the usual ones.
func (f *Flags) Profiles(usual ...string) ([]Profile, error) {
	c := f.custom
	c.Rate = f.mbit * mbit
	if !(c.Loss >= 0 && c.Loss <= 1) {
		return nil, errors.New("-loss is a share; give 0 to 1, such as 0.1 for 10%")
	}
	if min(c.Delay, c.Jitter, c.Queue) < 0 || !(min(c.Burst, c.Rate) >= 0) {
		return nil, errors.New("a network cannot have a negative -delay, -jitter, -burst, -mbit or -queue; give 0 or more")
	}
	names, customised := f.set.Args(), f.customised()
	if len(names) == 0 && !customised {
		names = usual
	}
	var chosen []Profile
	for _, name := range names {
		i := slices.IndexFunc(profiles, func(p Profile) bool { return p.Name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no profile %q; give flags first, then any of %s", name, Names())
		}
		chosen = append(chosen, profiles[i])
	}
	if customised {
		chosen = append(chosen, Profile{custom, c})
	}
	return chosen, nil
}

func (f *Flags) customised() (given bool) {
	f.set.Visit(func(option *flag.Flag) { given = given || strings.HasPrefix(option.Usage, custom) })
	return given
}

// Names lists the profiles for a person to read.
func Names() string {
	var names []string
	for _, p := range profiles {
		names = append(names, p.Name)
	}
	return strings.Join(names, ", ")
}
