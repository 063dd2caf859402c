// A plugin for tests, whatever its format.
//
// It delays the left side, and reports that. For each note it adds one frame there,
// as high as the count of notes so far over 16; that count is its state. The right
// side gets the beat, while the transport plays. Each note is sent on an octave up.
//
// NAME is a digit that tells builds apart. With FAULT it fails as it is created.
//
// A test can hold it up as it is created, or as it saves: see probe_gate.
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifndef SHOWN // the field of the transport that the right side gets
#define SHOWN beat
#endif
#ifndef FAULT
#define FAULT FINE
#endif
#define TEXT(x) #x
#define TITLE(x) "Probe " TEXT(x)

enum { FINE, CRASH, HANG };
enum { DELAY = 70, MOOD = 7, LONGEST = 1000, RING = 2048 };

static const char *const moods[] = {"fine", "crash", "hang"};

typedef struct {
    int wanted, delay, mood, notes;
    unsigned at;
    float ring[RING];
} probe;

static void misbehave(int mood) {
    if (mood == CRASH) {
        raise(SIGSEGV);
    }
    while (mood == HANG) {
        pause();
    }
}

// A probe that finds the file "create1" or "save1" (for NAME 1) in the folder $PROBE_GATES
// renames it to end in ".held", and waits until that is gone. So a file holds up one call.
static void probe_gate(const char *step) {
    const char *folder = getenv("PROBE_GATES");
    if (!folder) {
        return;
    }
    char gate[4096], held[sizeof gate + 8];
    snprintf(gate, sizeof gate, "%s/%s%d", folder, step, NAME);
    snprintf(held, sizeof held, "%s.held", gate);
    if (rename(gate, held) != 0) {
        return;
    }
    while (access(held, F_OK) == 0) {
        usleep(2000);
    }
}

static void probe_create(void) {
    misbehave(FAULT);
    probe_gate("create");
}

static void probe_run(probe *p, float **in, float **out, int frames, double beat) {
    misbehave(p->mood);
    for (int i = 0; i < frames; i++, p->at++) {
        p->ring[p->at % RING] = in[0][i];
        out[0][i] = p->ring[(p->at - p->delay) % RING];
        out[1][i] = beat;
    }
}

static void probe_strike(probe *p, float **out, int frame) { out[0][frame] += ++p->notes / 16.f; }
