package scan

import (
	"cmp"
	"maps"
	"runtime"
	"slices"
	"strings"
	"time"

	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

const (
	mostScanners = 4
	tellEvery    = 300 * time.Millisecond
	// gatherFor is how long a session's plugins wait for each other to be found, since
	// only those that are loaded together can share a process.
	gatherFor = 2 * time.Second
)

// job is a bundle to list, or with a plugin, that plugin to describe.
type job struct {
	bundle *bundle
	plugin *record
}

// next returns the most pressing job that nobody has taken.
func (l *Library) next() (j job, ok bool) {
	listing := map[string]bool{}
	for name := range l.wanted {
		if p := l.byName[name]; p != nil && !p.Scanned && !p.taken {
			return job{p.bundle, p}, true
		} else if p == nil {
			format, _, _ := strings.Cut(name, ":")
			listing[format] = true
		}
	}
	for _, b := range l.finder.bundles {
		if !b.Listed && !b.taken && (l.wantAll || listing[string(b.Format)]) {
			return job{bundle: b}, true
		}
	}
	for _, b := range l.finder.bundles {
		for _, p := range b.Plugins {
			if l.wantAll && !p.Scanned && !p.taken && l.byName[p.Entry.Name] == p {
				return job{b, p}, true
			}
		}
	}
	return job{}, false
}

// scan starts as many scanners as there is work for. The caller holds the lock.
func (l *Library) scan() {
	for l.scanners < min(max(2, runtime.NumCPU()), mostScanners) {
		j, ok := l.next()
		if !ok {
			return
		}
		l.scanners++
		go l.work(j, l.take(j))
	}
}

func (l *Library) take(j job) question {
	q := question{Bundle: j.bundle.Bundle}
	if j.plugin == nil {
		j.bundle.taken = true
		return q
	}
	j.plugin.taken = true
	q.ID = j.plugin.ID
	q.Presets, j.plugin.Presets = l.finder.presetsFor(q.ID)
	return q
}

func (l *Library) work(j job, q question) {
	s := scanner{command: l.Scanner, limit: l.Limit}
	for more := true; more; {
		a, err := s.ask(q)
		if err != nil {
			a.Error = "the scanner would not start: " + err.Error()
		}
		stored := a.Type != nil && l.cache.store(j.plugin, a.Type)
		l.mu.Lock()
		l.note(j, a, stored)
		j, more = l.next()
		if more {
			q = l.take(j)
			l.scan()
		}
		l.mu.Unlock()
	}
	s.close()
	defer l.lock()()
	l.scanners--
	l.tell()
}

// note records a scanner's answer. The caller holds the lock.
func (l *Library) note(j job, a answer, stored bool) {
	p := j.plugin
	if p == nil {
		l.noteBundle(j.bundle, a)
	} else {
		l.notePlugin(p, a, stored)
	}
	if p != nil && l.wanted[p.Entry.Name] || time.Since(l.told) > tellEvery {
		l.tell()
	}
}

func (l *Library) noteBundle(b *bundle, a answer) {
	b.Listed = true
	b.taken = false
	b.Error = suggest.Line(a.Error, 300)
	b.Plugins = nil
	for _, found := range a.Found {
		entry := nodes.Entry{Name: string(b.Format) + ":" + found.ID, Title: found.Title, Format: b.Format.Title()}
		b.Plugins = append(b.Plugins, &record{Entry: entry, ID: found.ID, bundle: b})
	}
	l.reindex()
}

// notePlugin keeps the type in memory only if the cache could not store it.
func (l *Library) notePlugin(p *record, a answer, stored bool) {
	p.Scanned = true
	p.taken = false
	if a.Type == nil {
		p.Entry.Title = suggest.Line(cmp.Or(a.Title, p.Entry.Title, p.ID), 80)
		p.Entry.Error = suggest.Line(a.Error, 300)
		return
	}
	p.Entry = a.Type.Entry()
	p.PresetFolders = a.PresetFolders
	p.FolderStamp = a.FolderStamp
	if !stored {
		l.adopt(p, a.Type)
	}
}

// tell makes progress known: to watchers, to waiters, and to the next run.
func (l *Library) tell() {
	l.told = time.Now()
	l.cache.write(l.finder.bundles)
	if time.Since(l.asked) >= gatherFor || !slices.ContainsFunc(slices.Collect(maps.Keys(l.wanted)), l.pending) {
		l.revision.Add(1)
	}
	l.progress.Broadcast()
}
