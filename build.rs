//! Names the C library, so that a program that links it does not keep the path that it was built at.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_C").is_none() {
        return;
    }
    match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => {
            println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsaddlebound.so");
            // A stopped solve may leave a thread to end by itself, so `dlclose` must not unload the code.
            println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
        }
        Ok("macos") => println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libsaddlebound.dylib"),
        _ => {}
    }
}
