primitive pick(o, a, s);
  output o; input a, s;
  table 0 ? : 0; ? 0 : 0; 1 1 : 1; endtable
endprimitive
module top(input clk, rst, input [1:0] s, output reg [2:0] q = 0, output y, z);
  reg [1:0] m [0:1];
  always @(posedge clk or negedge rst)
    if (!rst) q <= 1;
    else casez (s) 2'b1?: q[s] <= ~y; default: begin {q[0], m[s[0]]} <= q + 1; end endcase
  pick (y, q[0], m[1][0]);
  \$_SDFFE_PN0P_ u (.C(clk), .D(y), .R(rst), .E(s[0]), .Q(z));
endmodule
