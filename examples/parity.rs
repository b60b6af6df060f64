//! Builds a parity tree gate by gate, and prints what each clock would cost.
//!
//! `cargo run --example parity`

use aqfp_lsp::{Builder, Design, Error, Options, Rules, Signal};

const INPUTS: usize = 12;

fn main() -> Result<(), Error> {
    let design = parity()?;
    println!("phases  buffers+splitters  lower bound    JJ  depth");
    for phases in [4, 8, 12, 16] {
        let rules = Rules::new().set("phases", phases)?;
        let optimized = design.with_rules(&rules).optimize(&Options::new())?;
        let (figures, bound) = (optimized.figures(), optimized.lower_bound());
        let (cells, jj, depth) = (figures.buffers_and_splitters(), figures.jj(), figures.depth());
        println!("{phases:>6}  {cells:>17}  {bound:>11}  {jj:>4}  {depth:>5}");
    }
    Ok(())
}

fn parity() -> Result<Design, Error> {
    let mut builder = Builder::new("parity");
    let inputs: Vec<Signal> = (0..INPUTS).map(|at| builder.input(&format!("x{at}"))).collect();
    let odd = exclusive_or(&mut builder, &inputs);
    builder.output("odd", odd);
    builder.finish()
}

fn exclusive_or(builder: &mut Builder, signals: &[Signal]) -> Signal {
    if let [signal] = signals {
        return *signal;
    }
    let (left, right) = signals.split_at(signals.len() / 2);
    let (a, b) = (exclusive_or(builder, left), exclusive_or(builder, right));
    let (either, both) = (builder.or(a, b), builder.and(a, b));
    builder.and(either, !both)
}
