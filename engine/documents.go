package engine

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"tutti/engine/internal/mixer"
	"tutti/engine/internal/settings"
	"tutti/engine/session"
	"tutti/internal/platform/suggest"
	"tutti/internal/timing/transport"
)

func (p *player) firstDocument() (*session.Document, error) {
	if p.options.Revival != nil {
		return p.revivedDocument(p.options.Revival)
	} else if p.options.Session != "" {
		return session.Open(p.options.Session, p.library)
	}
	if recent := p.settings.Recent; p.options.Resume && len(recent) > 0 {
		doc, err := session.Open(recent[0], p.library)
		if err == nil {
			return doc, nil
		}
		p.notify(true, "%v", err)
	}
	return p.template(p.options.Demo)
}

func (p *player) template(text []byte) (*session.Document, error) {
	s, err := session.Parse(text, "", p.library)
	return session.NewDocument(s, "", p.library), err
}

func (p *player) open(cmd session.Command) error {
	doc, err := session.Open(cmd.Arg(0), p.library)
	if err != nil {
		return err
	}
	return p.replace(doc)
}

func (p *player) startAfresh(cmd session.Command) (err error) {
	doc := session.NewDocument(session.New(), "", p.library)
	if text, known := p.options.Templates[cmd.Arg(0)]; known {
		doc, err = p.template(text)
	} else if cmd.Arg(0) != "" {
		err = suggest.Unknown("template", cmd.Arg(0), slices.Sorted(maps.Keys(p.options.Templates)))
	}
	if err != nil {
		return err
	}
	return p.replace(doc)
}

// replace fades from one session to another, and stops at its beginning.
func (p *player) replace(doc *session.Document) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.line == nil {
		return errEnding
	}
	doc.Rebind()
	if err := mixer.Check(doc.Session(), p.device.Rate); err != nil {
		return fmt.Errorf("%s: %w", doc.Path(), err)
	}
	if p.mixer.Status().Head.Recording {
		return errors.New("stop recording first")
	}
	p.doc, p.changed, p.performer = doc, true, performer{}
	if clear(p.stash); p.link != nil {
		p.link.Loaded()
	}
	p.listRecent()
	p.aimTakes()
	p.complain(doc.Doubt())
	return errors.Join(p.mixer.Transport.Ask(transport.Stop), p.mixer.Transport.Ask(transport.Rewind), p.mixer.Load(doc.Session(), false))
}

// listRecent puts the session's file first among the recent ones.
func (p *player) listRecent() {
	if path, recent := p.doc.Path(), p.settings.Recent; path != "" && (len(recent) == 0 || recent[0] != path) {
		p.remember(func(s *settings.Settings) { s.Opened(path) })
	}
}
