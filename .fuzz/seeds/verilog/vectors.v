`timescale 1ns/1ps
`define PICK(s, a, b) (s ? a : b)
module m #(parameter W = 2, localparam [3:0] K = 4'hA - 1) (input [W:0] a, input signed [0:1] s, output [3:0] y, output z);
  wire [1:0] t = `PICK(a[0], s, ~a[1 +: 2]), \u[0] ;
`ifdef PICK
  assign #1 {y[3], y[2:0]} = {2{t}} ^ K >> 1, z = &a || $signed(s) != 2'sb1x;
`else
  always @(posedge a) z <= 1;
`endif
  inner #(.N($clog2(4))) u [1:0] (.v(a[1:0]), .q(\u[0] ));
endmodule
module inner(v, q); parameter N = 1; input [N-1:0] v; output q; xnor (q, v[0], v[1], 1'b1); endmodule
