-- Has Ardour run 32 stereo tracks through LV2 plugins, on its dummy back end, which
-- feeds them noise.
--
--     ardour7-lua host32.lua FOLDER URI...
local backend = AudioEngine:set_backend("None (Dummy)", "", "")
backend:set_device_name("Uniform White Noise")
backend:set_buffer_size(128)
local session = create_session(arg[1], "host32", 48000)
local tracks = session:new_audio_track(2, 2, nil, 32, "", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true)
local count = 0
for track in tracks:iter() do
    track:monitoring_control():set_value(ARDOUR.MonitorChoice.MonitorInput, PBD.GroupControlDisposition.NoGroup)
    for i = 2, #arg do
        local plugin = ARDOUR.LuaAPI.new_plugin(session, arg[i], ARDOUR.PluginType.LV2, "")
        if not plugin:isnil() and track:add_processor_by_index(plugin, i - 2, nil, true) == 0 then
            count = count + 1
        end
    end
end
assert(session:get_block_size() == 128)
session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
print(count .. " plugins are rolling")
io.stdout:flush()
sleep(600)
