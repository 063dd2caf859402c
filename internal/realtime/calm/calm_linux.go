package calm

/*
#include <stdlib.h>
#include <sys/prctl.h>

// A thread inherits its slack, so this has to run before Go starts the monitor.
// A node's process gets ten times as much, since there may be a hundred of them.
__attribute__((constructor)) static void tutti_calm(void) {
	prctl(PR_SET_TIMERSLACK, getenv("TUTTI_NODE") ? 20000000UL : 2000000UL, 0UL, 0UL, 0UL);
}
*/
import "C"
