// A state machine that raises `found` when the last four bits on `serial` were 1, 0, 1, 1.
module detector(input clk, input reset, input serial, output found);
  localparam IDLE = 2'd0, SAW_1 = 2'd1, SAW_10 = 2'd2, SAW_101 = 2'd3;
  reg [1:0] state;

  // AQFP cells have no initial value, so the machine needs a reset.
  always @(posedge clk)
    if (reset) state <= IDLE;
    else
      case (state)
        IDLE:    state <= serial ? SAW_1 : IDLE;
        SAW_1:   state <= serial ? SAW_1 : SAW_10;
        SAW_10:  state <= serial ? SAW_101 : IDLE;
        SAW_101: state <= serial ? SAW_1 : SAW_10;
      endcase

  assign found = state == SAW_101 && serial;
endmodule
