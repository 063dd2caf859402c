// A plugin for tests, whatever its format.
//
// It delays the left side, and reports that. For each note it adds one frame there,
// as high as the count of notes so far over 16; that count is its state. The right
// side gets the beat, while the transport plays. Each note is sent on an octave up.
//
// NAME is a digit that tells builds apart. With FAULT it fails as it is created.
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

static void probe_run(probe *p, float **in, float **out, int frames, double beat) {
    misbehave(p->mood);
    for (int i = 0; i < frames; i++, p->at++) {
        p->ring[p->at % RING] = in[0][i];
        out[0][i] = p->ring[(p->at - p->delay) % RING];
        out[1][i] = beat;
    }
}

static void probe_strike(probe *p, float **out, int frame) { out[0][frame] += ++p->notes / 16.f; }
