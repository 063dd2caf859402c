package cli

import (
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"tutti/cli/internal/library"
	"tutti/engine"
	"tutti/engine/control"
	"tutti/engine/session"
	"tutti/nodes"
)

func milliseconds(f nodes.Frames, rate nodes.Rate) float64 { return rate.Duration(f).Seconds() * 1000 }

// table prints rows whose cells are divided by tabs.
func table(rows []string) error {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	_, _ = fmt.Fprintln(w, strings.Join(rows, "\n")) // Flush repeats any error.
	return w.Flush()
}

type latencyCommand struct {
	Session string `arg:"" help:"A session file."`
	audioFlags
	jsonFlag
}

func (latencyCommand) Help() string {
	return "With --backend, the device is opened and its share is added. For the engine that is running, use \"tutti ctl latency\"."
}

func (c latencyCommand) Run() error {
	types := library.New()
	doc, err := session.Open(c.Session, types)
	if err != nil {
		return err
	}
	l, err := engine.Latency(doc, types, control.Audio(c.audioFlags))
	if err != nil {
		return err
	}
	if c.JSON {
		return printJSON(l)
	}
	rows := []string{"Path\tNodes\tDelay\tTotal\tms"}
	for _, p := range l.Paths {
		rows = append(rows, fmt.Sprintf("%s\t%d\t%d\t%d\t%.2f", p.Name(), p.Nodes, p.Delay, p.Total, milliseconds(p.Total, l.Rate)))
	}
	if l.Truncated {
		rows = append(rows, "(and more)")
	}
	rows = append(rows, "", "Round trip\tFrames\tms")
	for _, part := range l.Parts() {
		rows = append(rows, fmt.Sprintf("%s\t%d\t%.2f", part.Type, part.Frames, milliseconds(part.Frames, l.Rate)))
	}
	trip := l.Total + l.Budget.Latency().RoundTrip()
	basis := l.Budget.Basis()
	if c.Backend == "" {
		basis = "with no device; add one with --backend"
	}
	return table(append(rows, fmt.Sprintf("all\t%d\t%.2f (%s)", trip, milliseconds(trip, l.Rate), basis), "",
		fmt.Sprintf("The graph's total is %d frames at %d Hz.", l.Total, l.Rate)))
}

type measureCommand struct {
	Type     string     `arg:"" help:"A node type, such as limiter."`
	Settings []string   `arg:"" optional:"" name:"key=value" help:"Parameters, such as lookahead_ms=10."`
	Rate     nodes.Rate `default:"48000" help:"The sample rate."`
	jsonFlag
}

func (c measureCommand) Run() error {
	t, err := lookUp(c.Type)
	if err != nil {
		return err
	}
	values := t.Defaults()
	for _, setting := range c.Settings {
		key, text, _ := strings.Cut(setting, "=")
		i, err := t.Param(key)
		if err != nil {
			return err
		}
		values[i], err = t.Params[i].Parse(text)
		if err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	m, err := engine.Measure(t, values, c.Rate)
	if err != nil {
		return err
	}
	if c.JSON {
		return printJSON(m)
	}
	row := func(name string, f nodes.Frames) string {
		return fmt.Sprintf("%s\t%d frames\t%.2f ms", name, f, milliseconds(f, m.Rate))
	}
	return table([]string{row("reported", m.Reported), row("measured", m.Measured), m.Advice()})
}

type calibrateCommand struct {
	From string `default:"1" placeholder:"PORT" help:"The output that the cable is in."`
	To   string `default:"1" placeholder:"PORT" help:"The input that it leads to."`
	audioFlags
	jsonFlag
}

func (calibrateCommand) Help() string {
	return "This plays a short burst of noise. The result is stored for this device, rate and block. " +
		"While an engine is running, use \"tutti ctl calibrate\"."
}

func (c calibrateCommand) Run() error {
	trip, d, err := engine.Calibrate(control.Audio(c.audioFlags), c.From, c.To)
	if err != nil {
		return err
	}
	if c.JSON {
		return printJSON(trip)
	}
	_, err = fmt.Printf("%s The driver's estimate was %d.\nStored for %s at %d Hz, in blocks of %d.\n",
		trip, d.Budget.Latency().RoundTrip(), d.Output, d.Rate, d.Block)
	return err
}
