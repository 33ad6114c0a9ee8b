// iCE40 cells whose models in Yosys cannot be turned into gates, or only slowly.

module SB_LUT4 (output O, input I0, I1, I2, I3);
  parameter [15:0] LUT_INIT = 0;
  \$lut #(.WIDTH(4), .LUT(LUT_INIT)) lut (.A({I3, I2, I1, I0}), .Y(O));
endmodule

// With no registers.
module SB_IO (
  inout PACKAGE_PIN, input OUTPUT_ENABLE, D_OUT_0, D_OUT_1, output D_IN_0, D_IN_1,
  input LATCH_INPUT_VALUE, CLOCK_ENABLE, INPUT_CLK, OUTPUT_CLK
);
  parameter [5:0] PIN_TYPE = 0;
  parameter PULLUP = 0, IO_STANDARD = "";
  assign D_IN_0 = PIN_TYPE[1:0] == 2'b01 ? PACKAGE_PIN : 1'b0;
  if (PIN_TYPE[5:2] == 4'b0110) floating_pad pad (D_OUT_0, 1'b1, PACKAGE_PIN);
  if (PIN_TYPE[5:2] == 4'b1010) floating_pad pad (D_OUT_0, OUTPUT_ENABLE, PACKAGE_PIN);
endmodule

// As in Lattice's FPGA-TN-02022, with power always on. It gives 0 where the chip's output is not
// defined: after a write, and asleep.
module SB_SPRAM256KA (
  input [13:0] ADDRESS, input [15:0] DATAIN, input [3:0] MASKWREN,
  input WREN, CHIPSELECT, CLOCK, STANDBY, SLEEP, POWEROFF, output reg [15:0] DATAOUT
);
  reg [15:0] words [0:16383];
  integer n;
  always @(posedge CLOCK)
    if (STANDBY || SLEEP || !POWEROFF) DATAOUT <= 0;
    else if (CHIPSELECT) begin
      DATAOUT <= WREN ? 16'd0 : words[ADDRESS];
      for (n = 0; n < 4; n = n + 1)
        if (WREN && MASKWREN[n]) words[ADDRESS][4 * n +: 4] <= DATAIN[4 * n +: 4];
    end
endmodule
