// A thin client of libpipewire, which is loaded at run time so that Tutti starts without it.
// Each call takes the library's lock by itself. What the server says goes straight to Go.
#ifndef TUTTI_PIPEWIRE_CLIENT_H
#define TUTTI_PIPEWIRE_CLIENT_H

#include <stdint.h>

enum { TPW_MOST_PORTS = 64, TPW_MOST_FRAMES = 65536 };

// A side is Tutti's inputs or outputs. PipeWire numbers its directions alike.
enum { TPW_IN, TPW_OUT };

// These two are laid out as the library's own dictionaries are.
typedef struct { const char *key, *value; } tpw_item;
typedef struct {
    uint32_t flags, count;
    const tpw_item *items;
} tpw_dict;

// tpw_bytes is a MIDI port's buffer. For an output, size is at first the room in it, and has
// to be set to what was written.
typedef struct {
    uint8_t *data;
    uint32_t size;
} tpw_bytes;

// tpw_cycle is one cycle of the graph.
typedef struct {
    uint32_t clock, rate, frames;
    uint64_t frame;
    int count[2];
    float *audio[2][TPW_MOST_PORTS];
    tpw_bytes midi[2][TPW_MOST_PORTS];
} tpw_cycle;

typedef struct tpw_client tpw_client;

int tpw_load(void);

// tpw_open takes over a socket that is connected to the server.
tpw_client *tpw_open(int socket, uintptr_t owner, const tpw_dict *context);
void tpw_close(tpw_client *c);

// tpw_sync returns the serial with which the server will say that it has done all so far.
int tpw_sync(tpw_client *c);

// tpw_join makes Tutti's node, whose cycles and latencies go to another owner.
int tpw_join(tpw_client *c, uintptr_t owner, const tpw_dict *node);
uint32_t tpw_node_id(tpw_client *c);

// Ports stay until the client closes, so that a cycle never meets one that is going.
int tpw_add_audio(tpw_client *c, int side, const tpw_dict *port);
int tpw_add_midi(tpw_client *c, int side, int number, const tpw_dict *port);
void tpw_set_param(tpw_client *c, int side, int port, const void *param);

// tpw_link returns a request, which is to be released once the server has dealt with it.
void *tpw_link(tpw_client *c, const tpw_dict *link);
void tpw_release(tpw_client *c, void *request);
void tpw_destroy(tpw_client *c, uint32_t id);

#endif
