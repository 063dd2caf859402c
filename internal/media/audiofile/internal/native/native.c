#include "native.h"

#include <stdio.h>
#include <stdlib.h>

#include "_cgo_export.h"

#ifdef _WIN32
#include <windows.h>
// The search leaves out the working folder, which may be full of a stranger's files.
static void *load(const char *name) { return LoadLibraryExA(name, NULL, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS); }
static void *symbol(void *library, const char *name) { return (void *)GetProcAddress(library, name); }
#else
#include <dlfcn.h>
static void *load(const char *name) { return dlopen(name, RTLD_NOW | RTLD_LOCAL); }
static void *symbol(void *library, const char *name) { return dlsym(library, name); }
#endif

#define BIND(table, prefix, name) (table.name = symbol(library, prefix #name))

// libsndfile reads through these functions, so it never learns a file's name.
typedef struct {
    int64_t (*size)(void *);
    int64_t (*seek)(int64_t, int, void *);
    int64_t (*read)(void *, int64_t, void *);
    int64_t (*write)(const void *, int64_t, void *);
    int64_t (*tell)(void *);
} virtual_io;

enum { SNDFILE_READ = 0x10 };

static struct {
    void *(*open_virtual)(virtual_io *, int mode, tn_info *, void *user);
    int64_t (*seek)(void *, int64_t frame, int whence);
    int64_t (*readf_float)(void *, float *, int64_t frames);
    int (*close)(void *);
} sf;

struct tn_sound {
    void *file;
    uintptr_t source;
    int64_t size, offset;
};

bool tn_load_sndfile(const char *name) {
    void *library = load(name);
    return library && BIND(sf, "sf_", open_virtual) && BIND(sf, "sf_", seek) && BIND(sf, "sf_", readf_float) &&
           BIND(sf, "sf_", close);
}

static int64_t source_size(void *user) { return ((tn_sound *)user)->size; }

static int64_t source_tell(void *user) { return ((tn_sound *)user)->offset; }

static int64_t source_seek(int64_t offset, int whence, void *user) {
    tn_sound *sound = user;
    if (whence == SEEK_CUR) {
        offset += sound->offset;
    } else if (whence == SEEK_END) {
        offset += sound->size;
    }
    if (offset < 0) {
        return -1;
    }
    sound->offset = offset;
    return offset;
}

static int64_t source_read(void *into, int64_t size, void *user) {
    tn_sound *sound = user;
    int64_t got = tuttiReadSource(sound->source, into, size, sound->offset);
    sound->offset += got;
    return got;
}

tn_sound *tn_sound_open(uintptr_t source, int64_t size, tn_info *info) {
    static virtual_io io = {source_size, source_seek, source_read, NULL, source_tell};
    tn_sound *sound = calloc(1, sizeof *sound);
    if (!sound) {
        return NULL;
    }
    sound->source = source;
    sound->size = size;
    sound->file = sf.open_virtual(&io, SNDFILE_READ, info, sound);
    if (!sound->file) {
        free(sound);
        return NULL;
    }
    return sound;
}

int64_t tn_sound_seek(tn_sound *sound, int64_t frame) { return sf.seek(sound->file, frame, SEEK_SET); }

int64_t tn_sound_read(tn_sound *sound, float *samples, int64_t frames) { return sf.readf_float(sound->file, samples, frames); }

void tn_sound_close(tn_sound *sound) {
    sf.close(sound->file);
    free(sound);
}

enum {
    MPEG_SET_FLAGS = 1,
    MPEG_QUIET = 0x20,
    MPEG_IGNORE_TAG_PACKET = 0x4000,
    // Without this, a packet is held back until the next one has been seen.
    MPEG_NO_READAHEAD = 0x400000,
    MPEG_FLOAT_32 = 0x200,
    MPEG_NEW_FORMAT = -11,
};

static struct {
    int (*init)(void);
    void *(*new)(const char *kernel, int *error);
    void (*delete)(void *);
    int (*param)(void *, int key, long value, double fraction);
    int (*format_none)(void *);
    int (*format)(void *, long rate, int channels, int encodings);
    int (*open_feed)(void *);
    int (*decode)(void *, const unsigned char *in, size_t size, void *out, size_t room, size_t *done);
} mpg;

bool tn_load_mpg123(const char *name) {
    void *library = load(name);
    // Versions before 1.26, which is when mpg123_param2 came, cannot decode one packet at a time.
    return library && symbol(library, "mpg123_param2") && BIND(mpg, "mpg123_", init) && BIND(mpg, "mpg123_", new) &&
           BIND(mpg, "mpg123_", delete) && BIND(mpg, "mpg123_", param) && BIND(mpg, "mpg123_", format_none) &&
           BIND(mpg, "mpg123_", format) && BIND(mpg, "mpg123_", open_feed) && BIND(mpg, "mpg123_", decode) && mpg.init() == 0;
}

void *tn_mpeg_new(void) {
    void *decoder = mpg.new(NULL, NULL);
    if (decoder) {
        mpg.param(decoder, MPEG_SET_FLAGS, MPEG_QUIET | MPEG_IGNORE_TAG_PACKET | MPEG_NO_READAHEAD, 0);
    }
    return decoder;
}

void tn_mpeg_reset(void *decoder, int rate, int channels) {
    mpg.format_none(decoder);
    mpg.format(decoder, rate, channels, MPEG_FLOAT_32);
    mpg.open_feed(decoder);
}

int tn_mpeg_decode(void *decoder, const unsigned char *packet, int size, float *samples, int room) {
    size_t done = 0;
    if (mpg.decode(decoder, packet, size, samples, room * sizeof(float), &done) == MPEG_NEW_FORMAT) {
        mpg.decode(decoder, NULL, 0, samples, room * sizeof(float), &done);
    }
    return done / sizeof(float);
}

void tn_mpeg_delete(void *decoder) { mpg.delete(decoder); }
