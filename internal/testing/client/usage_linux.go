package client

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

// UsageOf reads a process's own figures, without those of its children.
func UsageOf(pid int) (Usage, error) {
	const tick, userTime, systemTime, residentPages = 10 * time.Millisecond, 11, 12, 21 // fields after the name; see proc_pid_stat(5)
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if err != nil {
		return Usage{}, err
	}
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	number := func(i int) int {
		n, _ := strconv.Atoi(fields[i]) // the kernel's own digits
		return n
	}
	return Usage{time.Duration(number(userTime)+number(systemTime)) * tick, number(residentPages) * os.Getpagesize()}, nil
}
