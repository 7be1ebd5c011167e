// SPDX-License-Identifier: GPL-2.0

//! What a chip's registers are known to hold, so that only differences are written.

use kernel::prelude::*;

/// A transfer costs 20 bits before its first value, and a value 9: repeating up to two unchanged
/// registers is cheaper than starting again after them.
const LONGEST_BRIDGE: usize = 2;

/// The most that one SMBus block write takes.
const LONGEST_BURST: usize = 32;

/// The known contents of registers `0..N`. Those beyond are never known.
#[derive(Clone)]
pub struct Shadow<const N: usize>([Option<u8>; N]);

impl<const N: usize> Default for Shadow<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> Shadow<N> {
    /// A shadow that knows nothing.
    pub const fn new() -> Self {
        Self([None; N])
    }

    /// What `register` holds, if that is known.
    pub fn get(&self, register: u8) -> Option<u8> {
        known(&self.0, register)
    }

    /// Records what `register` holds, or with `None` that it is unknown.
    pub fn set(&mut self, register: u8, value: Option<u8>) {
        record(&mut self.0, register, value);
    }

    /// Forgets every register.
    pub fn forget(&mut self) {
        self.0.fill(None);
    }

    /// Makes the chip hold each `(register, value)` of `wanted`, in that order.
    ///
    /// `write` gets the first register and the values of each burst. Neighbours in `wanted` with
    /// consecutive addresses share a burst, which may repeat a short run of unchanged ones. If it
    /// fails, the chip may have taken any part, or have been reset, so everything is forgotten.
    pub fn sync(
        &mut self,
        wanted: &[(u8, u8)],
        mut write: impl FnMut(u8, &[u8]) -> Result,
    ) -> Result {
        sync(&mut self.0, wanted, &mut write).inspect_err(|_| self.forget())
    }
}

fn known(shadow: &[Option<u8>], register: u8) -> Option<u8> {
    *shadow.get(usize::from(register))?
}

fn record(shadow: &mut [Option<u8>], register: u8, value: Option<u8>) {
    if let Some(entry) = shadow.get_mut(usize::from(register)) {
        *entry = value;
    }
}

/// How many entries from the start of `wanted` make one burst: none, if the first is unchanged.
fn burst_length(shadow: &[Option<u8>], wanted: &[(u8, u8)]) -> usize {
    let Some(&(first, _)) = wanted.first() else {
        return 0;
    };

    let mut length = 0;
    for (index, &(register, value)) in wanted.iter().enumerate().take(LONGEST_BURST) {
        if usize::from(register) != usize::from(first) + index {
            break;
        }
        if known(shadow, register) != Some(value) {
            length = index + 1;
        } else if length == 0 || index >= length + LONGEST_BRIDGE {
            break;
        }
    }
    length
}

fn sync(
    shadow: &mut [Option<u8>],
    mut wanted: &[(u8, u8)],
    write: &mut dyn FnMut(u8, &[u8]) -> Result,
) -> Result {
    while let Some(&(first, _)) = wanted.first() {
        let length = burst_length(shadow, wanted);
        if length > 0 {
            let mut values = [0; LONGEST_BURST];
            for (slot, &(register, value)) in values.iter_mut().zip(&wanted[..length]) {
                *slot = value;
                record(shadow, register, Some(value));
            }
            write(first, &values[..length])?;
        }
        wanted = &wanted[length.max(1)..];
    }
    Ok(())
}

#[cfg(CONFIG_VIDEO_RUST_KUNIT_TEST)]
#[kunit_tests(v4l2_rust_shadow)]
mod tests {
    use super::*;

    /// A shadow in which every register is known to be 0.
    fn zeroed() -> Shadow<64> {
        Shadow([Some(0); 64])
    }

    /// The bytes on the bus: each burst's register, length and values.
    fn traffic(shadow: &mut Shadow<64>, wanted: &[(u8, u8)]) -> Result<KVec<u8>> {
        let mut bytes = KVec::new();
        shadow.sync(wanted, |first, values| {
            bytes.extend_from_slice(&[first, values.len() as u8], GFP_KERNEL)?;
            Ok(bytes.extend_from_slice(values, GFP_KERNEL)?)
        })?;
        Ok(bytes)
    }

    #[test]
    fn nothing_is_written_twice() -> Result {
        let mut shadow = Shadow::new();
        assert_eq!(traffic(&mut shadow, &[(1, 0), (2, 7)])?, [1, 2, 0, 7]);
        assert!(traffic(&mut shadow, &[(1, 0), (2, 7)])?.is_empty());
        Ok(())
    }

    #[test]
    fn the_given_order_is_kept() -> Result {
        let wanted = [(2, 5), (1, 6), (1, 0)];
        assert_eq!(
            traffic(&mut zeroed(), &wanted)?,
            [2, 1, 5, 1, 1, 6, 1, 1, 0]
        );
        Ok(())
    }

    #[test]
    fn two_unchanged_registers_are_bridged_and_three_are_not() -> Result {
        let two = [(0, 0), (1, 9), (2, 0), (3, 0), (4, 9), (5, 0)];
        assert_eq!(traffic(&mut zeroed(), &two)?, [1, 4, 9, 0, 0, 9]);
        let three = [(1, 9), (2, 0), (3, 0), (4, 0), (5, 9)];
        assert_eq!(traffic(&mut zeroed(), &three)?, [1, 1, 9, 5, 1, 9]);
        Ok(())
    }

    #[test]
    fn a_burst_fits_an_smbus_block() -> Result {
        let wanted: [_; 33] = core::array::from_fn(|register| (register as u8, 1));
        let bytes = traffic(&mut zeroed(), &wanted)?;
        assert_eq!(bytes[..2], [0, 32]);
        assert_eq!(bytes[34..], [32, 1, 1]);
        Ok(())
    }

    #[test]
    fn a_failed_write_makes_everything_unknown() {
        let mut shadow = zeroed();
        assert_eq!(shadow.sync(&[(1, 9)], |_, _| Err(EIO)), Err(EIO));
        assert_eq!((shadow.get(1), shadow.get(40)), (None, None));
    }

    #[test]
    fn a_register_beyond_the_shadow_is_always_written() -> Result {
        let mut shadow = zeroed();
        for _ in 0..2 {
            assert_eq!(traffic(&mut shadow, &[(255, 1), (0, 1)])?[..3], [255, 1, 1]);
        }
        Ok(())
    }
}
