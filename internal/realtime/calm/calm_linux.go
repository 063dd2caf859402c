package calm

/*
#include <sys/prctl.h>

// A thread inherits its slack, so this has to run before Go starts the monitor.
__attribute__((constructor)) static void tutti_calm(void) { prctl(PR_SET_TIMERSLACK, 2000000UL, 0UL, 0UL, 0UL); }
*/
import "C"
