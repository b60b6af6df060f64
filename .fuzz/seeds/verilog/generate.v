`define PICK(x, y = 1) x[y]
module part #(parameter real R = 1.5, parameter [3:0] P = "a") (.x({p, q}), o, VDD);
  input p, q; output [1:0] o; inout VDD;
  assign o[0] = R > 1 ? p : P[q];
endmodule
module top(input [3:0] a, input ac, output [3:0] y, output z);
  wire [1:0] m [0:3];
  for (genvar i = 0; i < 4; i++) begin : g
    wire [1:0] x = a[i +: 2] + i, o;
    if (i == 0) part u (.*); else case (i) 1: part #2 u (.x, .o); default: assign o = x; endcase
    assign m[i] = o[0] - g[0].x, y[i] = `PICK(m[a[1:0]]) < a >> x;
  end
  defparam g[0].u.P = 1 << 2;
  bfr w (.a(a[0]), .q(z), .xin(ac), .xout());
endmodule
