// The few calls of libjack that Tutti makes. The library is loaded at run
// time, so that Tutti starts without it.
#ifndef TUTTI_JACK_H
#define TUTTI_JACK_H

#include <stdint.h>

enum { TJ_MOST_PORTS = 64, TJ_MOST_EVENTS = 2048, TJ_MOST_BYTES = 1 << 17 };

// A side is Tutti's inputs or outputs. JACK numbers its latency modes alike:
// capture is read on inputs, and playback on outputs.
enum { TJ_IN, TJ_OUT };

typedef struct { uint32_t min, max; } tj_range;

// tj_event is a MIDI message. One of no size says that a port has lost a source.
typedef struct {
    uint32_t frame, port, size;
    const uint8_t *data; // in JACK's buffer for an input, and in the cycle's bytes for an output
} tj_event;

// tj_cycle is one call of the process callback.
typedef struct {
    uint32_t frames;
    int count[2];
    float *buffer[2][TJ_MOST_PORTS];
    int events[2];
    tj_event event[2][TJ_MOST_EVENTS];
    uint8_t bytes[TJ_MOST_BYTES];
} tj_cycle;

typedef struct {
    uint32_t rate, block, xruns;
    int lost, count[2];
} tj_state;

typedef struct tj_client tj_client;

int tj_load(void);
// tj_is_pipewire reports whether the library is PipeWire's stand-in for JACK's.
int tj_is_pipewire(void);
tj_client *tj_open(const char *name);
int tj_start(tj_client *c, uintptr_t owner);
void tj_close(tj_client *c);
tj_state tj_get_state(tj_client *c);

// tj_list names the ports that could be connected to a side, up to a null.
const char **tj_list(tj_client *c, int side, int midi, int physical);
void tj_free(const char **list);
int tj_is_own_port(tj_client *c, const char *name);

int tj_add_port(tj_client *c, int side);
// These two take a port of Tutti's by its short name, such as "out_1".
void tj_connect(tj_client *c, const char *own, const char *other);
const char **tj_peers(tj_client *c, const char *own);
int tj_connected(tj_client *c, int side, int port);

// A MIDI port has the number that its events bear. It stays until the client
// closes, so that the process callback never meets one that is going.
int tj_open_midi(tj_client *c, int side, int port, const char *other);
int tj_midi_connected(tj_client *c, int side, int port);
void tj_close_midi(tj_client *c, int side, int port);

tj_range tj_read_latency(tj_client *c, int side, int port);
void tj_publish_latency(tj_client *c, int side, int port, tj_range range);
void tj_recompute(tj_client *c);

#endif
