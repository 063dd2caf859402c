// The kernel kills a process whose real-time thread runs for RLIMIT_RTTIME without a pause, as
// it does in a node that hangs. At a lower, soft limit it sends SIGXCPU, and the handler here
// takes the priority away. That is done in C, since the thread may leave Go no core to run on.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

// As in broker_linux.go.
typedef struct {
    int32_t thread, priority, overran;
} request;

// What getdents64 returns. readdir may allocate, so a handler cannot use it.
typedef struct {
    uint64_t inode, offset;
    uint16_t size;
    uint8_t type;
    char name[];
} folder_entry;

static atomic_int request_pipe;

// Returns false if there is no hard limit to fear.
static bool set_soft_limit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_RTTIME, &limit) != 0 || limit.rlim_max == RLIM_INFINITY) {
        return false;
    }
    limit.rlim_cur = limit.rlim_max / 4 * 3;
    setrlimit(RLIMIT_RTTIME, &limit);
    return true;
}

static void demote(int thread) {
    struct sched_param now, none = {0};
    if (syscall(SYS_sched_getparam, thread, &now) != 0 || now.sched_priority == 0) {
        return;
    }
    syscall(SYS_sched_setscheduler, thread, SCHED_OTHER | SCHED_RESET_ON_FORK, &none);
    request back = {thread, now.sched_priority, 1};
    (void)!write(request_pipe, &back, sizeof back);
}

static int number_of(const char *name) {
    int number = 0;
    for (; *name >= '0' && *name <= '9'; name++) {
        number = 10 * number + *name - '0';
    }
    return number;
}

// The signal does not say which thread has overrun, so all are demoted. The broker then
// promotes again those that still sleep between blocks.
static void demote_all(void) {
    int folder = open("/proc/self/task", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    _Alignas(folder_entry) char entries[1024];
    long size;
    while ((size = syscall(SYS_getdents64, folder, entries, sizeof entries)) > 0) {
        for (long at = 0; at < size;) {
            folder_entry *entry = (folder_entry *)(entries + at);
            int thread = number_of(entry->name);
            if (thread != 0) {
                demote(thread);
            }
            at += entry->size;
        }
    }
    close(folder);
}

static void on_overrun(int signal) {
    (void)signal;
    int saved = errno;
    demote_all();
    demote(syscall(SYS_gettid)); // This needs no descriptor, and is nearly always the one.
    set_soft_limit();            // The kernel has just raised it by a second, past the hard one.
    errno = saved;
}

void tutti_guard_against_overrun(int pipe) {
    request_pipe = pipe;
    if (set_soft_limit()) {
        sigaction(SIGXCPU, &(struct sigaction){.sa_handler = on_overrun, .sa_flags = SA_ONSTACK | SA_RESTART}, NULL);
    }
}
