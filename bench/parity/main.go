// Command parity prints Markdown tables of the loss that each parity scheme
// leaves after repair. It is seeded, and the same on every machine.
package main

import (
	"fmt"

	"isc/transport/fec"
)

const longWait = 20 // packets

func main() {
	for _, m := range []struct {
		title string
		model model
	}{
		{"Independent loss, each packet in its own datagram", model{}},
		{"Independent loss, media and its parity in one datagram", model{shared: true}},
		{"Bursts of mean 2, media and its parity in one datagram", model{shared: true, burst: 2}},
	} {
		fmt.Printf("### %s\n\n", m.title)
		printTable(m.model)
	}
}

func printTable(m model) {
	fmt.Printf("| Scheme | Overhead | Wait | 10%% | 20%% | 30%% | 10%%, wait %[1]d | 20%%, wait %[1]d | 30%%, wait %[1]d |\n", longWait)
	fmt.Println("|---|---|---|---|---|---|---|---|---|")
	for _, s := range fec.Schemes() {
		var short, long string
		for _, loss := range []float64{0.1, 0.2, 0.3} {
			waits := simulate(s, m, loss)
			short += fmt.Sprintf(" %.3f |", percentMissing(waits, s.Span()))
			long += fmt.Sprintf(" %.3f |", percentMissing(waits, longWait))
		}
		fmt.Printf("| %s | %.0f%% | %d |%s%s\n", s, 100*s.Overhead(), s.Span(), short, long)
	}
	fmt.Println()
}
