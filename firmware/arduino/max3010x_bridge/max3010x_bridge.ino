// Sends the infrared pulse of a MAX30102 or MAX30100 to Pulsegate's `uart` sensor: 13 bits at
// 100 Hz, high byte first, 115200 8N1. It is silent while there is no sensor or no finger.
// The TX pin of a 5 V board would harm the FPGA: divide it with 1 kOhm over 2 kOhm.
// On a Mega 2560, SDA is pin 20 and SCL pin 21. Both are pulled to 5 V: use an I2C level shifter.
#include <Arduino.h>
#include <Wire.h>

const uint8_t ADDRESS = 0x57;
const uint8_t STATUS_REGISTER = 0x00, ID_REGISTER = 0xFF;
const uint8_t POWER_READY = 0x01, MODE_RESET = 0x40, MODE_BOTH_LEDS = 0x03;
const uint8_t RESET_MS = 10, RETRY_MS = 50, SILENCE_MS = 80, POLL_MS = 1;
const uint16_t BUS_TIMEOUT_US = 10000;

// In counts of 18 bits.
const int32_t FINGER_ON = 16384, FINGER_OFF = 8192;
const int32_t MIDDLE = 4096, TOP = 8191;
// The level follows with a time constant of 5 s, which leaves the pulse's shape alone.
const int32_t LEVEL_SAMPLES = 512;

// The MAX30100's LED current follows the light, in steps of about two: 4.4, 7.6, 14.2, 27.1 and
// 50 mA. The limits are far more than a step apart, so the control cannot hunt.
const uint8_t LED_CODES[] = {1, 2, 4, 8, 15};
const int32_t DIM = 32768, BRIGHT = 245760;

// Set this for a board whose red and infrared LEDs are the wrong way round.
const bool SWAP_LEDS = false;

// Where the infrared LED's code lies in its register, and which of LED_CODES is its most.
const uint8_t LED_SHIFT = SWAP_LEDS ? 4 : 0, TOP_RUNG = SWAP_LEDS ? 3 : 4;

struct Part {
  uint8_t id, countBits;
  bool redFirst;
  // The overflow counter, the read pointer and the FIFO follow the write pointer.
  uint8_t writePointerRegister, modeRegister;
  // Registers and values, up to a register of 0: 100 Hz, the longest pulse, the LED currents.
  uint8_t settings[4][2];
  // 0 if the currents are fixed.
  uint8_t ledRegister;
};

const Part PARTS[] = {
    {0x15, 18, true, 0x04, 0x09, {{0x0A, 0x27}, {0x0C, 0x24}, {0x0D, 0x24}}, 0},
    {0x11, 16, false, 0x02, 0x06, {{0x07, 0x47}, {0x09, 0x8F}}, 0x09},
};

const Part *part = nullptr;
uint32_t lastSampleMs;
bool hasFinger;
int32_t levelSum;  // LEVEL_SAMPLES times the level
int32_t lastSample;
uint8_t rung;
// Samples until the first that surely has the new current, that one included.
uint8_t unsettledSamples;

bool writeRegister(uint8_t number, uint8_t value) {
  Wire.beginTransmission(ADDRESS);
  Wire.write(number);
  Wire.write(value);
  return Wire.endTransmission() == 0;
}

bool readRegisters(uint8_t number, uint8_t *bytes, uint8_t count) {
  Wire.beginTransmission(ADDRESS);
  Wire.write(number);
  if (Wire.endTransmission(false) != 0 || Wire.requestFrom(ADDRESS, count) != count) return false;
  for (uint8_t n = 0; n < count; n++) bytes[n] = Wire.read();
  return true;
}

// Nine clocks free SDA from a part that was left in the midst of a byte.
void restartBus() {
  Wire.end();
  digitalWrite(SCL, LOW);
  for (uint8_t n = 0; n < 9; n++) {
    pinMode(SCL, OUTPUT);
    delayMicroseconds(10);
    pinMode(SCL, INPUT);
    delayMicroseconds(10);
  }
  Wire.begin();
  Wire.setWireTimeout(BUS_TIMEOUT_US, true);
}

bool setUpPart() {
  uint8_t id, mode, status;
  if (!readRegisters(ID_REGISTER, &id, 1)) return false;
  for (const Part &each : PARTS)
    if (each.id == id) part = &each;
  if (!part || !writeRegister(part->modeRegister, MODE_RESET)) return false;
  delay(RESET_MS);
  if (!readRegisters(part->modeRegister, &mode, 1) || (mode & MODE_RESET)) return false;
  // This clears POWER_READY, which from now on means a brown-out.
  if (!readRegisters(STATUS_REGISTER, &status, 1)) return false;
  for (uint8_t n = 0; part->settings[n][0]; n++)
    if (!writeRegister(part->settings[n][0], part->settings[n][1])) return false;
  for (uint8_t n = 0; n < 3; n++)
    if (!writeRegister(part->writePointerRegister + n, 0)) return false;
  rung = TOP_RUNG;
  unsettledSamples = 0;
  lastSampleMs = millis();
  return writeRegister(part->modeRegister, MODE_BOTH_LEDS);
}

// The pulse is about 1 % of the count, so the 13 bits are a window around the count's level.
// A count outside the window drags it along, and so nothing wraps or jumps.
void sendPulse(int32_t infrared) {
  if (!hasFinger) lastSample = MIDDLE;
  // Across a change of current the window moves with the count, or the step would pass for a beat.
  if (!hasFinger || unsettledSamples) levelSum = (infrared + MIDDLE - lastSample) * LEVEL_SAMPLES;
  hasFinger = infrared >= (hasFinger ? FINGER_OFF : FINGER_ON);
  if (!hasFinger) return;
  int32_t offset = infrared - levelSum / LEVEL_SAMPLES;
  int32_t sample = constrain(MIDDLE + offset, 0, TOP);
  int32_t inside = sample - MIDDLE;
  levelSum += inside + (offset - inside) * LEVEL_SAMPLES;
  Serial.write(uint8_t(sample >> 8));
  Serial.write(uint8_t(sample));
  lastSample = sample;
}

// Steps the infrared LED's current if the count is out of its band. False means a bus fault.
bool controlLed(int32_t infrared) {
  if (!part->ledRegister || (unsettledSamples && --unsettledSamples)) return true;
  int8_t step = (infrared < DIM && rung < TOP_RUNG) - (infrared >= BRIGHT && rung > 0);
  if (!step) return true;
  rung += step;
  uint8_t codes, pointers[3];
  if (!readRegisters(part->ledRegister, &codes, 1)) return false;
  codes = (codes & ~(0x0F << LED_SHIFT)) | LED_CODES[rung] << LED_SHIFT;
  if (!writeRegister(part->ledRegister, codes)) return false;
  if (!readRegisters(part->writePointerRegister, pointers, 3)) return false;
  // Those in the FIFO have the old current, and the one under way may have either.
  unsettledSamples = ((pointers[0] - pointers[2]) & 0x0F) + 2;
  return true;
}

// Passes on a sample if there is one. False means that the part must be set up again.
bool relaySample() {
  uint8_t pointers[3], bytes[6], status;
  if (!readRegisters(part->writePointerRegister, pointers, 3)) return false;
  // The format cannot mark an overflow's lost samples, other than by falling silent.
  if (pointers[1] != 0) return false;
  if (pointers[0] == pointers[2]) {
    delay(POLL_MS);
    return millis() - lastSampleMs < SILENCE_MS;
  }
  uint8_t countBytes = (part->countBits + 7) / 8;
  if (!readRegisters(part->writePointerRegister + 3, bytes, 2 * countBytes)) return false;
  // A part that lost power during that read has left ones in place of the count.
  if (!readRegisters(STATUS_REGISTER, &status, 1) || (status & POWER_READY)) return false;
  const uint8_t *infrared = bytes + (part->redFirst != SWAP_LEDS ? countBytes : 0);
  uint32_t count = 0;
  for (uint8_t n = 0; n < countBytes; n++) count = count << 8 | infrared[n];
  count = count << (18 - part->countBits) & 0x3FFFF;
  sendPulse(count);
  lastSampleMs = millis();
  return controlLed(count);
}

void setup() {
  Serial.begin(115200);
  restartBus();
}

void loop() {
  if (part ? relaySample() : setUpPart()) return;
  part = nullptr;
  hasFinger = false;
  delay(RETRY_MS);
  restartBus();
}
