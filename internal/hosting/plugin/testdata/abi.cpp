// Compiles only if Tutti's declarations have the layout of others: LV2's own
// headers, and the renderings of CLAP and VST 3 in Debian's dpf-source.
#include <cstddef>
#include <cstring>

#include <lv2/atom/atom.h>
#include <lv2/options/options.h>
#include <lv2/state/state.h>
#include <lv2/ui/ui.h>
#include <lv2/worker/worker.h>

#include "clap/entry.h"
#include "clap/ext/audio-ports.h"
#include "clap/ext/gui.h"
#include "clap/ext/note-ports.h"
#include "clap/ext/params.h"
#include "clap/plugin-factory.h"
#include "travesty/audio_processor.h"
#include "travesty/component.h"
#include "travesty/edit_controller.h"
#include "travesty/factory.h"
#include "travesty/message.h"
#include "travesty/view.h"

namespace ours {
#include "../clap/clap_abi.h"
#include "../lv2/lv2_abi.h"
#undef V3_ID
#include "../vst3/vst3_abi.h"
}

#define SIZE(a, b) static_assert(sizeof(ours::a) == sizeof(b), #a);
#define FIELD(a, x, b, y) static_assert(offsetof(ours::a, x) == offsetof(b, y), #a "." #x);
#define SAME(a, x, b, y) SIZE(a, b) FIELD(a, x, b, y)
// There, a table leaves out the methods that it inherits.
#define METHOD(a, x, inherited, b, y) static_assert(offsetof(ours::a##_table, x) == inherited * sizeof(void *) + offsetof(b, y), #a "." #x);

SAME(lv_plugin, extension, LV2_Descriptor, extension_data)
SAME(lv_option, value, LV2_Options_Option, value)
SAME(lv_worker, end_run, LV2_Worker_Interface, end_run)
SAME(lv_event, atom, LV2_Atom_Event, body)
SAME(lv_sequence, unit, LV2_Atom_Sequence, body)
SAME(lv_editor, changed, LV2UI_Descriptor, port_event)
SAME(lv_object, kind, LV2_Atom_Object_Body, otype)
SAME(lv_property, value, LV2_Atom_Property_Body, value)
SAME(lv_state, restore, LV2_State_Interface, restore)
SAME(lv_map_path, from_state, LV2_State_Map_Path, absolute_path)
SAME(lv_make_path, make, LV2_State_Make_Path, path)
SAME(lv_free_path, free, LV2_State_Free_Path, free_path)
SAME(lv_request, request, LV2UI_Request_Value, request)

SAME(cl_host, call_back, clap_host, request_callback)
SAME(cl_about, tags, clap_plugin_descriptor, features)
SAME(cl_plugin, process, clap_plugin, process)
SAME(cl_entry, factory, clap_plugin_entry, get_factory)
SAME(cl_note, velocity, clap_event_note, velocity)
SAME(cl_value, value, clap_event_param_value, value)
SAME(cl_midi, bytes, clap_event_midi, data)
SAME(cl_transport, bar_start, clap_event_transport, bar_start)
SAME(cl_bus, channels, clap_audio_buffer, channel_count)
SAME(cl_block, heard, clap_process, in_events)
SAME(cl_audio_port, channels, clap_audio_port_info, channel_count)
SAME(cl_note_port, dialects, clap_note_port_info, supported_dialects)
SAME(cl_param, initial, clap_param_info, default_value)
SAME(cl_params, spell, clap_plugin_params, value_to_text)
FIELD(cl_params, flush, clap_plugin_params, flush)
SAME(cl_editor, embed, clap_plugin_gui, set_parent)
SAME(cl_host_editor, closed, clap_host_gui, closed)

SAME(v3_maker, flags, v3_factory_info, flags)
SAME(v3_class, vendor, v3_class_info_2, vendor)
SAME(v3_bus_about, is_aux, v3_bus_info, bus_type)
SAME(v3_param, flags, v3_param_info, flags)
SAME(v3_setup, rate, v3_process_setup, sample_rate)
SAME(v3_bus, floats, v3_audio_bus_buffers, channel_buffers_32)
SAME(v3_time, tempo, v3_process_context, bpm)
SAME(v3_block, time, v3_process_data, ctx)
SAME(v3_event, on.velocity, v3_event, note_on.velocity)
FIELD(v3_event, off.velocity, v3_event, note_off.velocity)
METHOD(v3_component, save, 5, v3_component, get_state)
METHOD(v3_processor, process, 3, v3_audio_processor, process)
METHOD(v3_controller, view, 5, v3_edit_controller, create_view)
METHOD(v3_view, set_frame, 3, v3_plugin_view, set_frame)
METHOD(v3_attributes, get_bytes, 3, v3_attribute_list, get_binary)
METHOD(v3_run_loop, remove_timer, 3, v3_run_loop, unregister_timer)
