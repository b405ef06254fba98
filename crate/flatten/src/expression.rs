//! Builds expressions. Constants are folded, but no register is ever dropped: that would lose a dependency.

use program::language::{Value, Width};

pub fn cast_int(width: Width, n: i64) -> i64 {
    width.cast(Value::Int(n)).int().unwrap_or(n)
}
