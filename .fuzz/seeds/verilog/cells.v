module buffer(i, o); input i; output o; assign o = i; endmodule
module top(a, b, y, z); // ports
  input a, b; output y, z;
  (* aqfp_level = 3 *) wire n;
  supply0 low;
  spl2 s (.a(a), .q0(p), .q1(q));
  buffer u (b, r);
  and_bi g (.a(p), .b(low), .c(k));
  assign n = (k & ~q) | (k & r) | (~q & r); /* majority */
  inv i (n, y);
  assign z = ~n;
endmodule
