// A node app for version 1 of the node protocol, on Linux. It stands for the programs that
// others have built, so it shares no code with Tutti, and must never be changed.
//
// It delays the left side by LATENCY frames, reports that, and scales it by its parameter.
// For each note it adds one frame there, as high as the count of notes so far over 16; that
// count is its state. The right side gets the beat. Each note is sent on an octave up.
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

enum { LATENCY = 64 };

// Offsets in the shared memory.
enum {
    MAGIC = 0, REQUEST = 4, DONE = 8, FRAMES = 12, REPORT = 16, REVISION = 20, TEMPO = 128, BEAT = 136,
    HEARD = 272, SAID = 276, MIDI_IN = 512, MIDI_OUT = 16896, GAIN = 25088, AUDIO = GAIN + 24,
};

typedef struct {
    int32_t frame;
    uint8_t status, key, velocity, spare;
} message;

static char *shared;
static long max_block, rate;
static atomic_int playing, notes;
static pthread_t audio_thread;

#define AT(type, offset) ((type *)(shared + (offset)))
#define WORD(offset) (*AT(_Atomic uint32_t, offset))

static size_t shared_size(void) { return AUDIO + 6 * max_block * sizeof(float) + 4; }

static void process(void) {
    static float ring[LATENCY];
    static unsigned at;
    float *left = AT(float, AUDIO), *right = left + max_block;
    for (uint32_t i = 0; i < WORD(FRAMES); i++) {
        float delayed = ring[at % LATENCY];
        ring[at++ % LATENCY] = left[i];
        left[i] = delayed * *AT(double, GAIN);
        right[i] = *AT(double, BEAT) + i * *AT(double, TEMPO) / 60 / rate;
    }
    WORD(SAID) = 0;
    for (uint32_t i = 0; i < WORD(HEARD); i++) {
        message m = AT(message, MIDI_IN)[i];
        if (m.status >> 4 == 9 && m.velocity > 0) {
            left[m.frame] += ++notes / 16.f;
            WORD(REVISION)++;
            m.key += 12;
            AT(message, MIDI_OUT)[WORD(SAID)++] = m;
        }
    }
}

static void *play(void *unused) {
    for (uint32_t done = 0; playing;) {
        if (WORD(REQUEST) == done) {
            syscall(SYS_futex, &WORD(REQUEST), FUTEX_WAIT, done, &(struct timespec){.tv_nsec = 20000000});
            continue;
        }
        done = WORD(REQUEST);
        process();
        WORD(DONE) = done;
        syscall(SYS_futex, &WORD(DONE), FUTEX_WAKE, 1);
    }
    return unused;
}

static void release(void) {
    if (atomic_exchange(&playing, 0)) {
        pthread_join(audio_thread, NULL);
        munmap(shared, shared_size());
    }
}

static void require(int condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "app1: %s\n", what);
        exit(1);
    }
}

static long number(const char *line, const char *key) {
    const char *at = strstr(line, key);
    return at ? atol(at + strlen(key)) : 0;
}

static void prepare(const char *line, int file) {
    max_block = number(line, "\"max_block\":");
    rate = number(line, "\"rate\":");
    shared = mmap(NULL, shared_size(), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    require(shared != MAP_FAILED, "no memory came with prepare");
    require(WORD(MAGIC) == 0x69747554 && WORD(shared_size() - 4) == 0x69747554, "the memory has another layout");
    WORD(REPORT) = LATENCY << 8 | 0xFF;
    playing = 1;
    pthread_create(&audio_thread, NULL, play, NULL);
}

// next_byte also takes the file that comes with the first byte of "prepare".
static char next_byte(int host, int *file) {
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

static int connect_to(const char *path) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    int host = socket(AF_UNIX, SOCK_STREAM, 0);
    require(connect(host, (struct sockaddr *)&address, sizeof address) == 0, "cannot reach the host");
    return host;
}

// The user starts it by its absolute path, with the engine's socket as the argument.
int main(int argc, char **argv) {
    int host = getenv("TUTTI_NODE") ? 3 : connect_to(argv[1]);
    int file = -1;
    dprintf(host, "{\"node\":1}\n");
    for (;;) {
        char line[4096] = {0}, state[16] = {0};
        for (size_t n = 0; (line[n] = next_byte(host, &file)) != '\n';) {
            n += n < sizeof line - 2;
        }
        for (long i = 0; i < number(line, "\"bytes\":"); i++) {
            state[i % (sizeof state - 1)] = next_byte(host, &file);
        }
        long id = strstr(line, "\"op\":\"peers\"") ? 0 : number(line, "\"id\":");
        if (strstr(line, "\"op\":\"welcome\"")) {
            require(number(line, "\"node\":") == 1, "the host wants another version");
            dprintf(host,
                    "{\"op\":\"describe\",\"command\":[\"%s\"],\"type\":{\"name\":\"app1\",\"hears\":true,\"speaks\":true,"
                    "\"params\":[{\"key\":\"gain\",\"min\":-1,\"max\":1,\"default\":{\"number\":1}}]}}\n",
                    argv[0]);
        } else if (strstr(line, "\"op\":\"prepare\"")) {
            release();
            notes = atoi(state);
            prepare(line, file);
            dprintf(host, "{\"op\":\"reply\",\"id\":%ld,\"keeps\":true}\n", id);
        } else if (strstr(line, "\"op\":\"save\"")) {
            dprintf(host, "{\"op\":\"reply\",\"id\":%ld,\"bytes\":8}\n%08d", id, notes);
        } else {
            if (strstr(line, "\"op\":\"release\"")) {
                release();
            }
            if (id) {
                dprintf(host, "{\"op\":\"reply\",\"id\":%ld}\n", id);
            }
        }
    }
}
