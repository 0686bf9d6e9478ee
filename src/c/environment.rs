//! The floating-point environment. Bounds are safe only in the default one, but a program may round another way, trap,
//! or flush small numbers to zero, as one linked with `-ffast-math` does.

/// Does `work` in the default environment, which the threads that it starts inherit. `work` must not unwind.
#[cfg(target_os = "linux")]
pub(super) fn in_default<T>(work: impl FnOnce() -> T) -> T {
    use std::ffi::c_int;

    /// Room for `fenv_t` on any processor.
    #[repr(C, align(16))]
    struct Saved([u8; 128]);

    unsafe extern "C" {
        fn fegetenv(saved: *mut Saved) -> c_int;
        fn fesetenv(saved: *const Saved) -> c_int;
    }
    const FE_DFL_ENV: *const Saved = std::ptr::without_provenance(usize::MAX);

    /// Keeps the compiler from moving arithmetic out of the environment.
    #[inline(never)]
    fn apart<T>(work: impl FnOnce() -> T) -> T {
        std::hint::black_box(std::hint::black_box(work)())
    }

    let mut saved = Saved([0; 128]);
    // SAFETY: `saved` is large enough, and glibc and musl both spell the default so.
    unsafe {
        fegetenv(&mut saved);
        fesetenv(FE_DFL_ENV);
    }
    let done = apart(work);
    // SAFETY: `fegetenv` has filled it.
    unsafe { fesetenv(&saved) };
    done
}

#[cfg(not(target_os = "linux"))]
pub(super) fn in_default<T>(work: impl FnOnce() -> T) -> T {
    work()
}
