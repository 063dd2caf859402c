package perform

import (
	"time"

	"tutti/engine/session"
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

// spareTime is how late the control goroutine may be for a bar line, at no cost to the scene.
const spareTime = 40 * time.Millisecond

// AwaitBar recalls a scene shortly before its bar line, and has the mixer hold it back, so
// that on every path its fades end as the line is heard.
func (p *Performer) AwaitBar() {
	if p.NextScene == 0 {
		return
	}
	status := p.Mixer.Status()
	head := status.Head
	if !head.Playing {
		p.Report(p.recall())
		return
	}
	left := head.FramesUntil(head.NextBar().Beat)
	if left <= p.Mixer.Updates.Lead()+2*p.Conditions().LiveDelay+p.Device.Rate.Frames(spareTime) {
		p.Report(p.Mixer.Updates.LandOn(status.Frame+left, p.recall))
	}
}
