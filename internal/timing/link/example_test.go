package link_test

import (
	"fmt"
	"time"

	"tutti/internal/timing/link"
)

func ExampleSimulation() {
	band := link.NewSimulation(1)
	drummer, _ := band.Join(link.Config{Tempo: 100})
	defer drummer.Close()
	band.Advance(time.Second)
	ours, _ := band.Join(link.Config{Tempo: 120})
	defer ours.Close()
	band.Advance(time.Second)

	s := ours.State()
	downbeat := s.TimeAt(s.NextBeat(0, band.Now(), 4))
	fmt.Println(s.Peers, s.Tempo, time.Duration(downbeat-band.Now()))
	// Output: 1 100 400ms
}
