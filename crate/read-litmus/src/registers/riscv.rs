//! RISC-V's registers.

use crate::code::Reg;

use super::number::register_number;

pub const RETURN_ADDRESS: Reg = Reg(1);
pub const STACK_POINTER: Reg = Reg(2);

const ABI_NAMES: [&str; 32] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4", "a5", "a6", "a7", "s2",
    "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6",
];

pub fn register_named(name: &str) -> Option<Reg> {
    if let Some(digits) = name.strip_prefix(['x', 'X']) {
        return register_number(digits, 32).map(Reg);
    }
    let name = if name.eq_ignore_ascii_case("fp") { "s0" } else { name };
    ABI_NAMES.iter().position(|abi| abi.eq_ignore_ascii_case(name)).map(|number| Reg(number as u16))
}
