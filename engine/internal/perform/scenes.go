package perform

import (
	"time"

	"tutti/engine/session"
	"tutti/internal/dsp"
)

// CueScene recalls the scene that a command names.
func (p *Performer) CueScene(cmd session.Command) error {
	scene, err := p.Doc.Session().Scene(cmd.Arg(0))
	if err != nil {
		return err
	}
	return p.cue(scene)
}

// cue recalls a scene now, or leaves it for the bar.
func (p *Performer) cue(scene session.Scene) error {
	p.NextScene, p.Changed = scene.ID, true
	if head := p.Mixer.Status().Head; scene.OnBar && head.Playing {
		return nil
	}
	return p.recall()
}

func (p *Performer) recall() error {
	id := p.NextScene
	p.NextScene = 0
	for _, scene := range p.Doc.Session().Scenes {
		if scene.ID == id {
			p.Scene = id
			return p.Edit(session.Command{Verb: "scene", Args: []string{scene.Name}})
		}
	}
	return nil
}

// AwaitBar recalls a scene shortly before its bar line, and has the mixer hold
// it back, so that its fades end on the line itself.
func (p *Performer) AwaitBar() {
	if p.NextScene == 0 {
		return
	}
	status, rate := p.Mixer.Status(), p.Device.Rate
	if head := status.Head; head.Playing {
		left := head.FramesUntil(head.NextBar().Beat) - rate.Frames(dsp.FadeTime)
		if left > 2*p.Conditions().LiveDelay+rate.Frames(40*time.Millisecond) {
			return
		}
		p.Mixer.HoldUntil(status.Frame + left)
	}
	p.Report(p.recall())
}
