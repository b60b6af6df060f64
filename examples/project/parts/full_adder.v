module full_adder(input a, b, c, output sum, carry);
  wire partial, first, second;
  half_adder ab (.a(a), .b(b), .sum(partial), .carry(first));
  half_adder abc (.a(partial), .b(c), .sum(sum), .carry(second));
  assign carry = first | second;
endmodule
