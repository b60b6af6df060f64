module half_adder(input a, b, output sum, carry);
  wire either;
  assign carry = a & b;
  assign either = a | b;
  assign sum = either & ~carry;
endmodule
