// Clocks a CXXRTL model and plays both ends of its streams. ports.h names the design's ports.
#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include <cxxrtl/cxxrtl.h>

// CXXRTL writes its model into this namespace and names `wire` and `memory` unqualified, so the
// model takes these two in place of the runtime's. They give the same values, only sooner.
namespace cxxrtl_design {

// Commits with no branch: a processor cannot foresee which of hundreds of registers change.
template <size_t Bits> struct wire : cxxrtl::wire<Bits> {
  using cxxrtl::wire<Bits>::wire;

  template <class Observer> CXXRTL_ALWAYS_INLINE bool commit(Observer &) {
    uint32_t changes = 0;
    for (size_t n = 0; n < cxxrtl::value<Bits>::chunks; n++) {
      changes |= this->curr.data[n] ^ this->next.data[n];
      this->curr.data[n] = this->next.data[n];
    }
    return changes;
  }
};

// The runtime's would queue and commit a write for every port in every cycle, enabled or not.
template <size_t Bits> struct memory : cxxrtl::memory<Bits> {
  using cxxrtl::memory<Bits>::memory;

  CXXRTL_ALWAYS_INLINE void update(size_t index, const cxxrtl::value<Bits> &word,
                                   const cxxrtl::value<Bits> &mask, int priority = 0) {
    if (!mask.is_zero()) cxxrtl::memory<Bits>::update(index, word, mask, priority);
  }
};

}  // namespace cxxrtl_design

#include "core.h"
#include "ports.h"
#ifdef HAS_NETLIST
#include "gates.h"
#endif

#ifdef _WIN32
#define EXPORT extern "C" __declspec(dllexport)
#else
#define EXPORT extern "C"
#endif

namespace {

template <size_t Bits> const uint32_t *words_of(const cxxrtl::value<Bits> &port) {
  return port.data;
}
template <size_t Bits> const uint32_t *words_of(const cxxrtl::wire<Bits> &port) {
  return port.curr.data;
}

struct Source {
  std::vector<uint32_t> words;
  size_t next = 0;
  bool offered = false;
};

struct Bench {
  cxxrtl_design::p_core core;
  std::array<Source, INPUT_COUNT> sources;
  // Each word is followed by the two halves of the cycle in which it came.
  std::array<std::vector<uint32_t>, OUTPUT_COUNT> received;
  uint64_t cycle = 0;
  uint64_t random = 1;
  double owed_cycles = 0;
  // Whether one pass settles the design. With no clock edge, asking changes no register.
  const bool settles_at_once = core.eval();
#ifdef HAS_NETLIST
  GateSimulator netlist;

  // Lets the netlist answer its inputs, and then gives it the edge that the core is about to get.
  bool clock_netlist() {
    core.step();
    netlist.settle(words_of(core.p_to__netlist), core.p_from__netlist.data);
    return netlist.clock();
  }
#else
  bool clock_netlist() { return false; }
#endif

  bool stalls(uint32_t in_256) {
    if (!in_256) return false;
    random = random * 6364136223846793005u + 1442695040888963407u;
    return (random >> 56) < in_256;
  }

  // Leaves the ports as they are just before a rising edge, which commit() then completes.
  void rise() {
    core.p_clk.set<bool>(false);
    // Most designs settle in one pass, and then the falling edge costs nothing.
    if (settles_at_once) core.prev_p_clk = core.p_clk; else core.step();
    core.p_clk.set<bool>(true);
    core.eval();
  }
};

}  // namespace

EXPORT Bench *create() { return new Bench; }

EXPORT void destroy(Bench *bench) { delete bench; }

EXPORT void set_control(Bench *bench, int wanted, uint32_t value) {
#define SET(number, port) if (wanted == number) bench->core.port.set<uint32_t>(value);
  CONTROLS(SET)
}

EXPORT void reset(Bench *bench) {
  bench->core.p_rst.set<bool>(true);
  bench->rise();
  bench->core.commit();
  bench->core.p_rst.set<bool>(false);
}

EXPORT uint32_t probe(Bench *bench, int wanted) {
  bench->core.step();
#define GET(number, port) if (wanted == number) return words_of(bench->core.port)[0];
  PROBES(GET)
  return 0;
}

EXPORT void feed(Bench *bench, int input, const uint32_t *words, uint64_t count) {
  Source &source = bench->sources[input];
  source.words.erase(source.words.begin(), source.words.begin() + source.next);
  source.next = 0;
  source.words.insert(source.words.end(), words, words + count);
}

EXPORT uint64_t waiting_count(Bench *bench, int input) {
  return bench->sources[input].words.size() - bench->sources[input].next;
}

// Runs for `cycles`. With `until_rest` they count from the last word that moved, and the run also
// ends when the core is at rest.
static void play(Bench *bench, uint64_t cycles, bool until_rest, uint32_t stall_in_256) {
  auto &core = bench->core;
  for (uint64_t end = bench->cycle + cycles; bench->cycle < end;) {
    bool busy = false, moved = false;
#define SEND(number, valid, ready, payload)                                              \
  if (Source &source = bench->sources[number]; source.next < source.words.size()) {      \
    if (!source.offered && !bench->stalls(stall_in_256)) {                               \
      std::copy_n(&source.words[source.next], core.payload.chunks, core.payload.data);   \
      source.offered = true;                                                             \
    }                                                                                    \
    busy |= !source.offered;                                                             \
  }                                                                                      \
  core.valid.set<bool>(bench->sources[number].offered);
    INPUTS(SEND)
#define OFFER(number, valid, ready, payload) core.ready.set<bool>(!bench->stalls(stall_in_256));
    OUTPUTS(OFFER)
    busy |= bench->clock_netlist();
    bench->rise();
#define TAKE(number, valid, ready, payload)                                              \
  if (Source &source = bench->sources[number]; source.offered && core.ready.get<bool>()) { \
    source.offered = false;                                                              \
    source.next += core.payload.chunks;                                                  \
    moved = true;                                                                        \
  }
    INPUTS(TAKE)
#define RECEIVE(number, valid, ready, payload)                                           \
  busy |= core.valid.get<bool>() || !core.ready.get<bool>();                             \
  if (core.valid.get<bool>() && core.ready.get<bool>()) {                                \
    auto &received = bench->received[number];                                            \
    const uint32_t *word = words_of(core.payload);                                       \
    received.insert(received.end(), word, word + (core.payload.bits + 31) / 32);         \
    received.insert(received.end(), {uint32_t(bench->cycle), uint32_t(bench->cycle >> 32)}); \
    moved = true;                                                                        \
  }
    OUTPUTS(RECEIVE)
    bench->cycle++;
    // A cycle that changes no register and no memory would repeat for ever.
    if (!core.commit() && !busy && !moved && until_rest) break;
    if (moved && until_rest) end = bench->cycle + cycles;
  }
}

EXPORT void run(Bench *bench, uint64_t cycles, bool until_rest, uint32_t stall_in_256) {
  for (auto &received : bench->received) received.clear();
  play(bench, cycles, until_rest, stall_in_256);
}

#ifdef SECOND_CLOCK
// Gives the second clock `cycles` edges, and notes a probe just before each. The first clock runs
// on, `ratio` times as fast.
EXPORT void record(Bench *bench, int wanted, uint32_t *values, uint64_t cycles, double ratio,
                   uint32_t stall_in_256) {
  auto &core = bench->core;
  for (auto &received : bench->received) received.clear();
  for (uint64_t cycle = 0; cycle < cycles; cycle++) {
    for (bench->owed_cycles += ratio; bench->owed_cycles >= 1; bench->owed_cycles--)
      play(bench, 1, false, stall_in_256);
    core.SECOND_CLOCK.set<bool>(false);
    if (bench->settles_at_once) core.SECOND_CLOCK_BEFORE = core.SECOND_CLOCK; else core.step();
    core.SECOND_CLOCK.set<bool>(true);
    core.eval();
#define NOTE(number, port) if (wanted == number) values[cycle] = words_of(core.port)[0];
    PROBES(NOTE)
    core.commit();
  }
}
#endif

#ifdef HAS_NETLIST
EXPORT void load_netlist(Bench *bench, const int32_t *program, const uint8_t *tables) {
  bench->netlist = GateSimulator(program, tables);
}
#endif

EXPORT uint64_t cycle_count(Bench *bench) { return bench->cycle; }

EXPORT uint64_t received_count(Bench *bench, int output) { return bench->received[output].size(); }

EXPORT void copy_received(Bench *bench, int output, uint32_t *words) {
  std::copy(bench->received[output].begin(), bench->received[output].end(), words);
}
