//! Hover on what holds state: a register's tightest loop, and a module's step.

use super::why::abridged;
use crate::circuit::CellId;
use crate::ide::Module;
use crate::ide::markup::count;
use crate::optimize::Plan;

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
