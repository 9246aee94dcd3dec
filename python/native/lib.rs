//! The module `slabik._native`. The package's Python code gives it its public shape.

#![forbid(unsafe_code)]

mod error;
mod file;
mod lines;
mod options;
mod output;
mod reader;
mod records;
mod survey;
mod symbols;
mod tape;
mod texts;
mod worker;
mod writer;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::lines::{Lines, encoding_name, line_splits};
    #[pymodule_export]
    use super::output::Output;
    #[pymodule_export]
    use super::reader::Reader;
    #[pymodule_export]
    use super::records::{Records, record_splits};
    #[pymodule_export]
    use super::survey::Survey;
    #[pymodule_export]
    use super::symbols::symbols;
    #[pymodule_export]
    use super::writer::Writer;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        // A panic becomes an exception, and the library expects some. The hook is this module's alone.
        std::panic::set_hook(Box::new(|_| {}));
        Ok(())
    }
}
