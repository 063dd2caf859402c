package cli

import (
	"cmp"
	"fmt"
	"strings"

	"tutti/cli/internal/library"
	"tutti/engine"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

type devicesCommand struct{ jsonFlag }

func (c devicesCommand) Run() error {
	offers := engine.Devices()
	if c.JSON {
		return printJSON(offers)
	}
	var rows []string
	for _, o := range offers {
		if len(o.Outputs)+len(o.Inputs) == 0 {
			rows = append(rows, o.Backend+"\t-\t"+cmp.Or(o.Error, "it has no device"))
		}
		for _, name := range o.Outputs {
			rows = append(rows, o.Backend+"\toutput\t"+name)
		}
		for _, name := range o.Inputs {
			rows = append(rows, o.Backend+"\tinput\t"+name)
		}
	}
	return table(rows)
}

type nodesCommand struct {
	Type string `arg:"" optional:"" help:"A node type, such as limiter."`
}

func (c nodesCommand) Run() error {
	var rows []string
	if c.Type == "" {
		for _, t := range builtin.Catalog() {
			rows = append(rows, t.Name+"\t"+t.Summary)
		}
		return table(rows)
	}
	t, err := lookUp(c.Type)
	if err != nil {
		return err
	}
	rows = append(rows, "Parameter\tDefault\tValues")
	for _, p := range t.Params {
		rows = append(rows, p.Typed()+"\t"+defaultOf(p)+"\t"+valuesOf(p))
	}
	var presets []string
	for _, p := range t.Presets {
		presets = append(presets, p.Name)
	}
	return table(append(rows, "", "Presets: "+strings.Join(presets, "; ")))
}

func lookUp(name string) (*nodes.Type, error) {
	types := library.New()
	types.Await(name)
	return types.Lookup(name)
}

// defaultOf adds a plugin's own text, if that says more than the number.
func defaultOf(p nodes.Param) string {
	number := p.Format(p.Default)
	if p.DefaultText == "" || p.DefaultText == number {
		return number
	}
	return number + " (" + p.DefaultText + ")"
}

func valuesOf(p nodes.Param) string {
	if p.Role == nodes.TriggerRole && p.Kind == nodes.Switch {
		return "a button: true presses it"
	}
	switch p.Kind {
	case nodes.Switch:
		return "true, false"
	case nodes.Choice:
		return strings.Join(p.Choices, ", ")
	case nodes.File:
		return "a path"
	case nodes.Steps:
		return `16 of "." (rest), "x" (hit) or "X" (accent)`
	case nodes.Inputs, nodes.Outputs:
		return `a port such as "1", or a pair such as "1/2"`
	default:
		low := p.Format(nodes.Value{Number: p.Min})
		high := p.Format(nodes.Value{Number: p.Max})
		if p.MinLabel != "" {
			low += " (" + p.MinLabel + ")"
		}
		return strings.TrimSpace(fmt.Sprintf("%s to %s %s", low, high, p.Unit))
	}
}
