// An LV2 plugin's editor, which reaches the plugin only through the host.
#include <math.h>
#include <string.h>

#include "lv2.h"

enum { IDLE_MS = 25, LEAST_RING = 1 << 20 };

void lv2_find_editor(lv2 *l) {
    if (!tp_window_system) {
        return;
    }
    void *kind = lilv.new_uri(l->world, strcmp(tp_window_system, "x11") ? LV_UI "WindowsUI" : LV_UI "X11UI");
    l->editors = lilv.plugin_get_uis(l->plugin);
    LILV_EACH(i, l->editors) {
        if (lilv.ui_is_a(lilv.uis_get(l->editors, i), kind)) {
            l->editor_about = lilv.uis_get(l->editors, i);
        }
    }
    l->base.has_editor = l->editor_about;
    lilv.node_free(kind);
}

static void on_editor_write(void *to, uint32_t index, uint32_t size, uint32_t protocol, const void *data) {
    lv2 *l = to;
    lv2_port *port = index < l->ports && l->port[index].input ? &l->port[index] : NULL;
    if (port && protocol == 0 && size == sizeof(float) && port->param >= 0) {
        float value = *(const float *)data;
        // A trigger may be back at its default before the editor has been told that it had left it.
        if (value != port->shown || (port->trigger && value != port->initial)) {
            port->shown = value;
            tp_edit(&l->base, port->param, value);
        }
    } else if (port && protocol == lv2_urid(LV_EXT "atom#eventTransfer") && port->kind == LV2_ATOMS && size >= sizeof(lv_atom)) {
        lv2_post(&l->from_editor, index, size, data);
        tp_need(&l->base, TP_MAYBE_DIRTY);
    }
}

static int resize(void *self, int width, int height) {
    tp_window_resize(((tp_plugin *)self)->window, width, height);
    return 0;
}

// Each control is sent when the plugin's value has changed. One that the editor
// has just set is not sent back.
static void relay(lv2 *l, float *seen) {
    for (uint32_t i = 0; l->editor->changed && i < l->ports; i++) {
        float value = *(volatile float *)&l->port[i].value;
        if (l->port[i].kind != LV2_CONTROL || value == seen[i]) {
            continue;
        }
        seen[i] = value;
        if (value != l->port[i].shown) {
            l->port[i].shown = value;
            l->editor->changed(l->editor_handle, i, sizeof value, 0, &value);
        }
    }
    lv2_message atom;
    while (l->editor->changed && lv2_take(&l->to_editor, &atom)) {
        l->editor->changed(l->editor_handle, atom.tag, atom.size, lv2_urid(LV_EXT "atom#eventTransfer"), atom.data);
    }
}

static void idle(tp_plugin *p, void *seen, int fd, int events) {
    lv2 *l = (lv2 *)p;
    const lv_idle *idler = l->editor->extension ? l->editor->extension(LV_UI "idleInterface") : NULL;
    relay(l, seen);
    if (idler && idler->idle(l->editor_handle)) {
        tp_need(p, TP_CLOSE_EDITOR);
    }
}

static const char *load_editor(lv2 *l) {
    char *path = lilv.node_get_path(lilv.ui_get_binary_uri(l->editor_about), NULL);
    tp_library *library = path ? tp_library_open(&l->base, path) : NULL;
    lilv.free(path);
    if (!library) {
        return l->base.reason;
    }
    const lv_editor *(*at)(uint32_t) = tp_symbol(library, "lv2ui_descriptor");
    const char *uri = lilv.node_as_string(lilv.ui_get_uri(l->editor_about));
    for (uint32_t i = 0; at; i++) {
        l->editor = at(i);
        if (!l->editor || !strcmp(l->editor->uri, uri)) {
            break;
        }
    }
    return l->editor ? NULL : "its window is not in its library";
}

const char *lv2_open_editor(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    const char *reason = load_editor(l);
    if (reason) {
        return reason;
    }
    size_t room = LEAST_RING;
    for (int i = 0; i < l->atom_ports; i++) {
        room += 4 * (size_t)l->atom_port[i]->room;
    }
    lv2_make_ring(p, &l->to_editor, room);
    lv2_make_ring(p, &l->from_editor, LEAST_RING);
    l->to_editor.read = l->to_editor.written;
    float *seen = tp_alloc(p, l->ports, sizeof *seen);
    for (uint32_t i = 0; i < l->ports; i++) {
        seen[i] = NAN;
        l->port[i].shown = NAN;
    }
    l->resize = (lv_resize){p, resize};
    l->request = (lv_request){l, lv2_request_value};
    const lv_feature all[] = {
        {LV_EXT "urid#map", &lv2_map}, {LV_EXT "urid#unmap", &lv2_unmap}, {LV_EXT "options#options", l->options},
        {LV_UI "parent", tp_window_handle(p->window)}, {LV_UI "resize", &l->resize}, {LV_UI "idleInterface", NULL}, {LV_UI "noUserResize", NULL},
        {LV_EXT "instance-access", l->instance->handle}, {LV_EXT "data-access", &l->instance->plugin->extension},
        {LV_UI "requestValue", &l->request},
    };
    enum { COUNT = sizeof all / sizeof *all };
    lv_feature *kept = tp_alloc(p, 1, sizeof all); // The editor may hold on to them.
    memcpy(kept, all, sizeof all);
    const lv_feature **features = tp_alloc(p, COUNT + 1, sizeof *features);
    for (int i = 0; i < COUNT; i++) {
        features[i] = &kept[i];
    }
    char *bundle = lilv.node_get_path(lilv.ui_get_bundle_uri(l->editor_about), NULL);
    void *widget = NULL;
    l->editing = true;
    l->editor_handle = l->editor->instantiate(l->editor, l->instance->plugin->uri, bundle, on_editor_write, l, &widget, features);
    lilv.free(bundle);
    if (!l->editor_handle) {
        return "it refused to make its window";
    }
    relay(l, seen);
    tp_watch_timer(p, seen, idle, IDLE_MS);
    return NULL;
}

void lv2_close_editor(tp_plugin *p) {
    lv2 *l = (lv2 *)p;
    l->editing = false;
    tp_watch_remove(p, NULL);
    if (l->editor_handle) {
        l->editor->cleanup(l->editor_handle);
    }
    l->editor_handle = NULL;
}
