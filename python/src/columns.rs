//! Converts Arrow columns from and to plain values, for users who have no Arrow library.

use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use quakeblock::arrow::array::{
    ArrayRef, AsArray, Float64Array, Int64Array, RecordBatch, StringArray,
    TimestampMicrosecondArray,
};
use quakeblock::arrow::compute::cast;
use quakeblock::arrow::datatypes::{DataType, Float64Type, Int64Type, TimeUnit};
use quakeblock::arrow::error::ArrowError;

use crate::failure::Fault;

/// A name, a kind and the values: a list for `text`, and otherwise bytes, eight to a value.
pub(crate) type PlainColumn<'py> = (String, String, Bound<'py, PyAny>);

/// NumPy's "not a time".
const NO_TIME: i64 = i64::MIN;

pub(crate) fn to_batch(columns: Vec<PlainColumn<'_>>) -> PyResult<RecordBatch> {
    let named =
        columns.into_iter().map(|(name, kind, values)| Ok((name, to_array(&kind, &values)?, true)));
    let named = named.collect::<PyResult<Vec<_>>>()?;
    Ok(RecordBatch::try_from_iter_with_nullable(named).map_err(Fault::from)?)
}

fn to_array(kind: &str, values: &Bound<'_, PyAny>) -> PyResult<ArrayRef> {
    if kind == "text" {
        return Ok(Arc::new(StringArray::from(values.extract::<Vec<Option<String>>>()?)));
    }
    let words = values.extract::<&[u8]>()?.as_chunks::<8>().0.iter().copied();
    let times = || -> TimestampMicrosecondArray {
        words
            .clone()
            .map(|word| Some(i64::from_ne_bytes(word)).filter(|&time| time != NO_TIME))
            .collect()
    };
    Ok(match kind {
        "integer" => Arc::new(Int64Array::from_iter_values(words.map(i64::from_ne_bytes))),
        "time" => Arc::new(times().with_timezone("UTC")),
        "time without zone" => Arc::new(times()),
        _ => {
            let numbers =
                words.map(|word| Some(f64::from_ne_bytes(word)).filter(|it| !it.is_nan()));
            Arc::new(numbers.collect::<Float64Array>())
        }
    })
}

/// The plain type that stands for an Arrow type. Times are microseconds since 1970.
pub(crate) fn kind(data_type: &DataType) -> &'static str {
    match data_type {
        DataType::Boolean => "boolean",
        DataType::Timestamp(_, Some(_)) => "time",
        DataType::Timestamp(_, None) => "time without zone",
        DataType::Binary | DataType::LargeBinary | DataType::BinaryView => "bytes",
        other if other.is_integer() => "integer",
        other if other.is_numeric() => "number",
        _ => "text",
    }
}

pub(crate) fn to_values<'py>(
    py: Python<'py>,
    array: &ArrayRef,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    fn objects<'py, T: IntoPyObject<'py>>(
        py: Python<'py>,
        values: impl IntoIterator<Item = Option<T>>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        values.into_iter().map(|value| value.into_bound_py_any(py)).collect()
    }
    let to = |array: &ArrayRef, data_type| {
        cast(array, &data_type).map_err(|error: ArrowError| Fault::from(error))
    };
    let integers = |array| objects(py, to(array, DataType::Int64)?.as_primitive::<Int64Type>());
    match (array.data_type(), kind(array.data_type())) {
        (DataType::Timestamp(_, zone), _) => {
            integers(&to(array, DataType::Timestamp(TimeUnit::Microsecond, zone.clone()))?)
        }
        (_, "boolean") => objects(py, array.as_boolean()),
        (_, "integer") => integers(array),
        (_, "number") => objects(py, to(array, DataType::Float64)?.as_primitive::<Float64Type>()),
        (_, "bytes") => objects(py, to(array, DataType::LargeBinary)?.as_binary::<i64>()),
        _ => objects(py, to(array, DataType::LargeUtf8)?.as_string::<i64>()),
    }
}
