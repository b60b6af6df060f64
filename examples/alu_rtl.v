// Behavioural RTL, which Yosys turns into gates first: see docs/rtl-flow.md.
module alu #(parameter WIDTH = 4) (
  input [WIDTH-1:0] a, b,
  input [1:0] operation,
  output reg [WIDTH-1:0] result,
  output zero
);
  always @* begin
    case (operation)
      2'd0: result = a + b;
      2'd1: result = a - b;
      2'd2: result = a & b;
      default: result = a ^ b;
    endcase
  end

  assign zero = result == 0;
endmodule
