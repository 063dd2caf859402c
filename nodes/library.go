package nodes

import (
	"slices"

	"tutti/internal/platform/suggest"
)

// Library is the types that a host can make. They may come and go, as plugins
// are found and apps connect. Its methods are for any thread but the audio one.
type Library interface {
	// Lookup returns the type with the given name, and the same pointer for as
	// long as the type stays the same. It does not wait for a scan.
	Lookup(name string) (*Type, error)
	// Await returns when no scan under way could still bring that name.
	Await(name string)
	List() Listing
	// Revision changes when the listing does. It does not allocate.
	Revision() uint64
}

// Listing is what a library offers.
type Listing struct {
	Entries []Entry `json:"entries"`
	// Scanned counts up to ToScan while a scan is under way.
	Scanned int `json:"scanned,omitempty"`
	ToScan  int `json:"to_scan,omitempty"`
}

// Entry is a line of the node list. Its fields are those of [Type].
type Entry struct {
	Name     string `json:"type"`
	Title    string `json:"name"`
	Format   string `json:"format"`
	Category string `json:"category,omitempty"`
	Summary  string `json:"summary,omitempty"`
	// Error, if set, is why the type cannot be used.
	Error string `json:"error,omitempty"`
}

// Entry returns the type's line.
func (t *Type) Entry() Entry {
	return Entry{Name: t.Name, Title: t.Title, Format: t.Format, Category: t.Category, Summary: t.Summary}
}

// Catalog is a [Library] that never changes.
type Catalog []*Type

// Lookup returns the type with the given name.
func (c Catalog) Lookup(name string) (*Type, error) {
	if i := slices.IndexFunc(c, func(t *Type) bool { return t.Name == name }); i >= 0 {
		return c[i], nil
	}
	names := make([]string, len(c))
	for i, t := range c {
		names[i] = t.Name
	}
	return nil, suggest.Unknown("type", name, names)
}

// Await has nothing to wait for.
func (Catalog) Await(string) {}

// List returns every type's line.
func (c Catalog) List() (l Listing) {
	for _, t := range c {
		l.Entries = append(l.Entries, t.Entry())
	}
	return l
}

// Revision is always 0.
func (Catalog) Revision() uint64 { return 0 }
