package ship

import (
	"encoding/xml"
	"os"
	"strings"
	"testing"

	. "tutti/internal/testkit"
)

// readPlist returns a flat property list. A boolean's value is "true" or "false".
func readPlist(t *testing.T, path string) map[string]string {
	t.Helper()
	text, err := os.ReadFile(path)
	OK(t, err)
	var list struct {
		Dict struct {
			Items []struct {
				XMLName xml.Name
				Text    string `xml:",chardata"`
			} `xml:",any"`
		} `xml:"dict"`
	}
	OK(t, xml.Unmarshal(text, &list))
	values := map[string]string{}
	for i := 0; i+1 < len(list.Dict.Items); i += 2 {
		key, value := list.Dict.Items[i], list.Dict.Items[i+1]
		values[key.Text] = value.Text
		if value.XMLName.Local != "string" {
			values[key.Text] = value.XMLName.Local
		}
	}
	return values
}

// Only a Mac can build the program, so any will do here.
func TestTheMacBundleAsksForTheMicrophone(t *testing.T) {
	app := t.TempDir() + "/My Music/Tutti.app"
	Run(t, "../scripts/bundle", "/bin/true", app)
	info := readPlist(t, app+"/Contents/Info.plist")
	Run(t, app+"/Contents/MacOS/"+info["CFBundleExecutable"])
	manifest, err := os.ReadFile("../FyneApp.toml")
	OK(t, err)
	for _, line := range []string{`ID = "` + info["CFBundleIdentifier"] + `"`, `Version = "` + info["CFBundleVersion"] + `"`} {
		if !strings.Contains(string(manifest), line) {
			t.Errorf("the manifest lacks %s", line)
		}
	}
	rights := readPlist(t, "../assets/macos/entitlements.plist")
	if info["NSMicrophoneUsageDescription"] == "" || rights["com.apple.security.device.audio-input"] != "true" {
		t.Errorf("%q, %q", info, rights)
	}
}
