package main

// Each audio period wakes Go's monitor thread, which then polls every 20 µs.
// That costs more than the codecs do. Timer slack stretches those polls, and
// must be set before the runtime starts, since threads inherit it. The price is
// that any timer may fire half a millisecond late.

/*
#include <sys/prctl.h>

__attribute__((constructor)) static void relax_timers(void) { prctl(PR_SET_TIMERSLACK, 500000UL); }
*/
import "C"
