// A 4-bit ripple-carry adder in the assign style, with no buffers or splitters yet.
module adder4(a0, a1, a2, a3, b0, b1, b2, b3, cin, s0, s1, s2, s3, cout, zero);
  input a0, a1, a2, a3, b0, b1, b2, b3, cin;
  output s0, s1, s2, s3, cout, zero;
  wire c1, c2, c3, low, high;
  wire g0, p0, x0, u0, v0;
  wire g1, p1, x1, u1, v1;
  wire g2, p2, x2, u2, v2;
  wire g3, p3, x3, u3, v3;

  // Bit 0
  assign g0 = a0 & b0;
  assign p0 = a0 | b0;
  assign x0 = p0 & ~g0;
  assign u0 = x0 & cin;
  assign v0 = x0 | cin;
  assign s0 = v0 & ~u0;
  assign c1 = (a0 & b0) | (a0 & cin) | (b0 & cin);

  // Bit 1
  assign g1 = a1 & b1;
  assign p1 = a1 | b1;
  assign x1 = p1 & ~g1;
  assign u1 = x1 & c1;
  assign v1 = x1 | c1;
  assign s1 = v1 & ~u1;
  assign c2 = (a1 & b1) | (a1 & c1) | (b1 & c1);

  // Bit 2
  assign g2 = a2 & b2;
  assign p2 = a2 | b2;
  assign x2 = p2 & ~g2;
  assign u2 = x2 & c2;
  assign v2 = x2 | c2;
  assign s2 = v2 & ~u2;
  assign c3 = (a2 & b2) | (a2 & c2) | (b2 & c2);

  // Bit 3
  assign g3 = a3 & b3;
  assign p3 = a3 | b3;
  assign x3 = p3 & ~g3;
  assign u3 = x3 & c3;
  assign v3 = x3 | c3;
  assign s3 = v3 & ~u3;
  assign cout = (a3 & b3) | (a3 & c3) | (b3 & c3);

  // Set when the sum is 0
  assign low = s0 | s1;
  assign high = s2 | s3;
  assign zero = ~low & ~high;
endmodule
