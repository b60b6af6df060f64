//! Large circuits, for how time and memory grow.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::Result;

const INPUTS: usize = 256;
/// A gate reads from this many nets before it, which gives some 200 gates to a level.
const WINDOW: usize = 2000;

pub fn write_all(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut near = |net: usize| net - 1 - random.next_u32() as usize % net.min(WINDOW);
    Ok(vec![
        write(folder.join("one-net-10k.v"), 10_000, |net| [0, near(net)])?,
        write(folder.join("random-10k.v"), 10_000, |net| [near(net), near(net)])?,
        write(folder.join("random-100k.v"), 100_000, |net| [near(net), near(net)])?,
        write(folder.join("random-1m.v"), 1_000_000, |net| [near(net), near(net)])?,
    ])
}

/// `operands` picks two earlier nets for the gate that drives a net. Unread gates are the outputs.
fn write(
    path: PathBuf,
    gates: usize,
    operands: impl FnMut(usize) -> [usize; 2],
) -> Result<PathBuf> {
    let driven = INPUTS..INPUTS + gates;
    let operands: Vec<[usize; 2]> = driven.clone().map(operands).collect();
    let mut is_read = vec![false; driven.end];
    operands.iter().flatten().for_each(|&net| is_read[net] = true);
    let inputs = (0..INPUTS).map(|net| format!("input n{net}"));
    let outputs = driven.clone().filter(|&net| !is_read[net]).map(|net| format!("output n{net}"));
    let mut file = BufWriter::new(File::create(&path)?);
    writeln!(
        file,
        "module generated({});",
        inputs.chain(outputs).collect::<Vec<String>>().join(",\n  ")
    )?;
    for (net, [one, other]) in driven.zip(operands) {
        if is_read[net] {
            writeln!(file, "  wire n{net};")?;
        }
        writeln!(file, "  assign n{net} = n{one} {} ~n{other};", ["&", "|"][net % 2])?;
    }
    writeln!(file, "endmodule")?;
    file.flush()?;
    Ok(path)
}
