// A bus with a MAX30102 or MAX30100 on it, which samples only if it is set up for 100 Hz.
#pragma once
#include <algorithm>
#include <deque>
#include <vector>

#include "Arduino.h"

enum Event { NONE, UNPLUGGED, BROWN_OUT, UNPLUGGED_IN_READ, HOLDS_SDA, STALLED };
struct Period {
  uint32_t infrared, event;
};

inline struct FakeWire {
  uint8_t id = 0;
  std::vector<Period> periods;

  void begin() { enabled = true; }
  void end() { enabled = false; }
  void setWireTimeout(uint32_t, bool) {}
  void beginTransmission(uint8_t address) { addressed = address == 0x57, sent.clear(); }
  void write(uint8_t byte) { sent.push_back(byte); }

  uint8_t endTransmission(bool = true) {
    if (!answers(sent.size())) return 2;
    pointer = sent[0];
    if (sent.size() == 2) registers[pointer] = sent[1];
    if (registers[mode()] & 0x40) reset(registers[0]);
    return 0;
  }

  uint8_t requestFrom(uint8_t, uint8_t count) {
    if (!answers(count)) return 0;
    received.clear();
    if (pointer == writePointer() + 3) {
      received = event == UNPLUGGED_IN_READ ? std::deque<uint8_t>(count, 0xFF) : pop();
      if (event == UNPLUGGED_IN_READ) reset(1);
      return count;
    }
    registers[0xFF] = id;
    for (int n = 0; n < count; n++) received.push_back(registers[uint8_t(pointer + n)]);
    if (pointer == 0) registers[0] = 0;
    return count;
  }

  int read() {
    int byte = received.at(0);
    received.pop_front();
    return byte;
  }

 private:
  bool enabled = false, addressed = false;
  uint8_t registers[256] = {1}, pointer = 0;
  uint32_t next = 0, event = NONE, clocksToFree = 0, fifo[32] = {};
  std::deque<uint8_t> sent, received;

  bool isOld() { return id == 0x11; }
  int mode() { return isOld() ? 0x06 : 0x09; }
  int writePointer() { return isOld() ? 0x02 : 0x04; }
  int advance(uint8_t &place) {
    int before = place;
    place = (place + 1) % (isOld() ? 16 : 32);
    return before;
  }

  void reset(uint8_t status) {
    std::fill_n(registers, 256, 0);
    registers[0] = status;
  }

  bool samples() {
    bool ready = isOld() ? registers[0x07] == 0x47 && registers[0x09] & 0x0F
                         : registers[0x0A] == 0x27 && registers[0x0D] && !registers[0x08];
    return ready && registers[mode()] == 3;
  }

  // A MAX30100's light is given as the count at 50 mA.
  uint32_t lit(uint32_t light) {
    const uint32_t tenthsMa[] = {0,   44,  76,  110, 142, 174, 208, 240,
                                 271, 306, 338, 370, 402, 436, 468, 500};
    return isOld() ? std::min(light * tenthsMa[registers[0x09] & 0x0F] / 500, 0xFFFFu) : light;
  }

  bool answers(int bytes) {
    nowUs += 90 * (bytes + 1);
    for (; next < periods.size() && next * 10 <= millis(); next++) {
      event = periods[next].event;
      if (event == UNPLUGGED || event == BROWN_OUT) reset(1);
      if (event == STALLED) registers[mode()] = 0;
      if (event == HOLDS_SDA) clocksToFree = manualClocks + 9;
      if (samples()) fifo[advance(registers[writePointer()])] = lit(periods[next].infrared);
    }
    return enabled && addressed && event != UNPLUGGED && manualClocks >= clocksToFree;
  }

  // Red is dark, and the MAX30102's unused bits are set.
  std::deque<uint8_t> pop() {
    uint32_t count = fifo[advance(registers[writePointer() + 2])];
    uint8_t top = count >> 16 | 0xFC, high = count >> 8, low = count;
    if (isOld()) return {high, low, 0, 0};
    return {0, 0, 0, top, high, low};
  }
} Wire;
