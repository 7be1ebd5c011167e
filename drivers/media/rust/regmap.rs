// SPDX-License-Identifier: GPL-2.0

//! Byte-wide registers behind an I2C address, on regmap.
//!
//! There is no cache: regmap updates its own before the write, so it is wrong after a failure. See
//! [`Shadow`](crate::shadow::Shadow).

use kernel::{
    error::{from_err_ptr, to_result},
    prelude::*,
    sync::{Arc, Mutex},
};

use crate::{
    bindings::{self, base},
    subdev::{LockClass, Subdev},
};

/// A client made to claim a further address.
///
/// # Invariants
///
/// The pointer is from `i2c_new_ancillary_device()`.
struct Ancillary(*mut base::i2c_client);

impl Drop for Ancillary {
    fn drop(&mut self) {
        // SAFETY: By the invariants the client is registered, and ours.
        unsafe { base::i2c_unregister_device(self.0) };
    }
}

/// # Invariants
///
/// `map` is valid, and its client stays registered while this exists.
struct Map {
    map: *mut bindings::regmap,
    _client: Option<Ancillary>,
}

// SAFETY: Neither a regmap nor a client is tied to a task.
unsafe impl Send for Map {}

impl Drop for Map {
    fn drop(&mut self) {
        // SAFETY: By the invariants.
        unsafe { bindings::regmap_exit(self.map) };
    }
}

/// A subdevice's maps. They end with the binding, even if a [`Regmap`] does not.
#[pin_data]
pub(crate) struct Maps {
    #[pin]
    list: Mutex<KVec<Map>>,
}

impl Maps {
    pub(crate) fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            list <- LockClass::Maps.mutex(KVec::new()),
        })
    }

    pub(crate) fn close(&self) {
        let list = core::mem::take(&mut *self.list.lock());
        drop(list);
    }
}

/// The registers at one I2C address. After unbind every access fails with `ENODEV`.
pub struct Regmap {
    subdev: Arc<Subdev>,
    index: usize,
    address: u8,
}

impl Regmap {
    /// # Safety
    ///
    /// `client` must be the client of `subdev`, in probe.
    pub(crate) unsafe fn new(subdev: &Subdev, client: *mut base::i2c_client) -> Result<Self> {
        // SAFETY: The client stays registered until after unbind, which closes the maps.
        unsafe { Self::add(subdev, client, None) }
    }

    /// # Safety
    ///
    /// As for [`Self::new`].
    pub(crate) unsafe fn new_ancillary(
        subdev: &Subdev,
        client: *mut base::i2c_client,
        name: &CStr,
        default: u8,
    ) -> Result<Self> {
        // SAFETY: `client` and `name` are valid. The map keeps the new client.
        unsafe {
            let client = base::i2c_new_ancillary_device(client, name.as_char_ptr(), default.into());
            let client = from_err_ptr(client)?;
            Self::add(subdev, client, Some(Ancillary(client)))
        }
    }

    /// # Safety
    ///
    /// `client` must stay registered until `owned` is dropped or the maps are closed.
    unsafe fn add(
        subdev: &Subdev,
        client: *mut base::i2c_client,
        owned: Option<Ancillary>,
    ) -> Result<Self> {
        // SAFETY: `client` is valid.
        let (map, address) = unsafe { (bindings::v4l2_rust_regmap_init(client), (*client).addr) };
        let map = Map {
            map: from_err_ptr(map)?,
            _client: owned,
        };

        let address = u8::try_from(address).map_err(|_| EINVAL)?;
        // Unregistering a client under the list's lock would nest it around the device lock.
        subdev.maps.list.lock().reserve(1, GFP_KERNEL)?;
        let mut list = subdev.maps.list.lock();
        let index = list.len();
        list.push(map, GFP_KERNEL)?;

        Ok(Self {
            subdev: subdev.to_arc(),
            index,
            address,
        })
    }

    /// The 7-bit address.
    pub fn address(&self) -> u8 {
        self.address
    }

    /// Runs `access` on `length` registers from `first`, unless they pass the last.
    fn with_map(
        &self,
        first: u8,
        length: usize,
        access: impl FnOnce(*mut bindings::regmap) -> Result,
    ) -> Result {
        if !(1..=256 - usize::from(first)).contains(&length) {
            return Err(EINVAL);
        }
        let list = self.subdev.maps.list.lock();
        access(list.get(self.index).ok_or(ENODEV)?.map)
    }

    /// Reads consecutive registers, in one transfer if the adapter can.
    pub fn read(&self, first: u8, values: &mut [u8]) -> Result {
        self.with_map(first, values.len(), |map| {
            let buffer = values.as_mut_ptr().cast();
            // SAFETY: `map` is valid, and `buffer` has a byte for each of its registers.
            to_result(unsafe {
                bindings::regmap_bulk_read(map, first.into(), buffer, values.len())
            })
        })
    }

    /// Writes consecutive registers in rising order, in one transfer if the adapter can.
    pub fn write(&self, first: u8, values: &[u8]) -> Result {
        // `regmap_bulk_write()` would make one more copy of the values.
        // SAFETY: `map` is valid, and `values` has a byte for each of its registers.
        self.with_map(first, values.len(), |map| unsafe {
            if values.len() > 1 && bindings::regmap_can_raw_write(map) {
                let buffer = values.as_ptr().cast();
                return to_result(bindings::regmap_raw_write(
                    map,
                    first.into(),
                    buffer,
                    values.len(),
                ));
            }
            (first..=u8::MAX)
                .zip(values)
                .try_for_each(|(register, &value)| {
                    to_result(bindings::regmap_write(map, register.into(), value.into()))
                })
        })
    }
}
