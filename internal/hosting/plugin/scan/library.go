// Package scan finds the plugins that are installed, and remembers their types.
//
// A plugin is known only by what a scan of the system's folders has found, so a
// session, which holds a name, cannot choose the library that is loaded.
package scan

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"tutti/internal/hosting/nodehost"
	"tutti/internal/hosting/plugin"
	"tutti/internal/hosting/plugin/native"
	"tutti/internal/platform/suggest"
	"tutti/nodes"
)

// Config says where a library keeps what it knows, and how it starts children.
type Config struct {
	Cache string
	// Scanner is the command of a process that calls [Answer].
	Scanner []string
	// Host is that of one which serves types from [plugin.Bind]. For each, the bundle's
	// format, path and binary follow, and the ID.
	Host []string
	// Limit is how long a plugin may take to load in a scan. Zero is 10 s.
	Limit time.Duration
}

// Library scans only what it is asked about: a name that is looked up, or
// everything once it has been listed.
type Library struct {
	Config
	cache    cache
	revision atomic.Uint64

	mu       sync.Mutex
	progress sync.Cond
	finder   *finder // nil until first needed
	byName   map[string]*record
	wanted   map[string]bool
	wantAll  bool
	scanners int
	told     time.Time // when progress was last made known
	asked    time.Time // when a name was last added to those wanted
}

// New touches no file.
func New(c Config) *Library {
	l := &Library{Config: c, cache: cache{c.Cache}, wanted: map[string]bool{}}
	l.progress.L = &l.mu
	l.Limit = cmp.Or(c.Limit, 10*time.Second)
	return l
}

// Has reports whether a name is of one of the formats.
func Has(name string) bool {
	prefix, _, _ := strings.Cut(name, ":")
	return prefix != name && slices.Contains([]native.Format{native.LV2, native.CLAP, native.VST3}, native.Format(prefix))
}

func (l *Library) lock() (unlock func()) {
	l.mu.Lock()
	if l.finder == nil {
		l.survey(l.cache.read())
	}
	return l.mu.Unlock
}

// survey looks at the folders, and keeps what is known of bundles that are the same.
func (l *Library) survey(known []*bundle) {
	byPath, stored := map[native.Bundle]*bundle{}, l.cache.files()
	for _, b := range known {
		byPath[b.Bundle] = b
	}
	l.finder = findAll()
	for i, found := range l.finder.bundles {
		b := byPath[found.Bundle]
		if b != nil && b.Stamp != found.Stamp {
			l.cache.forget(b)
		}
		// A bundle that could not be listed for want of lilv is not at fault.
		if b == nil || b.Stamp != found.Stamp || b.Format == native.LV2 && b.Error != "" {
			continue
		}
		l.finder.bundles[i] = b
		for _, p := range b.Plugins {
			p.bundle = b
			_, stamp := l.finder.presetsFor(p.ID)
			newPresets := stamp != p.Presets || stampOfFolders(p.PresetFolders) != p.FolderStamp
			if newPresets || p.kind == nil && p.Entry.Error == "" && !stored[p.file()] {
				p.Scanned = false
				p.Presets = stamp
				p.kind = nil
			}
		}
	}
	l.reindex()
}

// reindex lets the first of two plugins with one name stand.
func (l *Library) reindex() {
	l.byName = map[string]*record{}
	for _, b := range slices.Backward(l.finder.bundles) {
		for _, p := range b.Plugins {
			l.byName[p.Entry.Name] = p
		}
	}
}

// Rescan looks at the folders again, and gives whatever has failed another try.
func (l *Library) Rescan() {
	defer l.lock()()
	for _, b := range l.finder.bundles {
		b.Listed = b.Listed && b.Error == ""
		b.Error = ""
		for _, p := range b.Plugins {
			p.Scanned = p.Scanned && p.Entry.Error == ""
			p.Entry.Error = ""
		}
	}
	l.survey(l.finder.bundles)
	l.wantAll = true
	l.revision.Add(1)
	l.scan()
}

// pending reports whether a scan could still change what a name means.
func (l *Library) pending(name string) bool {
	if p := l.byName[name]; p != nil {
		return !p.Scanned
	}
	return slices.ContainsFunc(l.finder.bundles, func(b *bundle) bool { return !b.Listed && strings.HasPrefix(name, string(b.Format)+":") })
}

func (l *Library) want(name string) (pending bool) {
	pending = l.pending(name)
	if pending {
		if !l.wanted[name] {
			l.wanted[name] = true
			l.asked = time.Now()
			time.AfterFunc(gatherFor, func() { l.revision.Add(1) })
		}
		l.scan()
	}
	return pending
}

// Lookup returns a plugin's type, or why there is none.
func (l *Library) Lookup(name string) (*nodes.Type, error) {
	defer l.lock()()
	p := l.byName[name]
	if p != nil && p.Scanned && p.Entry.Error == "" && p.kind == nil {
		p.Scanned = l.adopt(p, l.cache.load(p))
	}
	switch {
	case l.want(name):
		return nil, fmt.Errorf("%s is still being looked for", suggest.Clip(name))
	case p == nil:
		return nil, fmt.Errorf("%w: no such plugin is installed", suggest.Unknown("type", name, slices.Sorted(maps.Keys(l.byName))))
	case p.Entry.Error != "":
		return nil, fmt.Errorf("the plugin %s cannot be used: %s", p.Entry.Title, p.Entry.Error)
	}
	return p.kind, nil
}

func (l *Library) adopt(p *record, t *nodes.Type) bool {
	if t == nil {
		return false
	}
	b := p.bundle.Bundle
	kind := plugin.Bind(*t, b, p.ID)
	kind.NewApart = func() nodes.Node { return nodehost.Isolated(kind, l.Host, string(b.Format), b.Path, b.Binary, p.ID) }
	p.kind = kind
	return true
}

// Await returns once the name is settled, and that is in the cache.
func (l *Library) Await(name string) {
	_, _ = l.Lookup(name) // It finds out if the cache has lost the type.
	defer l.lock()()
	for l.want(name) || !l.wantAll && l.scanners > 0 {
		l.progress.Wait()
	}
}

// AwaitAll scans everything, and calls back now and then meanwhile.
func (l *Library) AwaitAll(tell func(nodes.Listing)) nodes.Listing {
	for {
		listing := l.List()
		if listing.ToScan == 0 {
			return listing
		}
		tell(listing)
		unlock := l.lock()
		for seen := l.Revision(); l.scanners > 0 && l.Revision() == seen; {
			l.progress.Wait()
		}
		unlock()
	}
}

// List returns what is known so far, and starts a scan for the rest.
func (l *Library) List() (listing nodes.Listing) {
	defer l.lock()()
	l.wantAll = true
	l.scan()
	for _, b := range l.finder.bundles {
		if b.Error != "" {
			name := filepath.Base(b.Path)
			listing.Entries = append(listing.Entries, nodes.Entry{Name: string(b.Format) + ":" + name, Title: name, Format: b.Format.Title(), Error: b.Error})
		}
		if !b.Listed {
			listing.ToScan++
		}
	}
	for _, p := range l.byName {
		listing.ToScan++
		if p.Scanned {
			listing.Scanned++
			listing.Entries = append(listing.Entries, p.Entry)
		}
	}
	if l.scanners == 0 {
		listing.Scanned, listing.ToScan = 0, 0
	}
	slices.SortFunc(listing.Entries, func(a, b nodes.Entry) int {
		return cmp.Or(strings.Compare(strings.ToLower(a.Title), strings.ToLower(b.Title)), strings.Compare(a.Name, b.Name))
	})
	return listing
}

// Revision moves a few times a second during a scan.
func (l *Library) Revision() uint64 { return l.revision.Load() }
