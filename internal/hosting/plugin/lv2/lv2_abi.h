// The part of LV2's binary interface that Tutti uses. The order and the sizes of
// the fields are LV2's; a test holds them against its headers.
#pragma once

#include <stddef.h>
#include <stdint.h>

#define LV_CORE "http://lv2plug.in/ns/lv2core#"
#define LV_EXT "http://lv2plug.in/ns/ext/"
#define LV_RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define LV_RDFS "http://www.w3.org/2000/01/rdf-schema#"
#define LV_UI "http://lv2plug.in/ns/extensions/ui#"
#define LV_UNITS "http://lv2plug.in/ns/extensions/units#"

typedef struct { const char *uri; const void *data; } lv_feature;
typedef const lv_feature *const *lv_features;

typedef struct {
    const char *uri;
    void *instantiate;
    void (*connect)(void *, uint32_t port, void *);
    void (*activate)(void *), (*run)(void *, uint32_t frames), (*deactivate)(void *), (*cleanup)(void *);
    const void *(*extension)(const char *uri);
} lv_plugin;

typedef struct { void *self; uint32_t (*map)(void *, const char *); } lv_map;
typedef struct { void *self; const char *(*unmap)(void *, uint32_t); } lv_unmap;
typedef struct { uint32_t scope, subject, key, size, type; const void *value; } lv_option;

// Here 0 is success, and 2 means that there is no room.
typedef int (*lv_post)(void *, uint32_t size, const void *);
typedef struct { void *self; lv_post post; } lv_schedule;

typedef struct {
    int (*work)(void *, lv_post respond, void *to, uint32_t size, const void *);
    lv_post responded;
    int (*end_run)(void *);
} lv_worker;

// An atom's size does not count its head. Events are padded to 8 bytes.
typedef struct { uint32_t size, type; } lv_atom;
typedef struct { lv_atom atom; uint32_t unit, spare; } lv_sequence;
typedef struct { int64_t frame; lv_atom atom; } lv_event;

// An object's body is its head, and then its properties, each padded to 8 bytes.
typedef struct { uint32_t id, kind; } lv_object;
typedef struct { uint32_t key, context; lv_atom value; } lv_property;

typedef int (*lv_store)(void *, uint32_t key, const void *, size_t, uint32_t type, uint32_t flags);
typedef const void *(*lv_retrieve)(void *, uint32_t key, size_t *, uint32_t *type, uint32_t *flags);

typedef struct {
    int (*save)(void *, lv_store, void *to, uint32_t flags, lv_features);
    int (*restore)(void *, lv_retrieve, void *from, uint32_t flags, lv_features);
} lv_state;

typedef struct { void *self; char *(*to_state)(void *, const char *), *(*from_state)(void *, const char *); } lv_map_path;
typedef struct { void *self; char *(*make)(void *, const char *); } lv_make_path;
typedef struct { void *self; void (*free)(void *, char *); } lv_free_path;
typedef struct { void *self; int (*request)(void *, uint32_t key, uint32_t type, lv_features); } lv_request;

typedef void (*lv_write)(void *, uint32_t port, uint32_t size, uint32_t protocol, const void *);

typedef struct lv_editor {
    const char *uri;
    void *(*instantiate)(const struct lv_editor *, const char *plugin, const char *bundle, lv_write, void *to, void **widget, lv_features);
    void (*cleanup)(void *);
    lv_write changed;
    const void *(*extension)(const char *uri);
} lv_editor;

typedef struct { void *self; int (*resize)(void *, int width, int height); } lv_resize;
typedef struct { int (*idle)(void *); } lv_idle; // not 0 once it has closed
