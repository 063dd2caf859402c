package dialogs

import (
	"context"
	"testing"

	"tutti/assets"
	"tutti/engine"
	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/nodes/builtin"
	"tutti/ui/internal/uitest"
)

func TestTheMappingsDialogSetsModeCurveAndScenePrograms(t *testing.T) {
	r := uitest.New(t)
	r.Play(func(ctx context.Context) error {
		return engine.Serve(ctx, engine.Options{Library: builtin.Catalog(), Demo: assets.Demo(), Audio: control.Audio{Backend: "null"}})
	})
	r.Do("map", r.Channel(0).ID, "pan", "nrpn 1 300")
	Mappings(r.Kit)
	choose := func(button, item string) {
		t.Helper()
		r.Pick(r.Button(button).Items(), item)
		r.Button(item)
	}
	choose("absolute", "relative_signed")
	choose("linear", "s-curve")
	choose("On any MIDI channel", "On MIDI channel 16")
	s := r.State.Session
	if m := s.Mappings[0]; m.Mode != session.RelativeSigned || m.Curve != session.SCurve || s.ScenePrograms != 16 {
		t.Errorf("%+v, with scene programs %s", m, s.ScenePrograms)
	}
}
