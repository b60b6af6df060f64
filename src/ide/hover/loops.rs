//! Hover on what holds state: a register's tightest loop, and a module's step.

use super::why::abridged;
use crate::circuit::CellId;
use crate::ide::Module;
use crate::ide::markup::{code, count};
use crate::optimize::Plan;

/// Each takes a pass over the netlist.
const MOST_COMPARED: usize = 32;

/// Of the registers of one vector, the one with the least room.
pub fn describe_registers(module: Module, plan: &Plan, registers: &[CellId]) -> Option<String> {
    let room =
        |&&it: &&CellId| module.engine().tightest_loop(it, plan).map_or(u32::MAX, |it| it.room);
    let &tightest = registers.iter().take(MOST_COMPARED).min_by_key(room)?;
    let among = match registers.len() {
        all if all > MOST_COMPARED => format!("first {MOST_COMPARED} registers"),
        all => count(all as u64, "register"),
    };
    let name = code(&module.netlist.cell_name(tightest));
    let details = describe_register(module, plan, tightest);
    Some(format!("Of its {among}, none has less room than {name}. {details}"))
}

pub fn describe_register(module: Module, plan: &Plan, register: CellId) -> String {
    let (timing, role) = (plan.timing(), module.netlist.graph.role(register));
    let reads = format!(
        "It reads its input one step of {} later, at level {}.",
        count(timing.step_cycles().into(), "clock cycle"),
        timing.read_level(role, plan.level(register)),
    );
    let Some(mut tightest) = module.engine().tightest_loop(register, plan) else {
        return format!("{reads} It is on no loop.");
    };
    tightest.cells.push(register);
    let room = match tightest.room {
        0 => "has no room: one more level of logic would need a longer step".to_owned(),
        room => format!("has room for {} of logic", count(room.into(), "more level")),
    };
    let path = match tightest.cells[..] {
        [_, _] => "itself alone".to_owned(),
        _ => abridged(module, &tightest.cells),
    };
    format!("{reads} Its tightest loop, {path}, {room}.")
}

/// None without registers.
pub fn describe_step(module: Module, plan: &Plan) -> Option<String> {
    let (cycles, registers) = (module.step_cycles()?, module.netlist.graph.registers().len());
    let copies = match cycles {
        1 => "one machine".to_owned(),
        _ => format!("{cycles} interleaved copies of the machine"),
    };
    Some(format!(
        "With {}, a step takes {} ({} levels), so the circuit runs {copies}.",
        count(registers as u64, "register"),
        count(cycles.into(), "clock cycle"),
        plan.timing().step(),
    ))
}
