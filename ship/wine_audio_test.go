package ship

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"tutti/engine/control"
	. "tutti/internal/testkit"
)

// What the Windows build does with sound, under Wine. Each of these is a part of one test, since a
// Wine prefix takes long to make.

const loopbackDriver = `REGEDIT4

[HKEY_LOCAL_MACHINE\SOFTWARE\ASIO\Loopback]
"CLSID"="{7C1D5E52-0B0A-4C57-9E53-547574746901}"

[HKEY_LOCAL_MACHINE\SOFTWARE\ASIO\A driver that is gone]
"CLSID"="{7C1D5E52-0B0A-4C57-9E53-547574746902}"

[HKEY_CLASSES_ROOT\CLSID\{7C1D5E52-0B0A-4C57-9E53-547574746901}\InprocServer32]
@="C:\\loopback.dll"
"ThreadingModel"="Apartment"
`

const (
	loops     = 9 // of testdata/asio.c
	impulseAt = 4800
)

func windowsPath(path string) string { return "Z:" + strings.ReplaceAll(path, "/", `\`) }

// session writes one into a new folder, beside a file that holds an impulse.
func session(t *testing.T, channels ...string) (dir, path string) {
	dir = t.TempDir()
	impulse := make([]float32, 2*impulseAt)
	impulse[impulseAt] = -0.5
	WriteWAV(t, dir, "impulse.wav", 48000, impulse)
	text := strings.ReplaceAll("{'version':1,'channels':["+strings.Join(channels, ",")+"]}", "'", `"`)
	return dir, windowsPath(File(t, dir, "test.json", text))
}

// startEngine returns a function that ends it in good order, and returns all that it has printed.
func (i installed) startEngine(t *testing.T, args ...string) (status control.Status, quit func() string) {
	t.Helper()
	engine := i.start(t, append([]string{"engine"}, args...)...)
	quit = func() string {
		if !engine.Ended() {
			i.run(t, "ctl", "quit")
			Eventually(t, "it has ended", engine.Ended)
		}
		return engine.Said()
	}
	t.Cleanup(func() { quit() })
	return i.await(t, "it has loaded", func(s control.Status) bool { return !s.Loading }), quit
}

func (i installed) refuses(t *testing.T, command string, words ...string) {
	t.Helper()
	program, rest := i.with(strings.Fields(command)...)
	out, err := exec.Command(program, rest...).CombinedOutput()
	if err == nil {
		t.Fatalf("%s has worked: %s", command, out)
	}
	Refused(t, fmt.Errorf("%s", out), words...)
}

func (i installed) recordsASecond(t *testing.T) {
	t.Helper()
	i.run(t, "ctl", "record")
	i.await(t, "it has recorded", func(s control.Status) bool { return s.Seconds > 1 })
}

func (i installed) playsOnASIO(t *testing.T) {
	Run(t, mingw, "-shared", "-Wall", "-Werror", "testdata/asio.c", "-lole32", "-o", os.Getenv("WINEPREFIX")+"/drive_c/loopback.dll")
	Run(t, "wine", "regedit", "/S", windowsPath(File(t, t.TempDir(), "driver.reg", loopbackDriver)))
	if listed := i.run(t, "devices"); !regexp.MustCompile(`asio +output +Loopback`).MatchString(listed) {
		t.Errorf("it lists:\n%s", listed)
	}
	var channels []string
	for n := 1; n <= loops; n++ {
		channels = append(channels,
			fmt.Sprintf("{'name':'Out%d','device':'%[1]d','gain_db':%d,'nodes':[{'type':'player','params':{'file':'impulse.wav'}}]}", n, -n),
			fmt.Sprintf("{'name':'In%d','device':'10','record':true,'nodes':[{'type':'input','params':{'channels':'%[1]d'}}]}", n))
	}
	dir, path := session(t, channels...)
	status, quit := i.startEngine(t, "--backend", "asio", path)
	want := control.Budget{Input: 256 + 13, Output: 256 + 29, Estimated: true}
	if d := status.Device; d.Output != "Loopback" || d.Inputs != loops || d.Outputs != loops+1 || d.Block != 256 || d.Budget != want {
		t.Errorf("%+v", d)
	}
	i.recordsASecond(t)
	i.run(t, "ctl", "stop")

	i.run(t, "ctl", "panel")
	i.await(t, "the reset has reopened it", func(s control.Status) bool {
		return s.Backend == "asio" && s.Block == 512 && s.Device.Budget.Output == 512+29
	})
	i.run(t, "ctl", "audio", "backend=asio", "block=100", "rate=44100")
	i.await(t, "the driver has the new settings", func(s control.Status) bool { return s.Block == 128 && s.Device.DeviceRate == 44100 })
	var trip control.Ping
	OK(t, json.Unmarshal([]byte(i.run(t, "ctl", "calibrate")), &trip))
	if trip.Frames != 2*128+13+29 {
		t.Errorf("%+v", trip)
	}
	i.run(t, "ctl", "audio", "backend=auto", "block=auto", "rate=auto")
	quit()

	for n := 1; n <= loops; n++ {
		hits := Hits(ReadAudio(t, fmt.Sprintf("%s/takes/001-In%d.wav", dir, n))[0])
		level := -0.5 * math.Pow(10, float64(-n)/20)
		if len(hits) != 1 || math.Abs(float64(hits[impulseAt])-level) > 1.0/(1<<15) {
			t.Errorf("input %d has %.100s, and not %g on frame %d", n, fmt.Sprint(hits), level, impulseAt)
		}
	}
	t.Setenv("ASIO_UNPLUGGED", "1")
	i.refuses(t, "engine --backend asio", "Loopback", "The cable is out", "A driver that is gone", "would not load")
}

func (i installed) playsOnWASAPI(t *testing.T) {
	dir, path := session(t, "{'name':'Tone','nodes':[{'type':'player','params':{'file':'tone.wav','loop':true}}]}")
	WriteWAV(t, dir, "tone.wav", 48000, Sine(48000, 1000, 48000, 0.25))
	status, quit := i.startEngine(t, "--input-device", "none", path)
	// Wine offers no period under 10 ms, whatever is asked for.
	if status.Backend != "wasapi" || status.Rate != 48000 || status.Block != 480 || status.Device.StandIn {
		t.Errorf("%+v", status)
	}
	i.run(t, "ctl", "play")
	listener := Start(t, "parec", "--device=stage.monitor", "--format=float32le", "--rate=48000", "--channels=1", "--latency-msec=50")
	Eventually(t, "the tone reaches the sink", func() bool {
		heard, last := []byte(listener.Said()), make([]float32, 4800)
		heard = heard[:len(heard)/4*4]
		_, err := binary.Decode(heard[max(0, len(heard)-4*len(last)):], binary.LittleEndian, last)
		return err == nil && math.Abs(Level(last, 1000, 48000)+12.04) < 0.1
	})
	var checks []control.Check
	OK(t, json.Unmarshal([]byte(i.run(t, "doctor", "--json")), &checks))
	if !strings.Contains(checks[0].Remedy, "wasapi-exclusive") {
		t.Errorf("%q", checks)
	}
	quit()
	// Wine has no exclusive mode. That must not turn into shared mode without a word.
	i.refuses(t, "engine --backend wasapi-exclusive", "exclusive")
}

// Wine's MMCSS only logs its calls, each with the numbers of its process and its thread.
var joinsProAudio = regexp.MustCompile(`(?m)^(\w+):(\w+):fixme:avrt:AvSetMmThreadCharacteristicsW.*Pro Audio`)

func (i installed) hostsAnIsolatedPlugin(t *testing.T) {
	plugins := t.TempDir()
	Run(t, mingw, "-shared", "-I../internal/hosting/plugin/clap", "-DNAME=1", "-Dpause()=usleep(1000)", "../testdata/plugins/clap.c", "-o", plugins+"/probe.clap")
	t.Setenv("CLAP_PATH", windowsPath(plugins))
	if listed := i.run(t, "plugins"); !strings.Contains(listed, "clap:test.probe1") {
		t.Fatalf("it lists:\n%s", listed)
	}
	probe := "{'name':'Probe','nodes':[{'type':'player','params':{'file':'impulse.wav'}},{'type':'clap:test.probe1','isolate':true,'params':{'delay':100}}]}"
	dir, path := session(t, probe, "{'name':'Other'}")
	i.run(t, "render", path, "-o", windowsPath(dir+"/out.wav"), "--seconds", "0.5")
	if hits := Hits(ReadAudio(t, dir+"/out.wav")[0]); !maps.Equal(hits, map[int]float32{impulseAt: -0.5}) {
		t.Errorf("the render has %.100s", fmt.Sprint(hits))
	}

	t.Setenv("WINEDEBUG", "-all,+pid,+tid,fixme+avrt")
	_, quit := i.startEngine(t, "--backend", "wasapi", "--threads", "2", path)
	t.Setenv("WINEDEBUG", "-all")
	i.run(t, "ctl", "play")
	status := i.await(t, "it has played", func(s control.Status) bool { return s.Seconds > 1 })
	if status.Latency != 100 || status.Device.Unhurried {
		t.Errorf("%+v", status)
	}
	said := quit()
	threads := map[string]int{}
	for _, found := range joinsProAudio.FindAllStringSubmatch(said, -1) {
		threads[found[1]]++
	}
	// The plugin's process has one audio thread. The engine has the device's and a worker.
	if !slices.Equal(slices.Sorted(maps.Values(threads)), []int{1, 2}) {
		t.Errorf("these threads have joined MMCSS:\n%s", said)
	}
}

func (i installed) explainsARefusedMicrophone(t *testing.T) {
	const key = `HKCU\Software\Microsoft\Windows\CurrentVersion\CapabilityAccessManager\ConsentStore\microphone`
	for _, value := range []string{"Deny", "Allow"} {
		Run(t, "wine", "reg", "add", key, "/v", "Value", "/d", value, "/f")
		if said := i.run(t, "doctor"); strings.Contains(said, "let desktop apps use the microphone") != (value == "Deny") {
			t.Errorf("with %s it says:\n%s", value, said)
		}
	}
}

func hasAFineClock(t *testing.T) {
	program := t.TempDir() + "/clock.exe"
	Run(t, "env", "GOOS=windows", "GOARCH=amd64", "CGO_ENABLED=0", "go", "test", "-c", "-o", program, "tutti/internal/platform/hostclock")
	if said := Run(t, "wine", program, "-test.v"); !strings.Contains(said, "PASS: TestTheClockResolves") {
		t.Error(said)
	}
}
