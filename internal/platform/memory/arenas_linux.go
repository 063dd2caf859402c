package memory

/*
#include <malloc.h>
#include <sys/resource.h>

// glibc sets aside 64 MB of addresses for each thread that allocates. Under a limit on addresses,
// such as that of ulimit -v, this would leave Go next to none. It has to be stopped before the
// first thread starts.
__attribute__((constructor)) static void share_one_arena(void) {
#ifdef M_ARENA_MAX
	struct rlimit limit;
	if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
		mallopt(M_ARENA_MAX, 1);
	}
#endif
}
*/
import "C"
