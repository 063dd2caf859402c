package cli

import (
	"fmt"
	"os"

	"golang.org/x/term"

	"tutti/cli/internal/library"
	"tutti/nodes"
)

type pluginsCommand struct {
	Rescan bool `help:"Try those that failed again."`
	jsonFlag
}

func (c pluginsCommand) Run() error {
	plugins := library.New().Plugins
	onTerminal := term.IsTerminal(int(os.Stderr.Fd()))
	if c.Rescan {
		plugins.Rescan()
	}
	all := plugins.AwaitAll(func(l nodes.Listing) {
		if onTerminal {
			fmt.Fprintf(os.Stderr, "Scanning: %d of %d   \r", l.Scanned, l.ToScan)
		}
	})
	if c.JSON {
		return printJSON(append([]nodes.Entry{}, all.Entries...))
	}
	rows := []string{"Name\tFormat\tType"}
	failures := []string{}
	for _, e := range all.Entries {
		if e.Error == "" {
			rows = append(rows, e.Title+"\t"+e.Format+"\t"+e.Name)
		} else {
			failures = append(failures, fmt.Sprintf("%s (%s): %s", e.Title, e.Name, e.Error))
		}
	}
	rows = append(rows, "", fmt.Sprintf("%d can be used, and %d cannot.", len(rows)-1, len(failures)))
	return table(append(rows, failures...))
}
