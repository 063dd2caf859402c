// Package library puts together all the types that Tutti can make.
package library

import (
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"tutti/assets"
	"tutti/internal/hosting/nodehost"
	"tutti/internal/hosting/plugin/scan"
	"tutti/internal/platform/userdirs"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

// Library is the built-in nodes, the node apps and the plugins.
type Library struct {
	Plugins *scan.Library
	builtin nodes.Catalog
	apps    *nodehost.Apps
}

// New touches no file: each part is read when it is first needed.
func New() *Library {
	self, _ := os.Executable() // If this fails, so does starting a child, which reports it.
	host := []string{self, "node", "--"}
	dirs := userdirs.Find()
	limit, _ := time.ParseDuration(os.Getenv("TUTTI_SCAN_LIMIT"))
	l := &Library{apps: nodehost.NewApps(filepath.Join(dirs.Config, "apps")), Plugins: scan.New(scan.Config{
		Cache: filepath.Join(dirs.Cache, "plugins"), Scanner: []string{self, "scan"}, Limit: limit,
		Host: host,
	})}
	for _, original := range builtin.Catalog() {
		t := *original
		t.NewApart = func() nodes.Node { return nodehost.Isolated(&t, host, t.Name) }
		l.builtin = append(l.builtin, &t)
	}
	return l
}

// Host is what nodes are told of Tutti.
func Host() nodes.Host { return nodes.Host{Name: "Tutti", Icon: assets.Icon(), ProvidesSync: true} }

// Welcome takes over the connection of a node app.
func (l *Library) Welcome(conn net.Conn) { l.apps.Welcome(conn, Host()) }

func (l *Library) partFor(name string) nodes.Library {
	if strings.HasPrefix(name, nodehost.AppPrefix) {
		return l.apps
	} else if scan.Has(name) {
		return l.Plugins
	}
	return l.builtin
}

// Lookup asks the part that the name's prefix stands for.
func (l *Library) Lookup(name string) (*nodes.Type, error) { return l.partFor(name).Lookup(name) }

// Await waits for the part that the name belongs to.
func (l *Library) Await(name string) { l.partFor(name).Await(name) }

// List has the apps first, since one that is running is likely to be wanted.
func (l *Library) List() nodes.Listing {
	all := l.Plugins.List()
	all.Entries = slices.Concat(l.apps.List().Entries, l.builtin.List().Entries, all.Entries)
	return all
}

// Revision counts the changes of all parts.
func (l *Library) Revision() uint64 { return l.apps.Revision() + l.Plugins.Revision() }
