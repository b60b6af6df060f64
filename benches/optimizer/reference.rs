//! Published figures, and those of other tools.

use std::collections::HashMap;
use std::path::Path;

use crate::Result;

pub const COLUMNS: [&str; 9] =
    ["paper", "chains", "published", "reached", "LP bound", "mockturtle", "its s", "Fu", "ELMBA"];
/// Those that hold published counts of cells.
const PUBLISHED: [usize; 3] = [2, 7, 8];

pub type Row = [Option<f64>; COLUMNS.len()];

/// Names each published figure that is below ours, and says if it is below our bound too.
pub fn lower_figures(known: Row, cells: u64, bound: u64) -> String {
    let mut remarks = String::new();
    for column in PUBLISHED {
        match known[column] {
            Some(figure) if figure < bound as f64 => {
                remarks += &format!("; {} is below the bound", COLUMNS[column]);
            }
            Some(figure) if figure < cells as f64 => {
                remarks += &format!("; {} is below ours", COLUMNS[column])
            }
            _ => {}
        }
    }
    remarks
}

#[derive(Default)]
pub struct References(HashMap<(String, u32), Row>);

impl References {
    pub fn read(shared: &Path) -> Result<Self> {
        let mut rows: HashMap<(String, u32), Row> = HashMap::new();
        let records = |name: &str| -> Result<Vec<HashMap<String, String>>> {
            let mut reader = csv::Reader::from_path(shared.join("reference").join(name))?;
            Ok(reader.deserialize().collect::<csv::Result<_>>()?)
        };
        for record in records("phase-skipping.csv")? {
            let figures = ["paper", "chain_reduction", "best_published", "reached", "lower_bound"];
            let row = rows.entry((record["circuit"].clone(), record["skip"].parse()?)).or_default();
            row[..5].copy_from_slice(&figures.map(|key| record[key].parse().ok()));
        }
        for record in records("mockturtle.csv")? {
            let name = record["circuit"].rsplit('/').next().unwrap_or_default();
            let row = rows.entry((name.to_owned(), 0)).or_default();
            row[5..7].copy_from_slice(
                &["buffers_and_splitters", "seconds"].map(|key| record[key].parse().ok()),
            );
        }
        for record in records("recent-insertion.csv")? {
            let row = rows.entry((record["circuit"].clone(), 0)).or_default();
            row[7..].copy_from_slice(
                &["fu_tcad_2025", "elmba_dac_2026"].map(|key| record[key].parse().ok()),
            );
        }
        Ok(Self(rows))
    }

    pub fn of(&self, circuit: &str, skip: u32) -> Row {
        self.0.get(&(circuit.to_owned(), skip)).copied().unwrap_or_default()
    }
}
