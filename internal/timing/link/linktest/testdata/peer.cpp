// A Link peer for tests, on Ableton's library. It takes one command a line on
// its input, answers each with one line, and ends with its input. Times are
// CLOCK_MONOTONIC, in nanoseconds.
//
//   enable 0|1
//   sync 0|1                  start/stop sync
//   tempo BPM TIME
//   play TIME QUANTUM         starts, with beat 0 on the next boundary
//   stop TIME
//   force BEAT TIME QUANTUM   moves the phase of the whole session
//   report TIME QUANTUM       answers PEERS BPM BEAT PHASE PLAYING PLAYTIME

#include <ableton/Link.hpp>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <iostream>
#include <sstream>
#include <string>

namespace {

std::int64_t monotonic() {
  timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return std::int64_t{t.tv_sec} * 1000000000 + t.tv_nsec;
}

// The library's clock less CLOCK_MONOTONIC, from the least disturbed reading.
std::int64_t lead(const ableton::Link& link) {
  std::int64_t best = 0, shortest = INT64_MAX;
  for (int i = 0; i < 20; i++) {
    const std::int64_t before = monotonic();
    const std::int64_t theirs = link.clock().micros().count() * 1000;
    const std::int64_t took = monotonic() - before;
    if (took < shortest) {
      shortest = took;
      best = theirs - before - took / 2;
    }
  }
  return best;
}

bool obey(ableton::Link& link, const std::string& line) {
  const std::int64_t ahead = lead(link);
  std::int64_t time = 0;
  const auto at = [&] { return std::chrono::microseconds{(time + ahead + 500) / 1000}; };

  std::istringstream in(line);
  std::string verb;
  in >> verb;
  bool on = false;
  double value = 0, quantum = 0;
  auto state = link.captureAppSessionState();

  if (verb == "report" && in >> time >> quantum) {
    std::printf("%zu %.17g %.17g %.17g %d %lld\n", link.numPeers(), state.tempo(),
                state.beatAtTime(at(), quantum), state.phaseAtTime(at(), quantum), state.isPlaying(),
                static_cast<long long>(state.timeForIsPlaying().count() * 1000 - ahead));
    return true;
  }
  if (verb == "enable" && in >> on) {
    link.enable(on);
  } else if (verb == "sync" && in >> on) {
    link.enableStartStopSync(on);
  } else {
    if (verb == "tempo" && in >> value >> time) {
      state.setTempo(value, at());
    } else if (verb == "play" && in >> time >> quantum) {
      state.setIsPlayingAndRequestBeatAtTime(true, at(), 0, quantum);
    } else if (verb == "stop" && in >> time) {
      state.setIsPlaying(false, at());
    } else if (verb == "force" && in >> value >> time >> quantum) {
      state.forceBeatAtTime(value, at(), quantum);
    } else {
      return false;
    }
    link.commitAppSessionState(state);
  }
  std::puts("ok");
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  ableton::Link link(argc > 1 ? std::atof(argv[1]) : 120);
  for (std::string line; std::getline(std::cin, line); std::fflush(stdout)) {
    if (!obey(link, line)) {
      std::printf("not a command: %s\n", line.c_str());
    }
  }
}
