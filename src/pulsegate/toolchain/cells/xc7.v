// 7-series cells that Yosys has no working model of, in the modes that Yosys uses them in.

`define FOUR I3, I2, I1, I0
`define FIVE I4, `FOUR
`define SIX I5, `FIVE

module LUT4 (output O, input `FOUR);
  parameter [15:0] INIT = 0;
  \$lut #(.WIDTH(4), .LUT(INIT)) lut (.A({`FOUR}), .Y(O));
endmodule

module LUT5 (output O, input `FIVE);
  parameter [31:0] INIT = 0;
  \$lut #(.WIDTH(5), .LUT(INIT)) lut (.A({`FIVE}), .Y(O));
endmodule

module LUT6 (output O, input `SIX);
  parameter [63:0] INIT = 0;
  \$lut #(.WIDTH(6), .LUT(INIT)) lut (.A({`SIX}), .Y(O));
endmodule

module IOBUF (inout IO, input I, T, output O);
  assign O = IO;
  floating_pad pad (I, !T, IO);
endmodule

module OBUFT (output O, input I, T);
  floating_pad pad (I, !T, O);
endmodule

// As in AMD's UG473. A port has HALF bytes on its pins. In "SDP" mode, port A reads and port B
// writes, and a word of twice that many bytes takes the pins of both.
`define BLOCK_RAM(HALF) ( \
  input CLKARDCLK, CLKBWRCLK, ENARDEN, ENBWREN, REGCEAREGCE, REGCEB, \
  input RSTRAMARSTRAM, RSTRAMB, RSTREGARSTREG, RSTREGB, \
  input [12 + HALF / 2 * 3 / 2:0] ADDRARDADDR, ADDRBWRADDR, \
  input [HALF - 1:0] WEA, input [2 * HALF - 1:0] WEBWE, \
  input [8 * HALF - 1:0] DIADI, DIBDI, input [HALF - 1:0] DIPADIP, DIPBDIP, \
  output [8 * HALF - 1:0] DOADO, DOBDO, output [HALF - 1:0] DOPADOP, DOPBDOP \
); \
  parameter CONTENTS = 0, RAM_MODE = "TDP"; \
  parameter WRITE_MODE_A = "WRITE_FIRST", WRITE_MODE_B = "WRITE_FIRST"; \
  parameter READ_WIDTH_A = 0, READ_WIDTH_B = 0, WRITE_WIDTH_A = 0, WRITE_WIDTH_B = 0; \
  parameter [35:0] INIT_A = 0, INIT_B = 0, SRVAL_A = 0, SRVAL_B = 0; \
  parameter DOA_REG = 0, DOB_REG = 0, RAM_EXTENSION_A = "NONE", RAM_EXTENSION_B = "NONE"; \
  localparam IS_WIDE_READ = READ_WIDTH_A == 18 * HALF, IS_WIDE_WRITE = WRITE_WIDTH_B == 18 * HALF; \
  function [71:0] in_bytes(input [35:0] value, input integer bits); \
    integer k; \
    begin \
      in_bytes = bits < 9 ? value : 0; \
      for (k = 0; k < bits / 9; k = k + 1) \
        in_bytes[9 * k +: 9] = {value[bits / 9 * 8 + k], value[8 * k +: 8]}; \
    end \
  endfunction \
  function [143:0] words(input [35:0] a, b); \
    words = IS_WIDE_READ ? in_bytes(b, 9 * HALF) << 9 * HALF | in_bytes(a, 9 * HALF) \
                         : {in_bytes(b, READ_WIDTH_B), in_bytes(a, READ_WIDTH_A)}; \
  endfunction \
  wire [9 * HALF - 1:0] pins_a, pins_b; \
  wire [71:0] word_a, word_b, high = IS_WIDE_READ ? word_a >> 9 * HALF : word_b; \
  wire [71:0] given_a = pins_a, given_b = IS_WIDE_WRITE ? {pins_b, pins_a} : pins_b; \
  wire [14:0] address_a = ADDRARDADDR, address_b = ADDRBWRADDR; \
  wire [7:0] bytes_a = WEA, bytes_b = WEBWE; \
  genvar n; \
  for (n = 0; n < HALF; n = n + 1) begin \
    assign pins_a[9 * n +: 9] = {DIPADIP[n], DIADI[8 * n +: 8]}; \
    assign pins_b[9 * n +: 9] = {DIPBDIP[n], DIBDI[8 * n +: 8]}; \
    assign {DOPADOP[n], DOADO[8 * n +: 8]} = word_a[9 * n +: 9]; \
    assign {DOPBDOP[n], DOBDO[8 * n +: 8]} = high[9 * n +: 9]; \
  end \
  block_ram #( \
    .BYTES(1024 * HALF), .CONTENTS(CONTENTS), .READ_0(READ_WIDTH_A), .WRITE_0(WRITE_WIDTH_A), \
    .READ_1(READ_WIDTH_B), .WRITE_1(WRITE_WIDTH_B), \
    .KEEPS({WRITE_MODE_B == "NO_CHANGE", WRITE_MODE_A == "NO_CHANGE"}), \
    .GIVES_NEW({WRITE_MODE_B == "WRITE_FIRST", WRITE_MODE_A == "WRITE_FIRST"}), \
    .FIRST_WORD(words(INIT_A, INIT_B)), .RESET_WORD(words(SRVAL_A, SRVAL_B)) \
  ) ram ( \
    {CLKBWRCLK, CLKARDCLK}, {ENBWREN, ENARDEN}, {RSTRAMB, RSTRAMARSTRAM}, {address_b, address_a}, \
    {bytes_b, bytes_a}, {given_b, given_a}, {word_b, word_a} \
  );

module RAMB18E1 `BLOCK_RAM(2)
endmodule

module RAMB36E1 `BLOCK_RAM(4)
endmodule

// The simulation's clock stands for the system clock, and the pixel clock stands still.
module PLLE2_BASE (input CLKIN1, CLKFBIN, RST, PWRDWN, output CLKOUT0, CLKOUT1, CLKFBOUT, LOCKED);
  assign {CLKOUT0, CLKOUT1, CLKFBOUT, LOCKED} = {CLKIN1, 3'b001};
endmodule

// A testbench plays this one.
(* blackbox *)
module XADC (
  input DCLK, RESET, DEN, DWE, CONVST, CONVSTCLK, VP, VN, input [6:0] DADDR,
  input [15:0] DI, VAUXP, VAUXN, output EOC, DRDY, output [4:0] CHANNEL, output [15:0] DO
);
endmodule
