// SPDX-License-Identifier: GPL-2.0

//! Repeatable randomness, and the length of randomised runs.

pub use fastrand::Rng;

fn from_environment(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok().filter(|text| !text.is_empty())?;
    let number = text.parse();
    Some(number.unwrap_or_else(|_| panic!("{name}={text} is not a whole number")))
}

/// `GUEST_SEED`, or 1.
pub fn seed() -> u64 {
    from_environment("GUEST_SEED").unwrap_or(1)
}

/// A generator that starts from [`seed`].
pub fn rng() -> Rng {
    Rng::with_seed(seed())
}

/// `GUEST_ROUNDS`, or `usual`.
pub fn rounds(usual: u64) -> u64 {
    from_environment("GUEST_ROUNDS").unwrap_or(usual)
}

/// One of `items`, which must not be empty.
pub fn pick<'a, T>(rng: &mut Rng, items: &'a [T]) -> &'a T {
    &items[rng.usize(..items.len())]
}
