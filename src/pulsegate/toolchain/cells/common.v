// What the models of all families share.

// A pin that the chip drives with A while E is high. Gates have no third state, so a testbench gets
// both, and says what level Y then has.
(* blackbox, keep *)
module floating_pad (input A, E, output Y);
endmodule

// The two-port block RAM of ECP5 and 7-series, whose bytes have nine bits. A word of 1, 2 or 4 bits
// leaves the ninth bit unused. An address counts data bits, whatever the width of the port.

module block_ram_port (
  input clock, enable, reset, input [14:0] address, input [7:0] byte_enables, input [71:0] given,
  output reg [71:0] word,
  output [11:0] row_address, input [71:0] row, output [71:0] row_mask, row_given
);
  parameter ROW_BYTES = 1, READ_BITS = 0, WRITE_BITS = 0;
  // While it writes, a port keeps its word, or gives the new one or the old one.
  parameter KEEPS = 0, GIVES_NEW = 0;
  parameter [71:0] FIRST_WORD = 0, RESET_WORD = 0;

  function [6:0] place_in_row(input [14:0] at, input [6:0] bits);
    place_in_row = bits < 9 ? 7'd9 * (at[5:3] & (ROW_BYTES - 1)) + (at[2:0] & ~(bits[2:0] - 3'd1))
                            : 7'd9 * (at[5:3] & (ROW_BYTES - 1) & ~(bits / 9 - 1));
  endfunction

  wire [71:0] mask;
  genvar n;
  for (n = 0; n < 72; n = n + 1) assign mask[n] = n < WRITE_BITS && enable && byte_enables[n / 9];
  assign row_address = address / (8 * ROW_BYTES);
  assign row_mask = mask << place_in_row(address, WRITE_BITS);
  assign row_given = given << place_in_row(address, WRITE_BITS);
  wire [71:0] seen = GIVES_NEW ? row & ~row_mask | row_given & row_mask : row;

  initial word = FIRST_WORD;
  always @(posedge clock)
    if (enable && reset) word <= RESET_WORD;
    else if (enable && !(KEEPS && mask))
      word <= (seen >> place_in_row(address, READ_BITS)) & ~(~72'd0 << READ_BITS);
endmodule

// Port 0 is in the low half of each vector and parameter.
module block_ram (
  input [1:0] clock, enable, reset, input [29:0] address, input [15:0] byte_enables,
  input [143:0] given, output [143:0] word
);
  parameter BYTES = 2048;
  parameter [9 * BYTES - 1:0] CONTENTS = 0;
  parameter READ_0 = 0, WRITE_0 = 0, READ_1 = 0, WRITE_1 = 0;
  parameter [1:0] KEEPS = 0, GIVES_NEW = 0;
  parameter [143:0] FIRST_WORD = 0, RESET_WORD = 0;

  function integer larger(input integer a, b);
    larger = a > b ? a : b;
  endfunction
  localparam ROW = larger(9, larger(larger(READ_0, WRITE_0), larger(READ_1, WRITE_1)));

  wire [23:0] row_address;
  wire [2 * ROW - 1:0] row, row_mask, row_given;
  genvar n;
  for (n = 0; n < 2; n = n + 1) begin : ports
    wire [71:0] mask, shifted, stored = row[n * ROW +: ROW];
    assign {row_mask[n * ROW +: ROW], row_given[n * ROW +: ROW]} = {mask[ROW - 1:0], shifted[ROW - 1:0]};
    block_ram_port #(
      .ROW_BYTES(ROW / 9), .READ_BITS(n ? READ_1 : READ_0), .WRITE_BITS(n ? WRITE_1 : WRITE_0),
      .KEEPS(KEEPS[n]), .GIVES_NEW(GIVES_NEW[n]),
      .FIRST_WORD(FIRST_WORD[72 * n +: 72]), .RESET_WORD(RESET_WORD[72 * n +: 72])
    ) port (
      clock[n], enable[n], reset[n], address[15 * n +: 15], byte_enables[8 * n +: 8],
      given[72 * n +: 72], word[72 * n +: 72], row_address[12 * n +: 12], stored, mask, shifted
    );
  end

  // Yosys's own memory cell takes the contents whole. An initial block would take minutes.
  \$mem_v2 #(
    .MEMID("rows"), .SIZE(9 * BYTES / ROW), .OFFSET(0), .ABITS(12), .WIDTH(ROW), .INIT(CONTENTS),
    .RD_PORTS(2), .RD_CLK_ENABLE(2'b0), .RD_CLK_POLARITY(2'b0), .RD_TRANSPARENCY_MASK(4'b0),
    .RD_COLLISION_X_MASK(4'b0), .RD_WIDE_CONTINUATION(2'b0), .RD_CE_OVER_SRST(2'b0),
    .RD_ARST_VALUE({2 * ROW{1'bx}}), .RD_SRST_VALUE({2 * ROW{1'bx}}), .RD_INIT_VALUE({2 * ROW{1'bx}}),
    .WR_PORTS(2), .WR_CLK_ENABLE(2'b11), .WR_CLK_POLARITY(2'b11), .WR_PRIORITY_MASK(4'b0),
    .WR_WIDE_CONTINUATION(2'b0)
  ) rows (
    .RD_CLK(2'b0), .RD_EN(2'b11), .RD_ARST(2'b0), .RD_SRST(2'b0), .RD_ADDR(row_address), .RD_DATA(row),
    .WR_CLK(clock), .WR_EN(row_mask), .WR_ADDR(row_address), .WR_DATA(row_given)
  );
endmodule
