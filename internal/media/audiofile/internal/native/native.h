// What Go needs of libsndfile and libmpg123, which are loaded at run time.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// tn_info is libsndfile's SF_INFO.
typedef struct {
    int64_t frames;
    int rate, channels, format, sections, seekable;
} tn_info;

typedef struct tn_sound tn_sound;

bool tn_load_sndfile(const char *name);
tn_sound *tn_sound_open(uintptr_t source, int64_t size, tn_info *info);
int64_t tn_sound_seek(tn_sound *sound, int64_t frame);
int64_t tn_sound_read(tn_sound *sound, float *samples, int64_t frames);
void tn_sound_close(tn_sound *sound);

bool tn_load_mpg123(const char *name);
void *tn_mpeg_new(void);
void tn_mpeg_reset(void *decoder, int rate, int channels);
int tn_mpeg_decode(void *decoder, const unsigned char *packet, int size, float *samples, int room);
void tn_mpeg_delete(void *decoder);
