package vst3

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"slices"
	"strings"

	"tutti/internal/platform/safefile"
)

// PresetSuffix ends the name of a preset's file.
const PresetSuffix = ".vstpreset"

// A preset's file is a header, some chunks, and a list of those chunks. Numbers are little-endian.
type (
	presetHeader struct {
		Magic   [4]byte
		Version int32
		Class   [32]byte // in hex
		List    int64    // where that begins
	}
	listHeader struct {
		Magic [4]byte
		Count int32
	}
	listEntry struct {
		ID           [4]byte
		Offset, Size int64
	}
)

var errDamaged = errors.New("it is no VST3 preset, or is damaged")

// PresetClass returns the ID of the plugin that a preset's file is for, or "" if it is none.
func PresetClass(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	var header presetHeader
	if binary.Read(file, binary.LittleEndian, &header) != nil || string(header.Magic[:]) != "VST3" {
		return ""
	}
	return strings.ToUpper(string(header.Class[:]))
}

// ReadPreset returns a preset's file as a state for the adapter.
func ReadPreset(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, safefile.Explain("read", path, err)
	}
	chunks := chunksOf(data)
	component, found := chunks["Comp"]
	if !found {
		return nil, safefile.Explain("read", path, errDamaged)
	}
	return slices.Concat(binary.NativeEndian.AppendUint32(nil, uint32(len(component))), component, chunks["Cont"]), nil
}

// chunksOf returns nil for a file that is damaged.
func chunksOf(data []byte) map[string][]byte {
	var header presetHeader
	size := int64(len(data))
	if _, err := binary.Decode(data, binary.LittleEndian, &header); err != nil || header.List < 0 || header.List > size {
		return nil
	}
	var list listHeader
	rest := bytes.NewReader(data[header.List:])
	if binary.Read(rest, binary.LittleEndian, &list) != nil || string(list.Magic[:]) != "List" {
		return nil
	}
	chunks := map[string][]byte{}
	for range list.Count {
		var e listEntry
		if binary.Read(rest, binary.LittleEndian, &e) != nil || e.Offset < 0 || e.Size < 0 || e.Offset > size || e.Size > size-e.Offset {
			return nil
		}
		chunks[string(e.ID[:])] = data[e.Offset : e.Offset+e.Size]
	}
	return chunks
}
