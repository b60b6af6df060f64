// A 2-bit adder whose parts are in other files. The editor finds them by itself.
module adder2(input [1:0] a, b, output [2:0] sum);
  wire middle;
  half_adder low (.carry(middle), .a(a[0]), .b(b[0]), .sum(sum[0]));
  full_adder high (.carry(sum[2]), .a(a[1]), .b(b[1]), .c(middle), .sum(sum[1]));
endmodule
