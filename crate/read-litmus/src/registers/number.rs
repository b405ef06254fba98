//! The numbers in registers' names.

/// The `5` of `x5`, if it is written plainly and lies below `bound`.
pub fn register_number(digits: &str, bound: u16) -> Option<u16> {
    let number = match *digits.as_bytes() {
        [units @ b'0'..=b'9'] => units - b'0',
        [tens @ b'1'..=b'9', units @ b'0'..=b'9'] => (tens - b'0') * 10 + (units - b'0'),
        _ => return None,
    };
    Some(number.into()).filter(|&number| number < bound)
}
