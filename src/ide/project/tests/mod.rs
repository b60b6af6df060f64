//! A design in three files, which the tests vary.

mod actions;
mod lookup;
mod rename;

use crate::ide;
use crate::ide::fixture::Folder;

const HALF: &str = "module half(input a, b, output s, c);
assign s = a | b; assign c = a & b; endmodule";
const FULL: &str = "module full(input a, b, i, output s, c); wire p, g, h;
half first(.a(a), .b(b), .s(p), .c(g)), second(.a(p), .b(i), .s(s), .c(h));
assign c = g | h; endmodule";
const TOP: &str = "module top(input x, y, z, output s, c);
full add(.a(x), .b(y), .i(z), .s(s), .c(c)); endmodule";

fn folder(more: &[(&'static str, &str)]) -> Folder {
    let files = [("/w/half.v", HALF), ("/w/full.v", FULL), ("/w/top.v", TOP)];
    Folder(files.iter().chain(more).map(|&(path, text)| (path, text.to_owned())).collect())
}

fn gates(folder: &Folder) -> u64 {
    let top = folder.open("/w/top.v");
    assert_eq!(top.top().blocked(), None);
    top.top().figures().unwrap().gates
}

fn codes(folder: &Folder) -> Vec<&'static str> {
    ide::diagnostics(&folder.open("/w/top.v").snapshot).iter().map(|it| it.code.name()).collect()
}
