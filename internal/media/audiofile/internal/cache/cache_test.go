package cache_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"tutti/internal/media/audiofile/internal/cache"
	. "tutti/internal/testkit"
)

const pieceFrames = 1000

// counting decodes mono pieces whose bytes are their number. It waits for a token before each, if there are tokens.
func counting(pieces int, tokens chan struct{}) cache.Decoder {
	return func(ctx context.Context, w *cache.Writer) (string, error) {
		w.Begin(48000, 1)
		for i := range pieces {
			if tokens != nil {
				select {
				case <-tokens:
				case <-ctx.Done():
					return "", ctx.Err()
				}
			}
			if _, err := w.Write(slices.Repeat([]byte{byte(i)}, pieceFrames*cache.SampleSize)); err != nil {
				return "", err
			}
		}
		return "a scratch", nil
	}
}

func never(context.Context, *cache.Writer) (string, error) { return "", errors.New("decoded again") }

func open(t *testing.T, dir, name string, decode cache.Decoder) *cache.Entry {
	e, err := cache.Open(dir, name, decode)
	OK(t, err)
	t.Cleanup(e.Close)
	return e
}

func TestOneDecodesWhileOthersFollowAndThenTakeOver(t *testing.T) {
	dir, tokens := t.TempDir(), make(chan struct{})
	first := open(t, dir, "song", counting(3, tokens))
	tokens <- struct{}{}
	second := open(t, dir, "song", counting(3, nil))
	if s := second.Await(pieceFrames); s.Frames != pieceFrames || s.Ended() || s.Rate != 48000 {
		t.Fatalf("the follower has %+v", s)
	}
	first.Close()
	want := cache.State{Rate: 48000, Channels: 1, Frames: 3 * pieceFrames, Complete: true, Warning: "a scratch"}
	for _, e := range []*cache.Entry{second, nil} {
		if e == nil {
			e = open(t, dir, "song", never)
		}
		var last [1]byte
		s := e.Await(math.MaxInt64)
		_, err := e.Samples().ReadAt(last[:], 3*pieceFrames*cache.SampleSize-1)
		if s != want || err != nil || last[0] != 2 {
			t.Errorf("%+v, %v, %v", s, last, err)
		}
	}
}

func TestAnEntryThatIsCutShortIsDecodedAgain(t *testing.T) {
	dir := t.TempDir()
	e := open(t, dir, "song", counting(3, nil))
	e.Await(math.MaxInt64)
	e.Close()
	OK(t, os.Truncate(filepath.Join(dir, "song.f32"), 5000))
	Refused(t, open(t, dir, "song", never).Await(1).Err, "decoded again")
}

func TestTheCacheKeepsToItsLimitByDroppingWhatWasUsedLongestAgo(t *testing.T) {
	defer func(before int64) { cache.Limit = before }(cache.Limit)
	cache.Limit = 10 * pieceFrames * cache.SampleSize
	dir := t.TempDir()
	for i, name := range []string{"a", "b", "c", "a", "d"} {
		e := open(t, dir, name, counting(3, nil))
		OK(t, e.Await(math.MaxInt64).Err)
		e.Close()
		if i < 3 {
			OK(t, os.Chtimes(filepath.Join(dir, name+".f32"), time.Time{}, time.Unix(int64(1000+i), 0)))
		}
	}
	left, _ := filepath.Glob(filepath.Join(dir, "*.f32"))
	if want := []string{dir + "/a.f32", dir + "/c.f32", dir + "/d.f32"}; !slices.Equal(left, want) {
		t.Errorf("it has kept %v", left)
	}
	huge := open(t, dir, "huge", counting(11, nil))
	Refused(t, huge.Await(math.MaxInt64).Err, "limit")
	huge.Close()
	if _, err := os.Stat(filepath.Join(dir, "huge.f32")); err == nil {
		t.Error("an entry that has failed stays")
	}
}

func TestDecodingLeavesRoomOnTheDiskForTakes(t *testing.T) {
	defer func(limit int64, reserve uint64) { cache.Limit, cache.Reserve = limit, reserve }(cache.Limit, cache.Reserve)
	cache.Limit = 10 * pieceFrames * cache.SampleSize
	cache.Reserve = math.MaxUint64
	s := open(t, t.TempDir(), "song", counting(3, nil)).Await(math.MaxInt64)
	Refused(t, s.Err, "too full")
	if s.Frames != pieceFrames {
		t.Errorf("%d frames can be read", s.Frames)
	}
}
