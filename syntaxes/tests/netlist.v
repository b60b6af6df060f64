// SYNTAX TEST "source.aqfp-verilog"

  // aqfp: phases=8 method=chain-reduction
//   ^^^^^ keyword.other.directive.verilog
//         ^^^^^^ entity.other.attribute-name.verilog
//                         ^^^^^^^^^^^^^^^ constant.other.verilog

  `timescale 1ns/1ps // made by aqfp: x=1
//^^^^^^^^^^ keyword.control.directive.verilog
//                              ^^^^^ comment.line.double-slash.verilog - keyword.other.directive.verilog

  module top(input [3:0] a, output y);
//^^^^^^ keyword.control.verilog
//       ^^^ entity.name.type.module.verilog
//           ^^^^^ storage.modifier.verilog
//                  ^ constant.numeric.verilog

  wire my_wire, wire$1, and_1;
//^^^^ storage.type.verilog
//     ^^^^^^^ variable.other.net.verilog
//              ^^^^^^ variable.other.net.verilog
//                      ^^^^^ variable.other.net.verilog

  assign \a//b[0] = ~n1 & 4'hF; /* wire */
//       ^^^^^^^^ variable.other.escaped.verilog - comment.line.double-slash.verilog
//                  ^ keyword.operator.verilog
//                   ^^ variable.other.net.verilog
//                        ^^^^ constant.numeric.verilog
//                                 ^^^^ comment.block.verilog

  (* aqfp_level = 7, src = "a*)" *) spl2 s1(.din(n1), .q0(n2));
//   ^^^^^^^^^^ entity.other.attribute-name.verilog
//                         ^^^^^ string.quoted.double.verilog
//                                  ^^^^ entity.name.type.cell.verilog - meta.attribute.verilog
//                                       ^^ variable.other.instance.verilog
//                                           ^^^ variable.other.property.pin.verilog

  nand g1(y, n1, n2);
//^^^^ support.function.primitive.verilog

  adder #(4) u(a, y);
//^^^^^ entity.name.type.cell.verilog

  always @(*) y = n1;
//                ^^ variable.other.net.verilog - meta.attribute.verilog

  endmodule
//^^^^^^^^^ keyword.control.verilog
