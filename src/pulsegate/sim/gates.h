// Simulates a netlist of look-up tables with one clock, working only where something has changed.
// Few gates switch in a cycle, so this is many times faster than evaluating them all.
// sim/netlist.py writes the program, and toolchain/gates.py says what the nodes are.
#include <cstdint>
#include <vector>

class GateSimulator {
 public:
  GateSimulator() = default;

  GateSimulator(const int32_t *program, const uint8_t *tables) {
    auto list = [&program] {
      std::vector<int32_t> items(program + 1, program + 1 + *program);
      program += 1 + items.size();
      return items;
    };
    std::vector<int32_t> sizes = list(), nodes = list(), fanouts = list(), writes = list();
    inputs_ = list(), outputs_ = list(), readers_ = list();
    tables_.assign(tables, tables + sizes[0]);
    gates_end_ = sizes[1], flip_flops_end_ = sizes[2];
    for (size_t n = 0; n < nodes.size(); n += 2) nodes_.push_back({0, nodes[n], nodes[n + 1], 0});
    for (size_t n = 0; n < fanouts.size(); n += 2)
      fanouts_.push_back({fanouts[n], 1u << fanouts[n + 1]});
    for (size_t n = 0; n < writes.size(); n += 2) writes_.push_back({writes[n], writes[n + 1]});
    // Every net starts at 0, and every gate is yet to answer that.
    due_.assign(nodes_.size() / 64 + 1, 0);
    for (int32_t n = 0; n < gates_end_; n++)
      if (nodes_[n].table >= 0) mark(n);
  }

  // Takes the input pins from the bits of `from`, and puts the output pins in those of `to`.
  void settle(const uint32_t *from, uint32_t *to) {
    for (size_t n = 0; n < inputs_.size(); n++) drive(inputs_[n], from[n / 32] >> n % 32 & 1);
    // A gate feeds only later nodes, so one pass in order is enough.
    for (int32_t word = 0; word < gates_end_ / 64; word++)
      while (due_[word]) {
        int32_t n = take(word);
        drive(n, tables_[nodes_[n].table + nodes_[n].index]);
      }
    for (size_t n = 0; n < outputs_.size(); n++) {
      uint32_t bit = 1u << n % 32;
      to[n / 32] = nodes_[outputs_[n]].value ? to[n / 32] | bit : to[n / 32] & ~bit;
    }
  }

  // The rising edge. Tells whether it changed a flip-flop or a memory.
  bool clock() {
    bool wrote = false;
    toggling_.clear(), writing_.clear();
    for (size_t word = gates_end_ / 64; word < due_.size(); word++)
      while (due_[word]) {
        int32_t n = take(word);
        if (n >= flip_flops_end_) wrote |= write(n);
        else if (nodes_[n].index != nodes_[n].value) toggling_.push_back(n);
      }
    for (int32_t n : toggling_) drive(n, !nodes_[n].value);
    for (int32_t n : writing_) mark(n);
    return wrote || !toggling_.empty();
  }

 private:
  // `index` holds the node's inputs, a bit each. Its fan-out ends where the next node's starts.
  struct Node { uint32_t index; int32_t table, first_fanout; uint32_t value; };
  struct Fanout { int32_t node; uint32_t bit; };
  struct Readers { int32_t start, end; };

  void mark(int32_t n) { due_[uint32_t(n) / 64] |= uint64_t(1) << uint32_t(n) % 64; }

  int32_t take(size_t word) {
    int32_t n = word * 64 + __builtin_ctzll(due_[word]);
    due_[word] &= due_[word] - 1;
    return n;
  }

  void drive(int32_t n, uint32_t value) {
    if (nodes_[n].value == value) return;
    nodes_[n].value = value;
    const Fanout *each = fanouts_.data() + nodes_[n].first_fanout;
    for (const Fanout *end = fanouts_.data() + nodes_[n + 1].first_fanout; each != end; each++) {
      nodes_[each->node].index ^= each->bit;
      mark(each->node);
    }
  }

  // A write port's inputs are the enable, the data and then the address.
  bool write(int32_t n) {
    const Node &port = nodes_[n];
    if (!(port.index & 1)) return false;
    writing_.push_back(n);
    uint8_t &stored = tables_[port.table + (port.index >> 2)], data = port.index >> 1 & 1;
    if (stored == data) return false;
    stored = data;
    auto [start, end] = writes_[n - flip_flops_end_];
    for (int32_t reader = start; reader < end; reader++) mark(readers_[reader]);
    return true;
  }

  std::vector<Node> nodes_;
  std::vector<Fanout> fanouts_;
  std::vector<Readers> writes_;
  std::vector<int32_t> inputs_, outputs_, readers_, toggling_, writing_;
  std::vector<uint8_t> tables_;
  std::vector<uint64_t> due_;
  int32_t gates_end_ = 0, flip_flops_end_ = 0;
};
