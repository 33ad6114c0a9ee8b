// Clocks a CXXRTL model and plays both ends of its streams. ports.h names the design's ports.
#include <algorithm>
#include <cstdint>
#include <vector>

#include "core.h"
#include "ports.h"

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

struct Bench {
  cxxrtl_design::p_core core;
  std::vector<uint32_t> received[OUTPUT_COUNT];
  uint64_t random = 1;

  bool stalls(uint32_t in_256) {
    if (!in_256) return false;
    random = random * 6364136223846793005u + 1442695040888963407u;
    return (random >> 56) < in_256;
  }

  // Leaves the ports as they are just before a rising edge, which commit() then completes.
  void rise() {
    core.p_clk.set<bool>(false);
    // Most designs settle in one pass, and then the falling edge costs nothing.
    if (SETTLES_AT_ONCE) core.prev_p_clk = core.p_clk; else core.step();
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

// Returns how many inputs were taken by the time the core came to rest, or no word had moved for
// `quiet_cycles`.
EXPORT uint64_t run(Bench *bench, const uint32_t *inputs, uint64_t count, uint32_t stall_in_256,
                    uint64_t quiet_cycles) {
  auto &core = bench->core;
  constexpr size_t width = decltype(core.INPUT_PAYLOAD)::chunks;
  for (auto &received : bench->received) received.clear();
  uint64_t taken = 0;
  bool offered = false;
  for (uint64_t quiet = 0; quiet < quiet_cycles; quiet++) {
    if (!offered && taken < count && !bench->stalls(stall_in_256)) {
      std::copy_n(inputs + taken * width, width, core.INPUT_PAYLOAD.data);
      offered = true;
    }
    core.INPUT_VALID.set<bool>(offered);
#define OFFER(number, valid, ready, payload) core.ready.set<bool>(!bench->stalls(stall_in_256));
    OUTPUTS(OFFER)
    bench->rise();
    bool busy = !offered && taken < count;
    if (offered && core.INPUT_READY.get<bool>()) {
      busy = true;
      offered = false;
      taken++;
      quiet = 0;
    }
#define RECEIVE(number, valid, ready, payload)                                  \
  busy |= core.valid.get<bool>() || !core.ready.get<bool>();                    \
  if (core.valid.get<bool>() && core.ready.get<bool>()) {                       \
    auto &received = bench->received[number];                                   \
    const uint32_t *word = words_of(core.payload);                              \
    received.insert(received.end(), word, word + (core.payload.bits + 31) / 32); \
    quiet = 0;                                                                  \
  }
    OUTPUTS(RECEIVE)
    // A cycle that changes no register and no memory would repeat for ever.
    if (!core.commit() && !busy) break;
  }
  return taken;
}

EXPORT uint64_t received_count(Bench *bench, int output) { return bench->received[output].size(); }

EXPORT void copy_received(Bench *bench, int output, uint32_t *words) {
  std::copy(bench->received[output].begin(), bench->received[output].end(), words);
}
