// A node app in C, for Linux, from docs/protocol.md alone. It inverts the signal
// and scales it. Its few messages are so plain that it only searches them.
//
//     cc -O2 -pthread invert.c -o invert && ./invert "$XDG_RUNTIME_DIR/tutti/engine.sock"
#define _GNU_SOURCE
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

enum { PARAMS = 1, PARAMS_AT = 25088, PARAM_SIZE = 24, AUDIO_AT = PARAMS_AT + PARAMS * PARAM_SIZE };

static struct header {
    uint32_t magic;
    _Atomic uint32_t request, done;
    uint32_t frames;
    _Atomic uint32_t latency;
} *shared;

static long max_block;
static atomic_int playing;
static pthread_t audio_thread;

static size_t shared_size(void) { return AUDIO_AT + 6 * max_block * sizeof(float) + 4; }

static void *play(void *unused) {
    const double *gain = (double *)((char *)shared + PARAMS_AT);
    float *audio = (float *)((char *)shared + AUDIO_AT);
    for (uint32_t done = 0; playing;) {
        if (shared->request == done) {
            syscall(SYS_futex, &shared->request, FUTEX_WAIT, done, &(struct timespec){.tv_nsec = 200000000});
            continue;
        }
        done = shared->request;
        for (uint32_t i = 0; i < shared->frames; i++) {
            audio[i] *= -*gain;
            audio[max_block + i] *= -*gain;
        }
        shared->done = done;
        syscall(SYS_futex, &shared->done, FUTEX_WAKE, 1);
    }
    return unused;
}

static void release(void) {
    if (atomic_exchange(&playing, 0)) {
        pthread_join(audio_thread, NULL);
        munmap(shared, shared_size());
    }
}

// next_byte also takes the file that comes with the first byte of "prepare".
static int next_byte(int host, int *file) {
    char byte, rights[CMSG_SPACE(sizeof(int))];
    struct msghdr m = {.msg_iov = &(struct iovec){&byte, 1}, .msg_iovlen = 1, .msg_control = rights, .msg_controllen = sizeof rights};
    if (recvmsg(host, &m, 0) <= 0) {
        exit(0);
    }
    if (CMSG_FIRSTHDR(&m)) {
        memcpy(file, CMSG_DATA(CMSG_FIRSTHDR(&m)), sizeof *file);
    }
    return byte;
}

static long number(const char *line, const char *key) {
    const char *at = strstr(line, key);
    return at ? atol(at + strlen(key)) : 0;
}

int main(int argc, char **argv) {
    int host = 3, file = -1;
    if (!getenv("TUTTI_NODE")) {
        struct sockaddr_un address = {.sun_family = AF_UNIX};
        snprintf(address.sun_path, sizeof address.sun_path, "%s", argc > 1 ? argv[1] : "");
        host = socket(AF_UNIX, SOCK_STREAM, 0);
        if (connect(host, (struct sockaddr *)&address, sizeof address)) {
            perror("cannot reach the host");
            return 1;
        }
    }
    dprintf(host, "{\"node\":1}\n");
    for (;;) {
        char line[4096] = {0};
        for (size_t n = 0; (line[n] = next_byte(host, &file)) != '\n';) {
            n += n < sizeof line - 2;
        }
        for (long n = number(line, "\"bytes\":"); n > 0; n--) {
            next_byte(host, &file);
        }
        if (strstr(line, "\"op\":\"welcome\"")) {
            dprintf(host, "{\"op\":\"describe\",\"type\":{\"name\":\"invert\",\"params\":[{\"key\":\"gain\",\"max\":1,\"default\":{\"number\":1}}]}}\n");
        } else if (strstr(line, "\"op\":\"release\"")) {
            release();
        } else if (strstr(line, "\"op\":\"prepare\"")) {
            release();
            max_block = number(line, "\"max_block\":");
            shared = mmap(NULL, shared_size(), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
            close(file);
            shared->latency = 0 << 8 | 0xFF;
            playing = 1;
            pthread_create(&audio_thread, NULL, play, NULL);
        }
        if (!strstr(line, "\"op\":\"peers\"") && number(line, "\"id\":")) {
            dprintf(host, "{\"op\":\"reply\",\"id\":%ld}\n", number(line, "\"id\":"));
        }
    }
}
