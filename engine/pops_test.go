package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"tutti/internal/dsp"
	. "tutti/internal/testkit"
	"tutti/nodes"
	"tutti/nodes/builtin"
)

// toneCycle is the length of one cycle of the "tone" source.
const toneCycle = rate / 200

// steadyTone is a 200 Hz sine at -12 dBFS.
func steadyTone() *nodes.Type {
	cycle := Sine(toneCycle, 200, rate, float64(dsp.Gain(-12)))
	return source("tone", func(n *scripted, _ *nodes.Block, i int) float32 { return cycle[(n.frame+i)%toneCycle] })
}

func toneRig(t *testing.T, channels string) *rig {
	t.Helper()
	return newRig(t, channels, rigOptions{types: []*nodes.Type{steadyTone()}})
}

func utility(db int) string { return fmt.Sprintf("{'type':'utility','params':{'gain_db':%d}}", db) }

func peakDB(signal []float32) float64 { return dsp.Decibels(dsp.Peak(signal)) }

// passage is the levels around an edit, in decibels.
type passage struct {
	before, after, loudest, quietest float64
	// dip counts the frames that are 3 dB below both ends.
	dip int
}

func (p passage) overshoot() float64 { return p.loudest - max(p.before, p.after) }

// across makes edits in a tone that has settled, and lets that settle again.
func (r *rig) across(settle int, edits ...string) passage {
	r.t.Helper()
	p := passage{before: peakDB(r.heard[len(r.heard)-2*toneCycle:]), quietest: math.Inf(1)}
	heard := r.do(edits...).run(settle)
	p.after = peakDB(heard[len(heard)-2*toneCycle:])
	p.loudest = peakDB(heard)
	for at := 0; at+toneCycle/2 <= len(heard); at += toneCycle / 2 {
		level := peakDB(heard[at : at+toneCycle/2])
		p.quietest = min(p.quietest, level)
		if level < min(p.before, p.after)-3 {
			p.dip += toneCycle / 2
		}
	}
	return p
}

func TestTheCeilingHoldsWhileANodeMovesPastTheLimiter(t *testing.T) {
	for _, move := range []string{"move A/3 4", "move A/4 3"} {
		r := toneRig(t, "{'name':'A','nodes':[<tone>,"+utility(18)+",<eq>,<limiter>]}")
		r.run(rate / 2)
		if p := r.across(rate/2, move); p.loudest > -0.29 || p.quietest < -0.5 {
			t.Errorf("%s: %+v", move, p)
		}
	}
}

func TestGainsChangePlacesWithABriefDipAndNoBurst(t *testing.T) {
	for between, latency := range map[string]int{"": 0, "<limiter>,": 240, "D(1000),": 1000} {
		for _, db := range []int{20, -20} {
			r := toneRig(t, "{'name':'A','nodes':[<tone>,"+utility(-12)+","+utility(db)+","+between+utility(-db)+"]}")
			r.run(rate / 2)
			last := 4 + strings.Count(between, ",")
			for _, move := range []string{fmt.Sprint("move A/3 ", last), "undo", fmt.Sprintf("move A/%d 3", last), "undo"} {
				if p := r.across(rate/4, move); p.overshoot() > 0.01 || p.dip > latency+rate/40 {
					t.Errorf("%d dB, %s %s: %+v", db, between, move, p)
				}
			}
			if step := Steepest(r.heard[rate/4:]); step > 0.003 {
				t.Errorf("%d dB, %s: it steps by %g", db, between, step)
			}
		}
	}
}

func TestASceneThatTradesOneGainForAnotherKeepsTheLevel(t *testing.T) {
	const bus = ",{'name':'Bus'}"
	for _, c := range []struct{ channels, scene string }{
		{"'nodes':[<tone>," + utility(-12) + "," + utility(12) + "]}", "set A/2/gain_db 12;set A/3/gain_db -12"},
		{"'nodes':[<tone>," + utility(-12) + ",D(1600)," + utility(12) + "]}", "set A/2/gain_db 12;set A/4/gain_db -12"},
		{"'live':true,'nodes':[<tone>," + utility(-12) + ",D(1600)," + utility(12) + "]}", "set A/2/gain_db 12;set A/4/gain_db -12"},
		{"'nodes':[<tone>,<utility>,D(700)]}", "set A/2/gain_db 24;set A/gain_db -24"},
		{"'nodes':[<tone>]},{'name':'B','nodes':[D(900)]}", "set A/gain_db -20;set Master/gain_db 20"},
		{"'nodes':[<tone>],'gain_db':-144,'sends':[{'to':'Bus','pre':true}]}" + bus, "set A/send1/gain_db -20;set Bus/gain_db 20"},
		{"'nodes':[<tone>," + utility(20) + ",D(300)," + utility(-20) + "]}", "set A/2/bypass on;set A/4/bypass on"},
		{"'nodes':[<tone>," + utility(20) + "],'gain_db':-20}", "set A/2/bypass on;set A/gain_db 0"},
		{"'nodes':[<tone>,D(500)]},{'name':'B','gain_db':-40,'nodes':[<tone>,D(500)]}", "set A/gain_db -40;set B/gain_db 0"},
		{"'nodes':[<tone>]},{'name':'B','mute':true,'nodes':[<tone>," + utility(24) + "]}", "set A/mute on;set A/gain_db 9;set B/mute off;set B/2/gain_db 0"},
	} {
		r := toneRig(t, "{'name':'A',"+c.channels).do("store One").do(strings.Split(c.scene, ";")...).do("store Two", "scene One")
		r.run(rate / 4)
		for _, edit := range []string{"scene Two", "undo", "redo", "scene One"} {
			if p := r.across(rate/8, edit); p.overshoot() > 0.05 || p.quietest < p.before-0.05 {
				t.Errorf("%s, by %s: %+v", c.scene, edit, p)
			}
		}
	}
}

func TestASceneDoesNotPopAcrossADriveOrACompressor(t *testing.T) {
	for _, node := range []string{"<drive>", "<compressor>", "<limiter>"} {
		r := toneRig(t, "{'name':'A','nodes':[<tone>,"+utility(-6)+","+node+",<utility>]}")
		r.do("store Clean", "set A/2/gain_db 24", "set A/4/gain_db -15", "store Hot", "scene Clean").run(rate)
		for _, edit := range []string{"scene Hot", "scene Clean"} {
			if p := r.across(rate, edit); p.overshoot() > 3 {
				t.Errorf("%s across %s: %+v", edit, node, p)
			}
		}
	}
}

func TestScenesInQuickSuccessionReachEachNodeInTurn(t *testing.T) {
	r := toneRig(t, "{'name':'A','nodes':[<tone>,"+utility(-12)+",D(9600),"+utility(12)+"]},{'name':'B'}")
	r.do("store One", "set A/2/gain_db 12", "set A/4/gain_db -12", "store Two", "scene One").run(rate / 4)
	for _, edit := range []string{"scene Two", "add B eq", "scene One", "scene Two", "remove B/1", "scene One"} {
		r.do(edit).run(300)
	}
	if p := r.across(rate / 2); p.overshoot() > 0.05 || p.quietest < p.before-0.05 {
		t.Errorf("%+v", p)
	}
}

func TestNoPresetOfAnEffectPopsAfterAnother(t *testing.T) {
	exact := map[string]float64{"drive Lead Tape": 1.6, "compressor Glue Sustain": 0.1}
	for _, kind := range builtin.Catalog() {
		if !slices.Contains([]string{"drive", "compressor", "limiter", "utility", "eq", "filter", "gate"}, kind.Name) {
			continue
		}
		r := toneRig(t, "{'name':'A','nodes':[<tone>,<"+kind.Name+">]}")
		for _, from := range kind.Presets {
			for _, to := range kind.Presets {
				r.do(fmt.Sprintf("preset A/2 %q", from.Name)).run(rate / 2)
				name := kind.Name + " " + from.Name + " " + to.Name
				most, known := exact[name]
				if !known {
					most = 3
				}
				if p := r.across(rate/2, fmt.Sprintf("preset A/2 %q", to.Name)); p.overshoot() > most {
					t.Errorf("%s overshoots by %.1f dB: %+v", name, p.overshoot(), p)
				}
			}
		}
	}
}
