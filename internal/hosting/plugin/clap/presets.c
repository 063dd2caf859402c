// A CLAP plugin's presets, which its library's providers find. A preset's source is the path of
// its file, a newline, and its key within that. One that is inside the plugin has no path.
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "clap.h"

enum { MOST_DECLARED = 256 };

typedef struct {
    const char *key, *name;
} named;

// search is the work with one provider. Its texts last as long as the plugin.
typedef struct {
    clap *c;
    named suffixes[MOST_DECLARED], locations[MOST_DECLARED], packs[MOST_DECLARED];
    int suffix_count, location_count, pack_count;

    // The file that is being read, and the preset in it.
    const char *path, *folder_bank;
    const char *name, *key, *bank;
    bool begun, names_a_plugin, names_ours;
} search;

static const char *keep_part(search *s, const char *text, size_t length) { return memcpy(tp_alloc(&s->c->base, length + 1, 1), text, length); }
static const char *keep(search *s, const char *text) { return text ? keep_part(s, text, strlen(text)) : ""; }

static bool declare(search *s, named *list, int *count, const char *key, const char *name) {
    if (*count == MOST_DECLARED) {
        return false;
    }
    list[(*count)++] = (named){keep(s, key), keep(s, name)};
    return true;
}

static bool declare_file_type(const cl_indexer *indexer, const cl_file_type *type) {
    search *s = indexer->self;
    return declare(s, s->suffixes, &s->suffix_count, type->suffix, NULL);
}

static bool declare_location(const cl_indexer *indexer, const cl_location *location) {
    search *s = indexer->self;
    return declare(s, s->locations, &s->location_count, location->where == CL_IN_FILE ? location->path : NULL, location->name);
}

static bool declare_pack(const cl_indexer *indexer, const cl_pack *pack) {
    search *s = indexer->self;
    return declare(s, s->packs, &s->pack_count, pack->id, pack->name);
}

static const void *no_extension(const cl_indexer *indexer, const char *id) { return NULL; }

static const char *file_name(const char *path) {
    for (const char *c = path; *c; c++) {
        if (*c == '/' || *c == '\\') {
            path = c + 1;
        }
    }
    return path;
}

// One library may hold several plugins, so a preset counts only if it names this one, or none.
static void end_preset(search *s) {
    if (s->begun && (s->names_ours || !s->names_a_plugin)) {
        const char *file = file_name(s->path), *dot = strrchr(file, '.');
        const char *name = *s->name ? s->name : keep_part(s, file, dot ? (size_t)(dot - file) : strlen(file));
        tp_bytes source = {0};
        tp_append(&source, s->path, strlen(s->path));
        tp_append(&source, "\n", 1);
        tp_append(&source, s->key, strlen(s->key) + 1);
        tp_add_preset(&s->c->base, name, s->bank, (const char *)source.data);
        free(source.data);
    }
    s->begun = false;
}

static bool begin_preset(const cl_receiver *receiver, const char *name, const char *key) {
    search *s = receiver->self;
    end_preset(s);
    s->name = keep(s, name);
    s->key = keep(s, key);
    s->bank = s->folder_bank;
    s->begun = true;
    s->names_a_plugin = false;
    s->names_ours = false;
    return true;
}

static void take_plugin(const cl_receiver *receiver, const cl_plugin_id *plugin) {
    search *s = receiver->self;
    s->names_a_plugin = true;
    s->names_ours |= plugin->format && plugin->id && !strcmp(plugin->format, "clap") && !strcmp(plugin->id, s->c->plugin->about->id);
}

static void take_pack(const cl_receiver *receiver, const char *id) {
    search *s = receiver->self;
    for (int i = 0; id && i < s->pack_count; i++) {
        if (!strcmp(s->packs[i].key, id)) {
            s->bank = s->packs[i].name;
        }
    }
}

static void skip_error(const cl_receiver *receiver, int32_t code, const char *text) {}
static void skip_flags(const cl_receiver *receiver, uint32_t flags) {}
static void skip_text(const cl_receiver *receiver, const char *text) {}
static void skip_times(const cl_receiver *receiver, uint64_t made, uint64_t changed) {}
static void skip_extra(const cl_receiver *receiver, const char *key, const char *value) {}

static void read_file(search *s, const cl_provider *provider, const char *path, const char *bank) {
    const cl_receiver receiver = {s, skip_error, begin_preset, take_plugin, take_pack, skip_flags, skip_text, skip_text, skip_times, skip_text, skip_extra};
    s->path = path;
    s->folder_bank = bank;
    provider->read(provider, *path ? CL_IN_FILE : CL_IN_PLUGIN, *path ? path : NULL, &receiver);
    end_preset(s);
}

static bool has_suffix(const char *path, const char *suffix) {
    size_t length = strlen(path), wanted = strlen(suffix);
    bool has = length > wanted && path[length - wanted - 1] == '.';
    for (size_t i = 0; has && i < wanted; i++) {
        has = tolower((uint8_t)path[length - wanted + i]) == tolower((uint8_t)suffix[i]);
    }
    return has || !wanted;
}

static bool is_preset_file(const search *s, const char *path) {
    bool is = !s->suffix_count;
    for (int i = 0; i < s->suffix_count; i++) {
        is |= has_suffix(path, s->suffixes[i].key);
    }
    return is;
}

// A file's bank is its folder below the location, or else the location's name.
static void read_location(search *s, const cl_provider *provider, named location) {
    if (!*location.key) {
        read_file(s, provider, "", location.name);
        return;
    }
    char *files = tp_preset_files(&s->c->base, location.key);
    size_t above = strlen(location.key);
    char *path = files;
    for (char *end = strchr(path, '\n'); end; end = strchr(path, '\n')) {
        *end = 0;
        const char *below = strlen(path) > above ? path + above + strspn(path + above, "/\\") : end;
        const char *name = file_name(below);
        if (is_preset_file(s, path)) {
            read_file(s, provider, path, name > below ? keep_part(s, below, name - below - 1) : location.name);
        }
        path = end + 1;
    }
    free(files);
}

static void ask_provider(clap *c, const cl_providers *providers, const char *id) {
    search *s = calloc(1, sizeof *s);
    s->c = c;
    const cl_indexer indexer = {{1, 2, 0}, "Tutti", "Tutti", "", "1", s, declare_file_type, declare_location, declare_pack, no_extension};
    const cl_provider *provider = providers->create(providers, &indexer, id);
    bool started = provider && provider->init(provider);
    for (int i = 0; started && i < s->location_count; i++) {
        read_location(s, provider, s->locations[i]);
    }
    if (provider) {
        provider->destroy(provider);
    }
    free(s);
}

static const cl_preset_load *loader_of(clap *c) {
    const cl_preset_load *loader = c->plugin->extension(c->plugin, "clap.preset-load/2");
    return loader ? loader : c->plugin->extension(c->plugin, "clap.preset-load.draft/2");
}

void clap_describe_presets(clap *c) {
    if (!loader_of(c)) {
        return;
    }
    const cl_providers *providers = c->entry->factory("clap.preset-discovery-factory/2");
    if (!providers) {
        providers = c->entry->factory("clap.preset-discovery-factory/draft-2");
    }
    for (uint32_t i = 0; providers && i < providers->count(providers); i++) {
        const cl_provider_about *about = providers->about(providers, i);
        if (about && about->id) {
            ask_provider(c, providers, about->id);
        }
    }
}

const char *clap_load_preset(tp_plugin *p, const char *source) {
    clap *c = (clap *)p;
    const cl_preset_load *loader = loader_of(c);
    size_t length = strcspn(source, "\n");
    if (!loader || !source[length]) {
        return "it no longer loads presets";
    }
    char *path = memcpy(calloc(length + 1, 1), source, length);
    const char *key = source + length + 1;
    tp_fail(p, "it refused the preset"); // The plugin may put its own reason in place of this one.
    bool loaded = loader->load(c->plugin, length ? CL_IN_FILE : CL_IN_PLUGIN, length ? path : NULL, *key ? key : NULL);
    free(path);
    clap_read_values(c);
    return loaded ? NULL : p->reason;
}
