// A full adder of three majority gates in the cell style, with no buffers or splitters yet.
module full_adder(a, b, cin, sum, cout);
  input a, b, cin;
  output sum, cout;
  wire partial;

  maj_bbb carry (.a(a), .b(b), .c(cin), .q(cout));
  maj_bbi half (.a(a), .b(b), .c(cin), .q(partial));
  maj_bbi total (.a(partial), .b(cin), .c(cout), .q(sum));
endmodule
