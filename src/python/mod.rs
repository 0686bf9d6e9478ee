//! The native half of the Python package. `python/saddlebound` checks the arguments and documents them.

mod algebra;
mod ampl;
mod commands;
mod comparing;
mod errors;
mod explaining;
mod formula;
mod lineage;
mod model;
mod pickling;
mod printing;
mod settings;
mod signals;
mod solving;
mod terms;
mod warnings;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command line, program name first, and returns the exit code.
#[pyfunction]
fn run_command(python: Python<'_>, words: Vec<OsString>) -> u8 {
    python.detach(|| crate::cli::run(words))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("FIRST_SYMBOL", terms::FIRST_SYMBOL)?;
    module.add_class::<algebra::Expression>()?;
    module.add_class::<algebra::Constraint>()?;
    module.add_class::<lineage::Lineage>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<settings::Settings>()?;
    module.add_function(wrap_pyfunction!(ampl::answer_stub, module)?)?;
    module.add_function(wrap_pyfunction!(algebra::apply, module)?)?;
    module.add_function(wrap_pyfunction!(algebra::dot, module)?)?;
    module.add_function(wrap_pyfunction!(algebra::product, module)?)?;
    module.add_function(wrap_pyfunction!(solving::duals, module)?)?;
    module.add_function(wrap_pyfunction!(settings::keywords, module)?)?;
    module.add_function(wrap_pyfunction!(solving::read, module)?)?;
    module.add_function(wrap_pyfunction!(commands::read_point, module)?)?;
    module.add_function(wrap_pyfunction!(commands::read_priorities, module)?)?;
    module.add_function(wrap_pyfunction!(commands::check_point, module)?)?;
    module.add_function(wrap_pyfunction!(commands::check_proof, module)?)?;
    module.add_function(wrap_pyfunction!(commands::inspect, module)?)?;
    module.add_function(wrap_pyfunction!(commands::generate, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_function(wrap_pyfunction!(comparing::compare, module)?)?;
    module.add_function(wrap_pyfunction!(explaining::explain, module)?)?;
    module.add_function(wrap_pyfunction!(solving::solve, module)?)?;
    module.add_function(wrap_pyfunction!(warnings::take_warnings, module)?)
}
