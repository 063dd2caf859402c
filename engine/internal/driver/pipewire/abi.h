// The part of libpipewire's binary interface that Tutti uses. A structure is declared
// only as far as its last member of use, since the library owns the memory of each.
#ifndef TUTTI_PIPEWIRE_ABI_H
#define TUTTI_PIPEWIRE_ABI_H

#include <stddef.h>
#include <stdint.h>

#include "client.h"

enum { CORE_ID = 0, INTERFACE_VERSION = 3, PARAM_LATENCY = 15 };
enum { FILTER_REAL_TIME = 4, FILTER_OWN_LATENCY = 8, PORT_MAP_BUFFERS = 1 };

// A remote object begins with a table of its methods, and their first argument.
typedef struct {
    const char *type;
    uint32_t version;
    const void *methods;
    void *self;
} remote;

// The library keeps a listener in memory that the caller provides.
typedef struct { void *room[8]; } listener;

typedef struct {
    uint32_t version;
    int (*listen)(void *, listener *, const void *events, void *data);
    void *hello;
    int (*sync)(void *, uint32_t id, int serial);
    void *pong, *error;
    remote *(*registry)(void *, uint32_t version, size_t extra);
    void *(*create)(void *, const char *factory, const char *type, uint32_t version, const tpw_dict *, size_t extra);
} core_methods;

typedef struct {
    uint32_t version;
    void *info;
    void (*done)(void *, uint32_t id, int serial);
    void *ping;
    void (*error)(void *, uint32_t id, int serial, int code, const char *text);
    void *unused[4];
} core_events;

typedef struct {
    uint32_t version;
    int (*listen)(void *, listener *, const void *events, void *data);
    remote *(*bind)(void *, uint32_t id, const char *type, uint32_t version, size_t extra);
    int (*destroy)(void *, uint32_t id);
} registry_methods;

typedef struct {
    uint32_t version;
    void (*added)(void *, uint32_t id, uint32_t rights, const char *type, uint32_t version, const tpw_dict *);
    void (*removed)(void *, uint32_t id);
} registry_events;

typedef struct {
    uint32_t version;
    int (*listen)(void *, listener *, const void *events, void *data);
} metadata_methods;

typedef struct {
    uint32_t version;
    int (*changed)(void *, uint32_t subject, const char *key, const char *type, const char *value);
} metadata_events;

// The clock of the graph that a node runs in.
typedef struct {
    uint32_t flags, id;
    char name[64];
    uint64_t nanoseconds;
    uint32_t rate_numerator, rate;
    uint64_t frame, frames;
} graph_clock;

// A value in PipeWire's own encoding. Its body follows.
typedef struct { uint32_t body_size, type; } pod;

typedef struct {
    uint32_t version;
    void *destroyed, *state_changed, *io_changed;
    void (*param_changed)(void *, void *port, uint32_t id, const pod *);
    void *buffer_added, *buffer_removed;
    void (*process)(void *, const graph_clock *);
    void *drained;
} filter_events;

// The part of a plane that holds data.
typedef struct {
    uint32_t offset, size;
    int32_t stride, flags;
} extent;

typedef struct {
    uint32_t type, flags;
    int64_t file;
    uint32_t file_offset, capacity;
    uint8_t *bytes;
    extent *filled;
} plane;

typedef struct {
    struct {
        uint32_t note_count, plane_count;
        void *notes;
        plane *planes;
    } *content;
} port_buffer;

#define CALLS(X)                                                                         \
    X(void, init, (int *, char ***))                                                     \
    X(void *, properties_new_dict, (const tpw_dict *))                                    \
    X(void *, thread_loop_new, (const char *, const tpw_dict *))                          \
    X(void *, thread_loop_get_loop, (void *))                                            \
    X(int, thread_loop_start, (void *))                                                  \
    X(void, thread_loop_stop, (void *))                                                  \
    X(void, thread_loop_destroy, (void *))                                               \
    X(void, thread_loop_lock, (void *))                                                  \
    X(void, thread_loop_unlock, (void *))                                                \
    X(void *, context_new, (void *, void *, size_t))                                     \
    X(remote *, context_connect_fd, (void *, int, void *, size_t))                       \
    X(void, context_destroy, (void *))                                                   \
    X(int, core_disconnect, (remote *))                                                  \
    X(void, proxy_destroy, (void *))                                                     \
    X(void *, filter_new, (remote *, const char *, void *))                              \
    X(void, filter_add_listener, (void *, listener *, const filter_events *, void *))    \
    X(int, filter_connect, (void *, int, const pod **, uint32_t))                        \
    X(int, filter_disconnect, (void *))                                                  \
    X(void, filter_destroy, (void *))                                                    \
    X(uint32_t, filter_get_node_id, (void *))                                            \
    X(void *, filter_add_port, (void *, int, int, size_t, void *, const pod **, uint32_t)) \
    X(int, filter_update_params, (void *, void *, const pod **, uint32_t))               \
    X(void *, filter_get_dsp_buffer, (void *, uint32_t))                                 \
    X(port_buffer *, filter_dequeue_buffer, (void *))                                    \
    X(int, filter_queue_buffer, (void *, port_buffer *))

#endif
