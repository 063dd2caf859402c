package calm

/*
#include <sys/prctl.h>

// A thread inherits its slack, so this has to run before Go starts the monitor.
// A parent may have given it more.
__attribute__((constructor)) static void tutti_calm(void) {
	if (prctl(PR_GET_TIMERSLACK, 0UL, 0UL, 0UL, 0UL) < 2000000) prctl(PR_SET_TIMERSLACK, 2000000UL, 0UL, 0UL, 0UL);
}
*/
import "C"
