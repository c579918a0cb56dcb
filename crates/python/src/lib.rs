//! `hoppe._native`, which only moves values between Python and the runner.
#![cfg(feature = "python")]

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use hoppe_runner::embed::{self, Cells, Given, GivenCells, Series};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

/// A name, a kind, labels, and either numbers or codes in the machine's own byte order.
type GivenColumn = (String, String, Vec<String>, PyBackedBytes);
/// A name, a NumPy type, its bytes or a list of texts, and which rows are not null.
type Column<'py> = (String, &'static str, Bound<'py, PyAny>, Option<Bound<'py, PyBytes>>);
/// The news as JSON, and once it has come, the reply as JSON with its table.
type Heard<'py> = (String, Option<(String, Option<Vec<Column<'py>>>)>);

#[pyclass(frozen)]
struct Handle(Arc<embed::Handle>);

#[pymethods]
impl Handle {
    #[staticmethod]
    fn on_disk(path: PathBuf) -> Self {
        Self(embed::Handle::on_disk(path))
    }

    #[staticmethod]
    fn in_memory(files: Vec<(String, PyBackedBytes)>) -> Self {
        Self(embed::Handle::in_memory(
            files.into_iter().map(|(name, bytes)| (name, bytes[..].into())),
        ))
    }

    fn files<'py>(&self, py: Python<'py>) -> Vec<(String, Bound<'py, PyBytes>)> {
        self.0.files().into_iter().map(|(name, bytes)| (name, PyBytes::new(py, &bytes))).collect()
    }
}

#[pyclass(frozen)]
struct Call(embed::Call);

#[pymethods]
impl Call {
    #[new]
    fn new(
        request: &str,
        handle: Option<PyRef<Handle>>,
        columns: Option<Vec<GivenColumn>>,
        arrow: Option<&[u8]>,
    ) -> PyResult<Self> {
        let request =
            serde_json::from_str(request).map_err(|why| PyValueError::new_err(why.to_string()))?;
        let columns = columns.map(|all| Given::Columns(all.into_iter().map(taken).collect()));
        let given = columns.or(arrow.map(|stream| Given::Arrow(stream.into())));
        Ok(Self(embed::Call::start(request, handle.map(|handle| handle.0.clone()), given)))
    }

    /// Other Python threads run meanwhile.
    fn wait<'py>(&self, py: Python<'py>, seconds: f64) -> PyResult<Heard<'py>> {
        let (news, reply) = py.detach(|| self.0.wait(seconds));
        let Some(reply) = reply else { return Ok((news.to_string(), None)) };
        let table =
            reply.rows.map(|rows| rows.0.into_iter().map(|series| handed(py, series)).collect());
        Ok((news.to_string(), Some((reply.value.to_string(), table.transpose()?))))
    }

    fn cancel(&self) {
        self.0.cancel();
    }
}

fn taken((name, kind, labels, bytes): GivenColumn) -> (String, GivenCells) {
    if kind == "number" {
        let numbers = bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes);
        return (name, GivenCells::Numbers(numbers.collect()));
    }
    let codes = bytes.as_chunks().0.iter().copied().map(i32::from_ne_bytes).collect();
    (name, GivenCells::Coded { kind, labels, codes })
}

fn handed(py: Python<'_>, series: Series) -> PyResult<Column<'_>> {
    let flags = |all: &[bool]| Vec::from_iter(all.iter().map(|&flag| u8::from(flag)));
    let nulls = series.present.as_ref().filter(|rows| rows.contains(&false));
    let present = nulls.map(|rows| PyBytes::new(py, &flags(rows)));
    let (kind, bytes) = match &series.cells {
        Cells::Int(all) => ("int32", all.iter().flat_map(|value| value.to_ne_bytes()).collect()),
        Cells::Long(all) => ("int64", all.iter().flat_map(|value| value.to_ne_bytes()).collect()),
        Cells::Float(all) => {
            ("float64", all.iter().flat_map(|value| value.to_ne_bytes()).collect())
        }
        Cells::Flag(all) => ("bool", flags(all)),
        Cells::Text(_, ends) => {
            let texts = Vec::from_iter((0..ends.len()).map(|row| series.text(row)))
                .into_bound_py_any(py)?;
            return Ok((series.name, "text", texts, present));
        }
    };
    Ok((series.name, kind, PyBytes::new(py, &bytes).into_any(), present))
}

/// Runs the command, and gives its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>, is_python: bool) -> u8 {
    let code = py.detach(|| embed::command(arguments, is_python));
    (0..=u8::MAX).find(|&status| ExitCode::from(status) == code).unwrap_or(1)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("version", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_class::<Handle>()?;
    module.add_class::<Call>()
}
