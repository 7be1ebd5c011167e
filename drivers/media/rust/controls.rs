// SPDX-License-Identifier: GPL-2.0

//! Controls.
//!
//! A driver describes each with a [`Control`] in probe, is given new [`Values`], and changes them
//! itself through its [`Context`](crate::Context).

use core::{cell::UnsafeCell, marker::PhantomData, ptr, slice};

use kernel::{
    container_of,
    error::{from_result, to_result},
    prelude::*,
    str::CString,
    types::Opaque,
};

use crate::{
    bindings::{self, v4l2_ctrl},
    subdev::{Locked, Subdev},
    Driver,
};

/// The text of a menu entry. [`menu!`](crate::menu) makes a list of them.
///
/// # Invariants
///
/// The pointer is that of a `&'static CStr`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Label(*const c_char);

// SAFETY: It stands for a `&'static CStr`.
unsafe impl Send for Label {}
// SAFETY: It stands for a `&'static CStr`.
unsafe impl Sync for Label {}

impl Label {
    /// Wraps `text`, of which userspace sees 31 bytes.
    pub const fn new(text: &'static CStr) -> Self {
        Self(kernel::str::as_char_ptr_in_const_context(text))
    }
}

/// Makes a `&'static [Label]` from C string literals.
#[macro_export]
macro_rules! menu {
    ($($text:expr),+ $(,)?) => {
        const { &[$($crate::controls::Label::new($text)),+] }
    };
}

enum Kind {
    Integer,
    Bitmask,
    Integer64,
    Boolean,
    Menu(&'static [Label]),
    IntegerMenu(&'static [i64]),
}

/// The description of a control.
///
/// A standard control gets its name, type and flags from the kernel; a private one must be
/// [`named`](Self::named).
pub struct Control {
    id: u32,
    name: Option<&'static CStr>,
    kind: Kind,
    min: i64,
    max: i64,
    step: u32,
    default: i64,
    flags: u32,
    skip: u64,
    relabelled: Option<KVec<(u32, CString)>>,
}

impl Control {
    const fn new(id: u32, kind: Kind, min: i64, max: i64, default: i64) -> Self {
        Self {
            id,
            name: None,
            kind,
            min,
            max,
            step: 1,
            default,
            flags: 0,
            skip: 0,
            relabelled: None,
        }
    }

    /// An integer in `min..=max`.
    pub const fn integer(id: u32, min: i32, max: i32, default: i32) -> Self {
        Self::new(id, Kind::Integer, min as i64, max as i64, default as i64)
    }

    /// A 64-bit integer in `min..=max` that only the driver sets, such as the pixel rate.
    pub const fn integer64(id: u32, min: i64, max: i64, default: i64) -> Self {
        Self::new(id, Kind::Integer64, min, max, default).read_only()
    }

    /// Any combination of the bits in `mask`, none by default.
    pub const fn bitmask(id: u32, mask: u32) -> Self {
        Self::new(id, Kind::Bitmask, 0, mask as i64, 0)
    }

    /// A switch.
    pub const fn boolean(id: u32, default: bool) -> Self {
        Self::new(id, Kind::Boolean, 0, 1, default as i64)
    }

    /// A choice of one of `labels`, by index.
    pub const fn menu(id: u32, labels: &'static [Label], default: u32) -> Self {
        let max = labels.len() as i64 - 1;
        Self::new(id, Kind::Menu(labels), 0, max, default as i64)
    }

    /// A choice of one of `values`, by index.
    pub const fn integer_menu(id: u32, values: &'static [i64], default: u32) -> Self {
        let max = values.len() as i64 - 1;
        Self::new(id, Kind::IntegerMenu(values), 0, max, default as i64)
    }

    /// Names a private control. Userspace sees 31 bytes of `name`.
    pub const fn named(mut self, name: &'static CStr) -> Self {
        self.name = Some(name);
        self
    }

    /// Has an integer rounded to a multiple of `step` above its minimum.
    pub const fn step(mut self, step: u32) -> Self {
        self.step = step;
        self
    }

    /// Adds `V4L2_CTRL_FLAG_*` flags.
    pub const fn flags(mut self, flags: u32) -> Self {
        self.flags |= flags;
        self
    }

    /// Leaves setting the control to the driver.
    pub const fn read_only(self) -> Self {
        self.flags(bindings::V4L2_CTRL_FLAG_READ_ONLY)
    }

    /// Has each read go to [`Driver::read_control`]. Events still come from
    /// [`Context::set_control`](crate::Context::set_control).
    pub const fn volatile(self) -> Self {
        self.flags(bindings::V4L2_CTRL_FLAG_VOLATILE)
    }

    /// Leaves out the menu entries whose bits are set in `mask`.
    pub const fn skip(mut self, mask: u64) -> Self {
        self.skip = mask;
        self
    }

    /// Replaces the text of a menu entry with one known only now, such as a connector's label.
    pub fn relabel(mut self, index: u32, text: CString) -> Result<Self> {
        let list = self.relabelled.get_or_insert_with(KVec::new);
        list.push((index, text), GFP_KERNEL)?;
        Ok(self)
    }
}

/// Memory that the control framework points to and does not own.
#[derive(Default)]
struct Storage {
    clusters: KVec<KVec<*mut v4l2_ctrl>>,
    menus: KVec<KVec<*const c_char>>,
    texts: KVec<CString>,
}

impl Storage {
    /// The `qmenu` for `labels` with some replaced.
    fn menu(
        &mut self,
        labels: &'static [Label],
        relabelled: Option<KVec<(u32, CString)>>,
    ) -> Result<*const *const c_char> {
        let Some(relabelled) = relabelled else {
            return Ok(labels.as_ptr().cast());
        };

        let mut menu = KVec::with_capacity(labels.len(), GFP_KERNEL)?;
        for label in labels {
            menu.push(label.0, GFP_KERNEL)?;
        }
        for (index, text) in relabelled {
            *menu.get_mut(index as usize).ok_or(EINVAL)? = text.as_char_ptr();
            self.texts.push(text, GFP_KERNEL)?;
        }

        let pointer = menu.as_ptr();
        self.menus.push(menu, GFP_KERNEL)?;
        Ok(pointer)
    }
}

/// A `struct v4l2_ctrl_handler`. Its subdevice frees it.
///
/// # Invariants
///
/// `raw` is initialised. Controls are added, and `storage` is accessed, only by the probing task
/// before the subdevice is registered.
#[pin_data]
pub(crate) struct Handler {
    #[pin]
    raw: Opaque<bindings::v4l2_ctrl_handler>,
    storage: UnsafeCell<Storage>,
}

impl Handler {
    /// Sizes the hash table only.
    const EXPECTED_CONTROLS: u32 = 32;

    pub(crate) fn new() -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            storage: UnsafeCell::default(),
            // SAFETY: `raw` is pinned and ours to initialise. A failure leaves nothing allocated.
            raw <- Opaque::try_ffi_init(|raw: *mut bindings::v4l2_ctrl_handler| unsafe {
                raw.write_bytes(0, 1);
                to_result(bindings::v4l2_rust_ctrl_handler_init(raw, Self::EXPECTED_CONTROLS))
            }),
        })
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::v4l2_ctrl_handler {
        self.raw.get()
    }

    /// Adds a cluster. `auto` makes it an automatic one, and says whether it is volatile.
    ///
    /// # Safety
    ///
    /// The caller must be the probing task, before registration, and `ops` must be for the
    /// subdevice's driver type.
    pub(crate) unsafe fn add(
        &self,
        ops: &'static bindings::v4l2_ctrl_ops,
        controls: &mut dyn Iterator<Item = Control>,
        auto: Option<bool>,
    ) -> Result {
        let mut cluster = KVec::new();
        for control in controls {
            // SAFETY: By the safety requirements.
            cluster.push(unsafe { self.add_one(ops, control) }?, GFP_KERNEL)?;
        }
        if cluster.len() < 2 {
            return Ok(());
        }

        let (length, members) = (cluster.len() as c_uint, cluster.as_mut_ptr());
        // SAFETY: By the safety requirements `storage` is ours. It keeps `members` in place for as
        // long as the controls exist.
        unsafe {
            (*self.storage.get()).clusters.push(cluster, GFP_KERNEL)?;
            match auto {
                Some(volatile) => bindings::v4l2_ctrl_auto_cluster(length, members, 0, volatile),
                None => bindings::v4l2_ctrl_cluster(length, members),
            }
        }
        Ok(())
    }

    /// # Safety
    ///
    /// As for [`Self::add`].
    unsafe fn add_one(
        &self,
        ops: &'static bindings::v4l2_ctrl_ops,
        control: Control,
    ) -> Result<*mut v4l2_ctrl> {
        let mut config = bindings::v4l2_ctrl_config {
            ops,
            id: control.id,
            name: control.name.map_or(ptr::null(), CStr::as_char_ptr),
            min: control.min,
            max: control.max,
            def: control.default,
            ..Default::default()
        };

        (config.type_, config.step) = match control.kind {
            Kind::Integer => (bindings::V4L2_CTRL_TYPE_INTEGER, control.step.into()),
            Kind::Bitmask => (bindings::V4L2_CTRL_TYPE_BITMASK, 0),
            Kind::Integer64 => (bindings::V4L2_CTRL_TYPE_INTEGER64, 1),
            Kind::Boolean => (bindings::V4L2_CTRL_TYPE_BOOLEAN, 1),
            Kind::Menu(labels) => {
                // SAFETY: By the safety requirements `storage` is ours.
                let storage = unsafe { &mut *self.storage.get() };
                config.qmenu = storage.menu(labels, control.relabelled)?;
                config.menu_skip_mask = control.skip;
                (bindings::V4L2_CTRL_TYPE_MENU, 0)
            }
            Kind::IntegerMenu(values) => {
                config.qmenu_int = values.as_ptr();
                config.menu_skip_mask = control.skip;
                (bindings::V4L2_CTRL_TYPE_INTEGER_MENU, 0)
            }
        };

        // SAFETY: The handler is initialised, `config` points only to what outlives the control,
        // and `max` is the last index of a menu. The result, if any, is not yet shared.
        unsafe {
            if config.name.is_null() && standard_type(config.id) != config.type_ {
                return Err(EINVAL);
            }
            // The framework would free a second control with this ID, and still return it.
            if !bindings::v4l2_ctrl_find(self.as_raw(), config.id).is_null() {
                return Err(EEXIST);
            }

            let added = bindings::v4l2_ctrl_new_custom(self.as_raw(), &config, ptr::null_mut());
            to_result((*self.as_raw()).error)?;
            added.as_mut().ok_or(ENOMEM)?.flags |= control.flags as c_ulong;
            Ok(added)
        }
    }
}

/// The type that the kernel gives the standard control `id`, whatever the driver asks for.
fn standard_type(id: u32) -> bindings::v4l2_ctrl_type {
    let (mut name, mut kind, mut step, mut flags) = (ptr::null(), 0, 0, 0);
    let [mut min, mut max, mut default] = [0; 3];
    // SAFETY: Every pointer is to a local variable.
    unsafe {
        bindings::v4l2_ctrl_fill(
            id,
            &mut name,
            &mut kind,
            &mut min,
            &mut max,
            &mut step,
            &mut default,
            &mut flags,
        )
    };
    kind
}

impl Locked<'_> {
    /// Finds a control. `v4l2_ctrl_find()` would take the lock again.
    fn control(&self, id: u32) -> Option<*mut v4l2_ctrl> {
        // SAFETY: The lock protects the handler's list, whose entries are the `node` of a control.
        unsafe {
            let head = &raw mut (*self.subdev.controls.as_raw()).ctrls;
            let mut entry = (*head).next;
            while entry != head {
                let control = container_of!(entry, v4l2_ctrl, node);
                if (*control).id == id {
                    return Some(control);
                }
                entry = (*entry).next;
            }
        }
        None
    }

    /// Whether `id` is a control through which the driver reports on the chip.
    pub(crate) fn is_status(&self, id: u32) -> bool {
        self.control(id).is_some_and(|control| {
            // SAFETY: The control is valid and its lock is held.
            let (kind, flags) = unsafe { ((*control).type_, (*control).flags as u32) };
            kind != bindings::V4L2_CTRL_TYPE_CTRL_CLASS
                && flags & bindings::V4L2_CTRL_FLAG_READ_ONLY != 0
        })
    }

    pub(crate) fn set_control(&self, id: u32, value: i64) -> Result {
        let Some(control) = self.control(id) else {
            return Ok(());
        };

        // SAFETY: The control is valid, its lock is held, and each setter gets its own type.
        unsafe {
            if (*control).type_ == bindings::V4L2_CTRL_TYPE_INTEGER64 {
                return to_result(bindings::__v4l2_ctrl_s_ctrl_int64(control, value));
            }
            let value = value.try_into().map_err(|_| ERANGE)?;
            if (*control).flags as u32 & bindings::V4L2_CTRL_FLAG_VOLATILE == 0 {
                return to_result(bindings::__v4l2_ctrl_s_ctrl(control, value));
            }
            if !((*control).minimum..=(*control).maximum).contains(&value.into()) {
                return Err(ERANGE);
            }
            bindings::v4l2_rust_ctrl_report(control, value);
        }
        Ok(())
    }

    pub(crate) fn activate_control(&self, id: u32, active: bool) {
        if let Some(control) = self.control(id) {
            // SAFETY: The control is valid and its lock is held.
            unsafe { bindings::v4l2_ctrl_activate(control, active) };
        }
    }
}

/// The values that the controls of a cluster are about to take, each within its range.
///
/// # Invariants
///
/// The controls are valid, and this task holds their lock.
pub struct Values<'a>(&'a [*mut v4l2_ctrl]);

impl Values<'_> {
    /// The ID and value of each control, changed or not, in the order they were added.
    pub fn iter(&self) -> impl Iterator<Item = (u32, i32)> + '_ {
        // SAFETY: By the invariants.
        self.0.iter().map(|&c| unsafe { ((*c).id, (*c).val) })
    }
}

pub(crate) struct Ops<T>(PhantomData<T>);

impl<T: Driver> Ops<T> {
    pub(crate) const TABLE: bindings::v4l2_ctrl_ops = bindings::v4l2_ctrl_ops {
        g_volatile_ctrl: Some(Self::get),
        try_ctrl: None,
        s_ctrl: Some(Self::set),
    };

    /// Calls `f` for the cluster of `first`, unless the driver itself is the cause.
    ///
    /// # Safety
    ///
    /// `first` must be the argument of an operation in [`Self::TABLE`].
    unsafe fn call(
        first: *mut v4l2_ctrl,
        f: impl FnOnce(&mut T, &mut crate::Context<'_>, &[*mut v4l2_ctrl]) -> Result,
    ) -> c_int {
        // SAFETY: The control belongs to the handler of a subdevice for `T`, and the framework
        // holds the handler's lock. A cluster is an array of `ncontrols` controls.
        from_result(|| unsafe {
            let handler = container_of!(Opaque::cast_from((*first).handler), Handler, raw);
            let locked = (*container_of!(handler, Subdev, controls)).assume_locked();
            let cluster = slice::from_raw_parts((*first).cluster, (*first).ncontrols as usize);

            if !locked.is_in_driver() {
                locked.call(|driver, cx| f(driver, cx, cluster))?;
            }
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// Only for [`Self::TABLE`].
    unsafe extern "C" fn set(first: *mut v4l2_ctrl) -> c_int {
        // SAFETY: By the safety requirements.
        unsafe {
            Self::call(first, |driver, cx, all| {
                driver.set_controls(cx, &Values(all))
            })
        }
    }

    /// # Safety
    ///
    /// Only for [`Self::TABLE`].
    unsafe extern "C" fn get(first: *mut v4l2_ctrl) -> c_int {
        // SAFETY: By the safety requirements; the controls are valid and locked.
        unsafe {
            Self::call(first, |driver, cx, all| {
                for &control in all {
                    if (*control).flags as u32 & bindings::V4L2_CTRL_FLAG_VOLATILE != 0 {
                        (*control).val = driver.read_control(cx, (*control).id)?;
                    }
                }
                Ok(())
            })
        }
    }
}
