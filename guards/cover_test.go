package guards

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"testing"
)

// These keys' values differ from run to run, or are only wording. Their kind must stay.
var varying = []string{
	"Path", "Takes", "Run", "Recent", "Notices", "Library", "error",
	"session", "load", "xruns", "threads", "beat", "seconds", "state", "version",
}

// These keys are there or not, by the machine's load and its user's rights.
var optional = []string{"block_times", "no_realtime_priority", "warnings"}

// These lists may gain entries at their ends.
var growing = []string{"Values", "favourites"}

// uncovered returns the first thing in a release's JSON that today's lacks or has changed, or
// "". Today's may have more keys, since a reader ignores those that it does not know.
func uncovered(was, now any, key, path string) string {
	if slices.Contains(varying, key) && reflect.TypeOf(was) == reflect.TypeOf(now) {
		return ""
	}
	wasObject, isObject := was.(map[string]any)
	if nowObject, ok := now.(map[string]any); ok && isObject {
		return uncoveredKey(wasObject, nowObject, path)
	}
	wasList, isList := was.([]any)
	if nowList, ok := now.([]any); ok && (isList || was == nil) {
		if len(nowList) < len(wasList) || len(nowList) > len(wasList) && !slices.Contains(growing, key) {
			return fmt.Sprintf("%s had %d entries, and has %d", path, len(wasList), len(nowList))
		}
		for i := range wasList {
			if fault := uncovered(wasList[i], nowList[i], "", fmt.Sprintf("%s[%d]", path, i)); fault != "" {
				return fault
			}
		}
		return ""
	}
	if !reflect.DeepEqual(was, now) {
		return fmt.Sprintf("%s was %.200s, and is %.200s", path, fmt.Sprint(was), fmt.Sprint(now))
	}
	return ""
}

func uncoveredKey(was, now map[string]any, path string) string {
	for _, key := range slices.Sorted(maps.Keys(was)) {
		if slices.Contains(optional, key) {
			continue
		}
		value, found := now[key]
		if !found {
			return path + "." + key + " is missing"
		}
		if fault := uncovered(was[key], value, key, path+"."+key); fault != "" {
			return fault
		}
	}
	return ""
}

func coverFault(t *testing.T, was, now string) string {
	t.Helper()
	return uncovered(decode[any](t, was), decode[any](t, now), "", "")
}

func wantCovered(t *testing.T, was, now string) {
	t.Helper()
	if fault := coverFault(t, was, now); fault != "" {
		t.Errorf("%s, in %.2000s", fault, now)
	}
}

func TestPlantedChangesOfJSONAreCaught(t *testing.T) {
	const was = `{"Run": "a", "Channels": [{"Gain": -5, "Sends": null, "Values": [1]}]}`
	for now, want := range map[string]string{
		`{"Run": "b", "Channels": [{"Gain": -5, "Sends": [], "Values": [1, 2], "New": 1}]}`: "",
		`{"Run": 7, "Channels": [{"Gain": -5, "Sends": null, "Values": [1]}]}`:              ".Run was a, and is 7",
		`{"Run": "a", "Channels": [{"Gain": -4, "Sends": null, "Values": [1]}]}`:            ".Channels[0].Gain was -5, and is -4",
		`{"Run": "a", "Channels": [{"Gain": -5, "Sends": [1], "Values": [1]}]}`:             ".Channels[0].Sends had 0 entries, and has 1",
		`{"Run": "a", "Channels": [{"Gain": -5, "Sends": null}]}`:                           ".Channels[0].Values is missing",
		`{"Run": "a", "Channels": []}`:                                                      ".Channels had 1 entries, and has 0",
	} {
		if got := coverFault(t, was, now); got != want {
			t.Errorf("%s: %q, want %q", now, got, want)
		}
	}
}
