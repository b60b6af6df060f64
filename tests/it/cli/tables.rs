use expect_test::expect;

use super::{adder, count, optimize};
use crate::support::Sandbox;

#[test]
fn levels_lists_written_and_planned_cells_with_names_that_stay_text() {
    let text = r#"module top(input a, \=1+1 , \x,"y" , output y, one);
        and_bi g (a, \=1+1 , n); assign y = n | \x,"y" , one = 1'b1; endmodule"#;
    let run = Sandbox::with("in.v", text).aqfp("levels in.v --phases 3").exits(0);
    expect![[r#"
        name,kind,level,phase,cycle,instance,planned
        a,input,0,0,0,,false
        '=1+1,input,0,0,0,,false
        "x,""y""",input,0,0,0,,false
        x__y__w1,buffer,1,1,0,,true
        n,and,1,1,0,g,false
        y,or,2,2,0,,false
        y,output,3,0,1,,false
        one,output,,,,,false
    "#]]
    .assert_eq(&run.stdout);
}

#[test]
fn a_legal_netlist_has_the_levels_that_it_would_be_annotated_with() {
    let sandbox = adder();
    let levels = |flags: &str| {
        optimize(&sandbox, &format!("in.v --skip 2 --style cells {flags}"));
        sandbox.aqfp("levels out.v").exits(0).stdout
    };
    let plain = levels("");
    assert!(!plain.contains(",true"), "{plain}");
    assert_eq!(plain, levels("--levels"));
}

#[test]
fn a_sweep_has_the_figures_of_optimizing_for_each_skip() {
    let sandbox = adder();
    let sweep = sandbox.aqfp("sweep in.v --json --effort quick").exits(0).json();
    let rows = sweep["rows"].as_array().unwrap();
    assert_eq!((rows.len(), &sweep["cut_short"]), (5, &false.into()));
    sandbox.aqfp("sweep in.v --time-limit 0").fails(0, "the time limit stopped the search");
    for (skip, row) in rows.iter().enumerate() {
        let report = optimize(&sandbox, &format!("in.v --skip {skip}"));
        let keys = ["phases", "buffers_and_splitters", "jj", "depth"];
        assert_eq!(keys.map(|key| &row[key]), keys.map(|key| &report[key]));
        let cells = |row| count(row, "buffers_and_splitters") as f64;
        let saving = 100.0 * (1.0 - cells(row) / cells(&rows[0]));
        assert!((row["saving_percent"].as_f64().unwrap() - saving).abs() < 0.051, "{row}");
    }
}

#[test]
fn the_baseline_of_a_sweep_is_the_chain_reduction_of_the_paper() {
    let text = "module top(input a, b, output y); wire [5:0] n; assign n = {n[4:0], a} & {6{b}}, y = n[5] | a; endmodule";
    let sandbox = Sandbox::with("in.v", text);
    let sweep = sandbox.aqfp("sweep in.v --json --method paper").exits(0).json();
    for skip in 0..5 {
        let report = optimize(&sandbox, &format!("in.v --skip {skip} --method chain-reduction"));
        assert_eq!(sweep["rows"][skip]["chain_reduction"], report["buffers_and_splitters"]);
    }
}

#[test]
fn a_sweep_is_an_aligned_table() {
    let text = "module top(input a, b, c, d, output y); assign y = ((a & b) | c) & d; endmodule";
    expect![[r#"
        skip  phases  buffers+splitters  saving  JJ  depth  cycles  chain reduction
           0       4                  3    0.0%  24      3    1.00                3
           1       8                  1   66.7%  20      3    0.50                1
           2      12                  0  100.0%  18      3    0.33                0
           3      16                  0  100.0%  18      3    0.25                0
           4      20                  0  100.0%  18      3    0.20                0
    "#]]
    .assert_eq(&Sandbox::with("in.v", text).aqfp("sweep in.v").exits(0).stdout);
}
