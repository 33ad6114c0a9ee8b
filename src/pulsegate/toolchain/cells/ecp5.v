// ECP5 cells that Yosys has no working model of, in the modes that Yosys uses them in.

`define DIA_PINS DIA17, DIA16, DIA15, DIA14, DIA13, DIA12, DIA11, DIA10, DIA9, DIA8, DIA7, \
  DIA6, DIA5, DIA4, DIA3, DIA2, DIA1, DIA0
`define DIB_PINS DIB17, DIB16, DIB15, DIB14, DIB13, DIB12, DIB11, DIB10, DIB9, DIB8, DIB7, \
  DIB6, DIB5, DIB4, DIB3, DIB2, DIB1, DIB0
`define DOA_PINS DOA17, DOA16, DOA15, DOA14, DOA13, DOA12, DOA11, DOA10, DOA9, DOA8, DOA7, \
  DOA6, DOA5, DOA4, DOA3, DOA2, DOA1, DOA0
`define DOB_PINS DOB17, DOB16, DOB15, DOB14, DOB13, DOB12, DOB11, DOB10, DOB9, DOB8, DOB7, \
  DOB6, DOB5, DOB4, DOB3, DOB2, DOB1, DOB0
`define ADA_PINS ADA13, ADA12, ADA11, ADA10, ADA9, ADA8, ADA7, ADA6, ADA5, ADA4, ADA3, ADA2, \
  ADA1, ADA0
`define ADB_PINS ADB13, ADB12, ADB11, ADB10, ADB9, ADB8, ADB7, ADB6, ADB5, ADB4, ADB3, ADB2, \
  ADB1, ADB0
`define CSA_PINS CSA2, CSA1, CSA0
`define CSB_PINS CSB2, CSB1, CSB0
`define A_PINS A17, A16, A15, A14, A13, A12, A11, A10, A9, A8, A7, A6, A5, A4, A3, A2, A1, A0
`define B_PINS B17, B16, B15, B14, B13, B12, B11, B10, B9, B8, B7, B6, B5, B4, B3, B2, B1, B0
`define C_PINS C17, C16, C15, C14, C13, C12, C11, C10, C9, C8, C7, C6, C5, C4, C3, C2, C1, C0
`define P_PINS P35, P34, P33, P32, P31, P30, P29, P28, P27, P26, P25, P24, P23, P22, P21, P20, \
  P19, P18, P17, P16, P15, P14, P13, P12, P11, P10, P9, P8, P7, P6, P5, P4, P3, P2, P1, P0

module LUT4 (input A, B, C, D, output Z);
  parameter [15:0] INIT = 0;
  \$lut #(.WIDTH(4), .LUT(INIT)) lut (.A({D, C, B, A}), .Y(Z));
endmodule

// As in Lattice's FPGA-TN-02204. At 36 bits, port A writes and port B reads, on the pins of both.
module DP16KD (
  input `DIA_PINS, `ADA_PINS, `CSA_PINS, CEA, OCEA, CLKA, WEA, RSTA, output `DOA_PINS,
  input `DIB_PINS, `ADB_PINS, `CSB_PINS, CEB, OCEB, CLKB, WEB, RSTB, output `DOB_PINS
);
  parameter CONTENTS = 0, DATA_WIDTH_A = 18, DATA_WIDTH_B = 18;
  parameter WRITEMODE_A = "NORMAL", WRITEMODE_B = "NORMAL";
  // Yosys gives these no other values.
  parameter REGMODE_A = "NOREG", REGMODE_B = "NOREG", CSDECODE_A = "0b000", CSDECODE_B = "0b000";
  parameter RESETMODE = "SYNC", ASYNC_RESET_RELEASE = "SYNC", GSR = "AUTO";
  parameter CLKAMUX = "CLKA", CLKBMUX = "CLKB";

  wire [14:0] address_a = {`ADA_PINS}, address_b = {`ADB_PINS};
  // A port of whole bytes has no use for its low address pins, which then enable the bytes.
  wire [7:0] bytes_a = !WEA ? 0 : DATA_WIDTH_A < 18 ? 1 : address_a[3:0];
  wire [7:0] bytes_b = !WEB ? 0 : DATA_WIDTH_B < 18 ? 1 : address_b[1:0];
  wire [71:0] given_a = {`DIB_PINS, `DIA_PINS}, given_b = {`DIB_PINS}, word_a, word_b;
  assign {`DOB_PINS, `DOA_PINS} = DATA_WIDTH_B == 36 ? word_b[35:0] : {word_b[17:0], word_a[17:0]};
  block_ram #(
    .CONTENTS(CONTENTS), .READ_0(DATA_WIDTH_A), .WRITE_0(DATA_WIDTH_A),
    .READ_1(DATA_WIDTH_B), .WRITE_1(DATA_WIDTH_B),
    .KEEPS({WRITEMODE_B == "NORMAL", WRITEMODE_A == "NORMAL"}),
    .GIVES_NEW({WRITEMODE_B == "WRITETHROUGH", WRITEMODE_A == "WRITETHROUGH"})
  ) ram (
    {CLKB, CLKA}, {CEB && !{`CSB_PINS}, CEA && !{`CSA_PINS}}, {RSTB, RSTA}, {address_b, address_a},
    {bytes_b, bytes_a}, {given_b, given_a}, {word_b, word_a}
  );
endmodule

// With no registers.
module MULT18X18D (
  input `A_PINS, `B_PINS, `C_PINS, SIGNEDA, SIGNEDB, SOURCEA, SOURCEB, output `P_PINS
);
  assign {`P_PINS} = $signed({SIGNEDA && A17, `A_PINS}) * $signed({SIGNEDB && B17, `B_PINS});
endmodule

// The pixel clock stands still.
module EHXPLLL (input CLKI, CLKFB, RST, STDBY, output CLKOP, CLKOS, LOCK);
  assign {CLKOP, CLKOS, LOCK} = 3'b001;
endmodule

// The global reset only sets every register to its first value once more.
module SGSR (input GSR, CLK);
endmodule

module TRELLIS_IO (inout B, input I, input T = 1'b0, output O);
  parameter DIR = "INPUT";
  assign O = B;
  if (DIR != "INPUT") floating_pad pad (I, !T, B);
endmodule
