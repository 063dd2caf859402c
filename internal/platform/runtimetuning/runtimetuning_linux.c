#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

// In nanoseconds.
enum { ORDINARY_SLACK = 2000000, MONITOR_SLACK = 100000000 };

static pthread_t monitor;
static bool found;
static _Thread_local volatile bool slowed;
static atomic_int slowed_thread;

static void set_slack(unsigned long slack) { prctl(PR_SET_TIMERSLACK, slack, 0UL, 0UL, 0UL); }

// A thread inherits its slack, so this has to run before Go starts any. A parent may
// have given it more.
__attribute__((constructor)) static void tune_runtime(void) {
    if (prctl(PR_GET_TIMERSLACK, 0UL, 0UL, 0UL, 0UL) < ORDINARY_SLACK) {
        set_slack(ORDINARY_SLACK);
    }
}

int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

// The linker sends Go's calls here. Its first thread is the monitor, which starts others
// in turn, and those must not inherit its slack.
int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
    if (slowed) {
        set_slack(ORDINARY_SLACK);
    }
    int error = __real_pthread_create(thread, attributes, run, argument);
    if (slowed) {
        set_slack(MONITOR_SLACK);
    }
    if (!found && !error) {
        monitor = *thread;
        found = true;
    }
    return error;
}

static void slow_down(int signal) {
    (void)signal;
    slowed = true;
    set_slack(MONITOR_SLACK);
    slowed_thread = syscall(SYS_gettid);
}

int tutti_slowed_thread(void) { return slowed_thread; }

// Only a thread itself may set its slack, and a signal is the one way to have it do so.
void tutti_slow_monitor(void) {
    if (found && sigaction(SIGRTMAX - 1, &(struct sigaction){.sa_handler = slow_down, .sa_flags = SA_ONSTACK | SA_RESTART}, NULL) == 0) {
        pthread_kill(monitor, SIGRTMAX - 1);
    }
}
