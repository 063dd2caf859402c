package main

import (
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"tutti/engine/control"
	"tutti/internal/platform/hostclock"
	. "tutti/internal/testkit"
	"tutti/internal/timing/link/linktest"
	"tutti/internal/timing/transport"
	"tutti/nodes"
)

// Link multicasts, so each test here runs in a network namespace of its own. The
// names are those of the cases in Link's test plan.

// seniority is how much older a session has to be, to win for certain.
const seniority = 800 * time.Millisecond

func tempoIs(t *testing.T, peer *linktest.Peer, tempo nodes.Tempo) {
	t.Helper()
	statusIs(t, fmt.Sprint("both are at ", tempo), func(s control.Status) bool {
		return s.LinkPeers == 1 && s.Tempo == tempo && transport.Same(peer.Report(hostclock.Now(), 4).Tempo, tempo)
	})
}

func TestLinkTempo(t *testing.T) {
	if !linktest.Isolate(t) {
		return
	}
	home := Home(t)
	peer := linktest.StartPeer(t, 131)
	peer.Enable(true)
	startEngine(t)
	if time.Sleep(seniority); peer.Report(hostclock.Now(), 4).Peers != 0 {
		t.Fatal("Link is on, though nobody has turned it on")
	}
	ctl(t, "link on")
	tempoIs(t, peer, 131) // TEMPO-2
	ctl(t, "tempo 90")    // TEMPO-1, while stopped
	tempoIs(t, peer, 90)
	ctl(t, "open", File(t, home, "other.json", `{"version": 1, "tempo": 70, "channels": []}`))
	tempoIs(t, peer, 90) // TEMPO-3
	ctl(t, "play")
	for _, tempo := range []nodes.Tempo{999, 20, 140} { // TEMPO-4
		peer.SetTempo(tempo, hostclock.Now())
		tempoIs(t, peer, tempo)
		inPhase(t, peer)
	}
	peer.Enable(false)
	statusIs(t, "it is alone", func(s control.Status) bool { return s.LinkPeers == 0 })
	for _, command := range []string{"link off", "link on"} { // TEMPO-5
		if ctl(t, command); printed[control.Status](t, "ctl", "status").Tempo != 140 {
			t.Errorf("%s has changed the tempo", command)
		}
	}
	ctl(t, "quit")
	startEngine(t)
	statusIs(t, "the choice is remembered", func(s control.Status) bool { return s.Source == control.Link })
}

func TestLinkBeatTime(t *testing.T) {
	if !linktest.Isolate(t) {
		return
	}
	home := Home(t)
	peer := linktest.StartPeer(t, 77)
	startEngine(t, sessionWith(t, home, "{'name':'A','nodes':[{'type':'click'}]}"))
	ctl(t, "record")
	for _, command := range []string{"link on", "link off", "link on"} { // BEATTIME-1
		time.Sleep(seniority)
		ctl(t, command)
	}
	time.Sleep(seniority)
	alone := printed[control.Status](t, "ctl", "status").Beat
	peer.Enable(true) // BEATTIME-2
	tempoIs(t, peer, 120)
	inPhase(t, peer)
	statusIs(t, "they have played together", func(s control.Status) bool { return s.Beat > alone+4 })
	ctl(t, "quit")
	clicks := Onsets(ReadAudio(t, filepath.Join(home, "takes", "001-Master.wav"))[0], 0.1, 5000)
	for i := 1; i < len(clicks); i++ {
		if off := clicks[i] - clicks[i-1] - 24000; off != 0 && nodes.Beats(i) < alone || max(off, -off) > 24 {
			t.Errorf("click %d jumps by %d frames", i, off)
		}
	}
	if len(clicks) < 10 {
		t.Errorf("%d clicks", len(clicks))
	}
}

func TestLinkStartStop(t *testing.T) {
	if !linktest.Isolate(t) {
		return
	}
	Home(t)
	peer := linktest.StartPeer(t, 200)
	peer.SetStartStopSync(true)
	peer.Enable(true)
	peer.Play(hostclock.Now(), 4)
	startEngine(t)
	time.Sleep(seniority)
	ctl(t, "sync", "start_stop=on", "source=link")
	tempoIs(t, peer, 200)
	if time.Sleep(seniority); printed[control.Status](t, "ctl", "status").Playing { // STARTSTOPSTATE-2
		t.Error("a newcomer has started")
	}
	peerPlays := func(playing bool) {
		Eventually(t, fmt.Sprint("the peer has playing=", playing), func() bool { return peer.Report(hostclock.Now(), 4).Playing == playing })
	}
	ctl(t, "play")
	inPhase(t, peer)
	ctl(t, "stop")
	peerPlays(false)
	ctl(t, "play")
	peerPlays(true)
	peer.Stop(hostclock.Now()) // STARTSTOPSTATE-1
	statusIs(t, "it has stopped", func(s control.Status) bool { return !s.Playing })
	peer.Play(hostclock.Now(), 4)
	inPhase(t, peer)
}

func TestLinkHutClicksWithUs(t *testing.T) { // AUDIOENGINE-1
	if !linktest.Isolate(t) {
		return
	}
	home := Home(t)
	Need(t, "LinkHut")
	server := StartJack(t, 48000, 256)
	hut := exec.Command("LinkHut")
	keys, err := hut.StdinPipe()
	OK(t, err)
	OK(t, hut.Start())
	t.Cleanup(func() {
		server.End(syscall.SIGTERM)
		_, _ = hut.Process.Kill(), hut.Wait()
	})
	JackPort(t, "LinkHut:out_1")
	_, err = io.WriteString(keys, "a ") // Link on, and play.
	OK(t, err)
	Start(t, self, "engine", "--backend", "jack", "--link", sessionWith(t, home, "{'name':'A','nodes':[{'type':'click'}]}"))
	statusIs(t, "they have met", func(s control.Status) bool { return s.LinkPeers == 1 })
	ctl(t, "play")
	statusIs(t, "it plays", func(s control.Status) bool { return s.Beat > 1 })
	wantTogether(t, home, "tutti:out_1", "LinkHut:out_1")
	ctl(t, "add Master latency")
	ctl(t, "set Master/1/frames 4800")
	wantTogether(t, home, "tutti:out_1", "LinkHut:out_1")
	ctl(t, "quit")
}

func TestANodeAppUsesLinkOnlyWithNoHostToFollow(t *testing.T) {
	if !linktest.Isolate(t) {
		return
	}
	home := Home(t)
	program := buildExample(t, home, "sequencer")
	t.Setenv("DISPLAY", "")
	peer := linktest.StartPeer(t, 120)
	peer.SetStartStopSync(true)
	peer.Enable(true)
	peers := func(n int) {
		t.Helper()
		Eventually(t, fmt.Sprint("there are ", n, " peers"), func() bool { return peer.Report(hostclock.Now(), 4).Peers == n })
	}
	app := Start(t, program, "-backend", "null", "-link")
	peers(1)
	rest := "'................'"
	session := sessionWith(t, home, "{'name':'Click','pan':1,'nodes':[{'type':'click'}]},{'name':'App','pan':-1,'nodes':[{'type':'app:sequencer','params':{'decay_ms':5,'root':96,"+
		"'first':'X...X...X...X...','third':"+rest+",'fourth':"+rest+",'fifth':"+rest+",'seventh':"+rest+"}},{'type':'latency','params':{'frames':3000}}]}")
	startEngine(t, session)
	peers(0)
	Eventually(t, "it is on its channel", func() bool {
		_, err := tutti("ctl", "set", "App/1/root", "96")
		return err == nil
	})

	// Told to, it follows Link while hosted, and still is heard with the host.
	app.End(syscall.SIGTERM)
	statusIs(t, "it has quit", warned("has quit"))
	Start(t, program, "-backend", "null", "-host-sync=false")
	peers(1)
	ctl(t, "link on")
	peers(2)
	time.Sleep(seniority)
	peer.Play(hostclock.Now(), 4)
	ctl(t, "record")
	statusIs(t, "it has recorded", func(s control.Status) bool { return s.Beat > 8 })
	ctl(t, "quit")
	take := ReadAudio(t, filepath.Join(home, "takes", "001-Master.wav"))
	notes, clicks := Onsets(take[0], 0.02, 5000), Onsets(take[1], 0.02, 5000)
	together := slices.DeleteFunc(slices.Clone(notes), func(note int) bool {
		return !slices.ContainsFunc(clicks, func(click int) bool { return max(note-click, click-note) < 24 })
	})
	if len(together) < 4 || len(together) < len(notes)-1 { // On a busy machine, it may miss a block.
		t.Errorf("notes at %v, and clicks at %v", notes, clicks)
	}
}
