// The part of VST 3's binary interface that Tutti uses, on 64-bit systems. The
// order and the sizes of the fields are Steinberg's; a test holds them against
// another rendering.
//
// An object is a pointer to a pointer to its table of methods.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define V3(object, method, ...) ((*(object))->method((object), ##__VA_ARGS__))

typedef int32_t v3_result;
typedef uint16_t v3_text[128];
typedef struct { uint8_t bytes[16]; } v3_id;

#define V3_BIG(word) (uint8_t)((word) >> 24), (uint8_t)((word) >> 16), (uint8_t)((word) >> 8), (uint8_t)(word)
#ifdef _WIN32
// Windows has the first half of an id in COM's byte order, and COM's errors.
#define V3_HALF(half) (uint8_t)(half), (uint8_t)((half) >> 8)
#define V3_ID(a, b, c, d) (&(const v3_id){{V3_HALF(a), V3_HALF((a) >> 16), V3_HALF((b) >> 16), V3_HALF(b), V3_BIG(c), V3_BIG(d)}})
enum { V3_OK = 0, V3_NO = 1, V3_NO_INTERFACE = (int32_t)0x80004002 };
#else
#define V3_ID(a, b, c, d) (&(const v3_id){{V3_BIG(a), V3_BIG(b), V3_BIG(c), V3_BIG(d)}})
enum { V3_OK = 0, V3_NO = 1, V3_NO_INTERFACE = -1 };
#endif

static inline bool v3_same(const v3_id *a, const v3_id *b) { return !memcmp(a, b, sizeof *a); }

#define V3_UNKNOWN V3_ID(0, 0, 0xC0000000, 0x00000046)
#define V3_FACTORY2 V3_ID(0x0007B650, 0xF24B4C0B, 0xA464EDB9, 0xF00B2ABB)
#define V3_FACTORY3 V3_ID(0x4555A2AB, 0xC1234E57, 0x9B122910, 0x36878931)
#define V3_COMPONENT V3_ID(0xE831FF31, 0xF2D54301, 0x928EBBEE, 0x25697802)
#define V3_PROCESSOR V3_ID(0x42043F99, 0xB7DA453C, 0xA569E79D, 0x9AAEC33D)
#define V3_CONTROLLER V3_ID(0xDCD7BBE3, 0x7742448D, 0xA874AACC, 0x979C759E)
#define V3_CONNECTION V3_ID(0x70A4156F, 0x6E6E4026, 0x989148BF, 0xAA60D8D1)
#define V3_MIDI_MAP V3_ID(0xDF0FF9F7, 0x49B74669, 0xB63AB732, 0x7ADBF5E5)
#define V3_UNITS V3_ID(0x3D4BD6B5, 0x913A4FD2, 0xA886E768, 0xA5EB92C1)
#define V3_HOST V3_ID(0x58E595CC, 0xDB2D4969, 0x8B6AAF8C, 0x36A664E5)
#define V3_HANDLER V3_ID(0x93A0BEA3, 0x0BD045DB, 0x8E890B0C, 0xC1E46AC6)
#define V3_HANDLER2 V3_ID(0xF040B4B3, 0xA36045EC, 0xABCDC045, 0xB4D5A2CC)
#define V3_MESSAGE V3_ID(0x936F033B, 0xC6C047DB, 0xBB0882F8, 0x13C1E613)
#define V3_ATTRIBUTES V3_ID(0x1E5F0AEB, 0xCC7F4533, 0xA2544011, 0x38AD5EE4)
#define V3_STREAM V3_ID(0xC3BF6EA2, 0x30994752, 0x9B6BF990, 0x1EE33E9B)
#define V3_FRAME V3_ID(0x367FAF01, 0xAFA94693, 0x8D4DA2A0, 0xED0882A3)
#define V3_RUN_LOOP V3_ID(0x18C35366, 0x97764F1A, 0x9C5B8385, 0x7A871389)

// Declares a kind of object. Every table begins with the same three methods.
#define V3_OBJECT(name, methods)                           \
    typedef const struct name##_table {                    \
        v3_result (*query)(void *, const v3_id *, void *); \
        uint32_t (*keep)(void *), (*drop)(void *);         \
        methods                                            \
    } **name
#define V3_LIST(...) __VA_ARGS__
#define V3_LIFE v3_result (*begin)(void *, void *host); v3_result (*end)(void *);

enum { V3_AUDIO = 0, V3_EVENTS = 1, V3_INPUT = 0, V3_OUTPUT = 1, V3_STEREO = 3, V3_OFFLINE = 2 };
enum { V3_AUTOMATED = 1, V3_READ_ONLY = 2, V3_IS_LIST = 8, V3_HIDDEN = 16, V3_PROGRAM = 1 << 15, V3_BYPASS = 1 << 16 };
enum { V3_RELOAD = 1, V3_NEW_BUSES = 2, V3_NEW_VALUES = 4, V3_NEW_LATENCY = 8, V3_NEW_NAMES = 16, V3_NEW_CONTROLS = 32 };
enum { V3_NOTE_ON = 0, V3_NOTE_OFF = 1, V3_KEY_PRESSURE = 3, V3_CONTROL_OUT = 65535 };
// Beyond the 128 controllers of MIDI.
enum { V3_PRESSURE = 128, V3_BEND = 129, V3_PROGRAM_CHANGE = 130, V3_CONTROLS = 131 };
// Valid are the beat, the tempo, the bar, the metre and the steady count.
enum { V3_PLAYING = 2, V3_RECORDING = 8, V3_TIME_VALID = 1 << 9 | 1 << 10 | 1 << 11 | 1 << 13 | 1 << 17 };

typedef struct {
    v3_id id;
    int32_t instances;
    char kind[32], name[64];
    // Only the second version of a factory has these.
    uint32_t flags;
    char tags[128], vendor[64], release[64], kit[64];
} v3_class;

typedef struct { int32_t medium, direction, channels; v3_text name; int32_t is_aux; uint32_t flags; } v3_bus_about;
typedef struct { uint32_t id; v3_text title, brief, unit; int32_t steps; double initial; int32_t group, flags; } v3_param;
typedef struct { char vendor[64], url[256], mail[128]; int32_t flags; } v3_maker;
typedef struct { int32_t id, parent; v3_text name; int32_t programs; } v3_unit;
typedef struct { int32_t id; v3_text name; int32_t count; } v3_programs;
typedef struct { int32_t mode, doubles, max_block; double rate; } v3_setup;
typedef struct { int32_t channels; uint64_t silent; float **floats; } v3_bus;
typedef struct { int32_t left, top, right, bottom; } v3_rect;

typedef struct {
    uint32_t flags;
    double rate;
    int64_t position, system_time, steady;
    double beat, bar_start, loop[2], tempo;
    int32_t count, unit, unused[5];
} v3_time;

typedef struct {
    int32_t bus, frame;
    double beat;
    uint16_t flags, kind;
    union {
        struct { int16_t channel, key; float tuning, velocity; int32_t length, note_id; } on;
        struct { int16_t channel, key; float velocity; int32_t note_id; } off; // and key pressure
        struct { uint8_t number; int8_t channel, value, high; } control;
        uint64_t room[3];
    };
} v3_event;

V3_OBJECT(v3_unknown, );
V3_OBJECT(v3_stream, V3_LIST(
    v3_result (*read)(void *, void *, int32_t, int32_t *done), (*write)(void *, void *, int32_t, int32_t *done);
    v3_result (*seek)(void *, int64_t, int32_t whence, int64_t *now), (*tell)(void *, int64_t *);));
V3_OBJECT(v3_events, V3_LIST(
    int32_t (*count)(void *);
    v3_result (*at)(void *, int32_t, v3_event *), (*add)(void *, v3_event *);));
V3_OBJECT(v3_curve, V3_LIST(
    uint32_t (*id)(void *);
    int32_t (*count)(void *);
    v3_result (*at)(void *, int32_t, int32_t *frame, double *), (*add)(void *, int32_t frame, double, int32_t *index);));
V3_OBJECT(v3_curves, V3_LIST(
    int32_t (*count)(void *);
    v3_curve (*at)(void *, int32_t), (*add)(void *, const uint32_t *id, int32_t *index);));

typedef struct {
    int32_t mode, doubles, frames, ins, outs;
    v3_bus *in, *out;
    v3_curves changes_in, changes_out;
    v3_events heard, said;
    v3_time *time;
} v3_block;

V3_OBJECT(v3_factory, V3_LIST(
    v3_result (*about)(void *, v3_maker *);
    int32_t (*count)(void *);
    v3_result (*describe)(void *, int32_t, v3_class *), (*create)(void *, const v3_id *, const v3_id *as, void *);
    v3_result (*describe2)(void *, int32_t, v3_class *);
    void *describe3;
    v3_result (*meet)(void *, void *host);));
V3_OBJECT(v3_component, V3_LIST(V3_LIFE
    v3_result (*controller)(void *, v3_id *);
    void *io_mode;
    int32_t (*buses)(void *, int32_t medium, int32_t direction);
    v3_result (*bus)(void *, int32_t medium, int32_t direction, int32_t, v3_bus_about *);
    void *routing;
    v3_result (*use_bus)(void *, int32_t medium, int32_t direction, int32_t, uint8_t), (*set_active)(void *, uint8_t);
    v3_result (*load)(void *, v3_stream), (*save)(void *, v3_stream);));
V3_OBJECT(v3_processor, V3_LIST(
    v3_result (*arrange)(void *, uint64_t *in, int32_t ins, uint64_t *out, int32_t outs);
    v3_result (*arrangement)(void *, int32_t direction, int32_t, uint64_t *), (*can)(void *, int32_t doubles);
    uint32_t (*latency)(void *);
    v3_result (*set_up)(void *, v3_setup *), (*set_processing)(void *, uint8_t), (*process)(void *, v3_block *);
    uint32_t (*tail)(void *);));
V3_OBJECT(v3_view, V3_LIST(
    v3_result (*supports)(void *, const char *system), (*attach)(void *, void *parent, const char *system), (*detach)(void *);
    void *input[3];
    v3_result (*size)(void *, v3_rect *), (*resized)(void *, v3_rect *);
    void *focus;
    v3_result (*set_frame)(void *, void *frame);
    void *resizing[2];));
V3_OBJECT(v3_controller, V3_LIST(V3_LIFE
    v3_result (*follow)(void *, v3_stream), (*load)(void *, v3_stream), (*save)(void *, v3_stream);
    int32_t (*count)(void *);
    v3_result (*describe)(void *, int32_t, v3_param *), (*spell)(void *, uint32_t id, double, uint16_t *text);
    v3_result (*parse)(void *, uint32_t id, uint16_t *text, double *);
    double (*to_plain)(void *, uint32_t id, double), (*to_share)(void *, uint32_t id, double), (*get)(void *, uint32_t id);
    v3_result (*set)(void *, uint32_t id, double), (*set_handler)(void *, void *);
    v3_view (*view)(void *, const char *name);));
V3_OBJECT(v3_connection, V3_LIST(v3_result (*connect)(void *, void *), (*disconnect)(void *, void *), (*notify)(void *, void *);));
V3_OBJECT(v3_midi_map, V3_LIST(v3_result (*param)(void *, int32_t bus, int16_t channel, int16_t control, uint32_t *id);));
V3_OBJECT(v3_units, V3_LIST( // More methods follow, which Tutti does not call.
    int32_t (*count)(void *);
    v3_result (*describe)(void *, int32_t, v3_unit *);
    int32_t (*lists)(void *);
    v3_result (*list)(void *, int32_t, v3_programs *), (*program)(void *, int32_t list, int32_t, uint16_t *name);));
V3_OBJECT(v3_watcher, V3_LIST(void (*fire)(void *, int fd);)); // A timer's has no use for the argument.

// The host's.

V3_OBJECT(v3_host, V3_LIST(v3_result (*name)(void *, uint16_t *), (*create)(void *, const v3_id *, const v3_id *as, void **);));
V3_OBJECT(v3_handler, V3_LIST(
    v3_result (*grab)(void *, uint32_t id), (*edit)(void *, uint32_t id, double), (*let_go)(void *, uint32_t id), (*restart)(void *, int32_t);));
V3_OBJECT(v3_handler2, V3_LIST(v3_result (*dirty)(void *, uint8_t), (*open_editor)(void *), (*begin_group)(void *), (*end_group)(void *);));
V3_OBJECT(v3_frame, V3_LIST(v3_result (*resize)(void *, v3_view, v3_rect *);));
V3_OBJECT(v3_run_loop, V3_LIST(
    v3_result (*add_fd)(void *, v3_watcher, int), (*remove_fd)(void *, v3_watcher);
    v3_result (*add_timer)(void *, v3_watcher, uint64_t ms), (*remove_timer)(void *, v3_watcher);));
V3_OBJECT(v3_attributes, V3_LIST(
    v3_result (*set_int)(void *, const char *, int64_t), (*get_int)(void *, const char *, int64_t *);
    v3_result (*set_float)(void *, const char *, double), (*get_float)(void *, const char *, double *);
    v3_result (*set_text)(void *, const char *, const uint16_t *), (*get_text)(void *, const char *, uint16_t *, uint32_t room);
    v3_result (*set_bytes)(void *, const char *, const void *, uint32_t), (*get_bytes)(void *, const char *, const void **, uint32_t *);));
V3_OBJECT(v3_message, V3_LIST(const char *(*id)(void *); void (*set_id)(void *, const char *); v3_attributes (*attributes)(void *);));
