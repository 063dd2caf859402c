// VST 3's texts are UTF-16, and Tutti's are UTF-8.
#include "vst3.h"

char *vst3_to_utf8(const v3_text text, char out[static TP_TEXT_ROOM]) {
    char *at = out;
    for (int i = 0; i < 128 && text[i]; i++) {
        unsigned c = text[i] >> 11 == 0x1B ? '?' : text[i]; // Half of a surrogate pair is no character.
        if (c >= 0x800) {
            *at++ = 0xE0 | c >> 12;
        }
        if (c >= 0x80) {
            *at++ = c >= 0x800 ? 0x80 | (c >> 6 & 63) : 0xC0 | c >> 6;
        }
        *at++ = c >= 0x80 ? 0x80 | (c & 63) : c;
    }
    *at = 0;
    return out;
}

// What is typed for a value needs no character beyond the first 65,536.
void vst3_from_utf8(const char *text, v3_text out) {
    int length = 0;
    for (const uint8_t *at = (const uint8_t *)text; *at && length < 127;) {
        unsigned c = *at++;
        if (c >= 0xC0) {
            c &= c >= 0xE0 ? 15 : 31;
        }
        while (*at >> 6 == 2) {
            c = c << 6 | (*at++ & 63);
        }
        out[length++] = c <= UINT16_MAX ? c : '?';
    }
    out[length] = 0;
}
