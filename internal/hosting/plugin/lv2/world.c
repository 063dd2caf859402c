// Questions about a plugin's metadata, which lilv calls its world.
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "lv2.h"

static void load_bundle(void *world, const char *path, int length) {
    char folder[4096];
    snprintf(folder, sizeof folder, "%.*s/", length, path);
    void *uri = lilv.new_file_uri(world, NULL, folder);
    lilv.world_load_bundle(world, uri);
    lilv.node_free(uri);
}

void lv2_load_bundles(void *world, const char *lines) {
    for (const char *end = strchr(lines, '\n'); end; end = strchr(lines, '\n')) {
        load_bundle(world, lines, end - lines);
        lines = end + 1;
    }
}

// Each plugin has a world of its own, with one bundle in it. That loads in
// milliseconds, where all of them take seconds.
const char *lv2_enter(lv2 *l, const char *bundle) {
    if (!lv2_load_lilv(&l->base)) {
        return "LV2 plugins need lilv, which is not installed (on Debian: liblilv-0-0)";
    }
    l->world = lilv.world_new();
    if (l->base.presets) {
        lv2_load_bundles(l->world, l->base.presets);
    }
    load_bundle(l->world, bundle, strlen(bundle));
    return NULL;
}

void *lv2_values(lv2 *l, void *subject, const char *predicate) {
    void *uri = lilv.new_uri(l->world, predicate);
    void *values = lilv.world_find_nodes(l->world, subject, uri, NULL);
    lilv.node_free(uri);
    return values;
}

bool lv2_has(lv2 *l, void *subject, const char *predicate, const char *value) {
    bool has = false;
    void *values = lv2_values(l, subject, predicate);
    LILV_EACH(i, values) { has |= !strcmp(lilv.node_as_string(lilv.nodes_get(values, i)), value); }
    lilv.nodes_free(values);
    return has;
}

const char *lv2_text(lv2 *l, void *subject, const char *predicate) {
    const char *text = "";
    void *values = lv2_values(l, subject, predicate);
    LILV_EACH(i, values) {
        // The text belongs to the nodes, and lilv frees some with them, such as "°C".
        const char *borrowed = lilv.node_as_string(lilv.nodes_get(values, i));
        text = strcpy(tp_alloc(&l->base, strlen(borrowed) + 1, 1), borrowed);
        break;
    }
    lilv.nodes_free(values);
    return text;
}

double lv2_number(lv2 *l, void *subject, const char *predicate, double otherwise) {
    void *values = lv2_values(l, subject, predicate);
    LILV_EACH(i, values) {
        float x = lilv.node_as_float(lilv.nodes_get(values, i));
        otherwise = isnan(x) ? otherwise : x;
        break;
    }
    lilv.nodes_free(values);
    return otherwise;
}

const char *lv2_last_part(const char *uri) {
    const char *part = uri;
    for (const char *c = uri; *c; c++) {
        if (strchr("#/:", *c) && c[1]) {
            part = c + 1;
        }
    }
    return part;
}
