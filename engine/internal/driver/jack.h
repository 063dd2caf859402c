// The few calls of libjack that Tutti makes. The library is loaded at run
// time, so that Tutti starts without it.
#ifndef TUTTI_JACK_H
#define TUTTI_JACK_H

#include <stdint.h>

enum { TJ_MOST_PORTS = 64 };

// A side is Tutti's inputs or outputs. JACK numbers its latency modes alike:
// capture is read on inputs, and playback on outputs.
enum { TJ_IN, TJ_OUT };

typedef struct { uint32_t min, max; } tj_range;

// tj_cycle is one call of the process callback.
typedef struct {
    uint32_t frames;
    int count[2];
    float *buffer[2][TJ_MOST_PORTS];
} tj_cycle;

typedef struct {
    uint32_t rate, block, xruns;
    int lost, count[2];
} tj_state;

typedef struct tj_client tj_client;

int tj_load(void);
tj_client *tj_open(void);
int tj_start(tj_client *c, uintptr_t owner);
void tj_close(tj_client *c);
tj_state tj_look(tj_client *c);

// tj_physical copies the name of the system's nth port for a side, if any.
int tj_physical(tj_client *c, int side, int n, char *name, int size);
int tj_add_port(tj_client *c, int side);
void tj_connect(tj_client *c, int side, int port, const char *other);
int tj_connected(tj_client *c, int side, int port);

tj_range tj_read_latency(tj_client *c, int side, int port);
void tj_publish_latency(tj_client *c, int side, int port, tj_range range);
void tj_recompute(tj_client *c);

#endif
