// Package native binds the decoders that are loaded at run time: libsndfile and libmpg123.
// Tutti builds and starts without them.
package native

/*
#cgo linux LDFLAGS: -ldl
#include <stdlib.h>
#include "native.h"
*/
import "C"

import (
	"io"
	"runtime"
	"runtime/cgo"
	"slices"
	"sync"
	"unsafe"
)

// HasSndfile and HasMpg123 load their library, and report whether it is there. Tests
// replace them, to be a system that lacks one.
var (
	HasSndfile = sync.OnceValue(func() bool {
		return load("sndfile", "1", func(name *C.char) C.bool { return C.tn_load_sndfile(name) })
	})
	HasMpg123 = sync.OnceValue(func() bool {
		return load("mpg123", "0", func(name *C.char) C.bool { return C.tn_load_mpg123(name) })
	})
)

// load tries each name that this system may have for a library.
func load(library, version string, bind func(*C.char) C.bool) bool {
	names := []string{"lib" + library + ".so." + version}
	switch runtime.GOOS {
	case "windows":
		names = []string{library + ".dll", "lib" + library + "-" + version + ".dll"}
	case "darwin":
		file := "lib" + library + "." + version + ".dylib"
		names = []string{"/opt/homebrew/lib/" + file, "/usr/local/lib/" + file, "/opt/local/lib/" + file}
	}
	return slices.ContainsFunc(names, func(name string) bool {
		text := C.CString(name)
		defer C.free(unsafe.Pointer(text))
		return bool(bind(text))
	})
}

// Sound is a file that libsndfile has open.
type Sound struct {
	Rate, Channels int
	// Frames is the length that the file states.
	Frames int64
	// Seekable means that each sample stands alone, so that a seek is quick and exact.
	Seekable bool

	file   *C.tn_sound
	source cgo.Handle
	next   int64 // the frame that a read would start at
}

// The encodings of libsndfile in which samples do not depend on each other.
const (
	encodingMask = 0xFFFF
	lastLinear   = 0x07 // integers and floats come first
	muLaw        = 0x10
	aLaw         = 0x11
)

// OpenSound returns nil if libsndfile is missing, or does not know the content.
func OpenSound(source *io.SectionReader) *Sound {
	if !HasSndfile() {
		return nil
	}
	var info C.tn_info
	handle := cgo.NewHandle(source)
	file := C.tn_sound_open(C.uintptr_t(handle), C.int64_t(source.Size()), &info)
	if file == nil {
		handle.Delete()
		return nil
	}
	encoding := int(info.format) & encodingMask
	return &Sound{
		Rate: int(info.rate), Channels: int(info.channels), Frames: int64(info.frames),
		Seekable: encoding <= lastLinear || encoding == muLaw || encoding == aLaw,
		file:     file, source: handle,
	}
}

//export tuttiReadSource
func tuttiReadSource(handle C.uintptr_t, into unsafe.Pointer, size, offset C.int64_t) C.int64_t {
	if size <= 0 {
		return 0
	}
	source := cgo.Handle(handle).Value().(*io.SectionReader)
	n, _ := source.ReadAt(unsafe.Slice((*byte)(into), int(size)), int64(offset)) // A short count tells of the error.
	return C.int64_t(n)
}

// ReadAt fills samples with interleaved frames from one on, and returns those that it got.
func (s *Sound) ReadAt(samples []float32, frame int64) []float32 {
	if frame != s.next && int64(C.tn_sound_seek(s.file, C.int64_t(frame))) != frame {
		s.next = -1
		return samples[:0]
	}
	frames := max(0, int(C.tn_sound_read(s.file, (*C.float)(&samples[0]), C.int64_t(len(samples)/s.Channels))))
	s.next = frame + int64(frames)
	return samples[:frames*s.Channels]
}

// Close frees the decoder, and leaves its source open.
func (s *Sound) Close() {
	C.tn_sound_close(s.file)
	s.source.Delete()
}

// MPEG decodes packets of MPEG audio to floats, which may exceed full scale.
type MPEG struct {
	decoder unsafe.Pointer
	// samples has room for two packets, so that the library never stops short of a packet's end.
	samples []float32
}

// NewMPEG returns nil if libmpg123 is missing. The garbage collector frees the decoder.
func NewMPEG() *MPEG {
	if !HasMpg123() {
		return nil
	}
	m := &MPEG{decoder: C.tn_mpeg_new(), samples: make([]float32, 2*2*1152)}
	if m.decoder == nil {
		return nil
	}
	runtime.AddCleanup(m, func(decoder unsafe.Pointer) { C.tn_mpeg_delete(decoder) }, m.decoder)
	return m
}

// Reset forgets all earlier packets. Those that follow have the rate, and are given the channels.
func (m *MPEG) Reset(rate, channels int) {
	C.tn_mpeg_reset(m.decoder, C.int(rate), C.int(channels))
	runtime.KeepAlive(m)
}

// Decode returns a packet's interleaved samples, which are valid until the next call.
func (m *MPEG) Decode(packet []byte) []float32 {
	n := C.tn_mpeg_decode(m.decoder, (*C.uchar)(&packet[0]), C.int(len(packet)), (*C.float)(&m.samples[0]), C.int(len(m.samples)))
	return m.samples[:int(n)]
}
