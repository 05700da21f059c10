//! Keeps the meaning of columns whose Arrow type Parquet lacks, and would store as bare integers.

use std::sync::Arc;

use arrow::datatypes::{DataType, FieldRef, Schema, TimeUnit};

/// The schema with times in units that Parquet has.
pub(super) fn stored_schema(schema: &Schema) -> Schema {
    Schema::new(schema.fields().iter().map(stored_field).collect::<Vec<_>>())
}

fn stored_field(field: &FieldRef) -> FieldRef {
    use TimeUnit::{Millisecond, Second};
    let stored = match field.data_type() {
        DataType::Timestamp(Second, zone) => DataType::Timestamp(Millisecond, zone.clone()),
        DataType::Time32(Second) => DataType::Time32(Millisecond),
        DataType::Date64 => DataType::Date32,
        DataType::List(item) => DataType::List(stored_field(item)),
        DataType::LargeList(item) => DataType::LargeList(stored_field(item)),
        DataType::FixedSizeList(item, size) => DataType::FixedSizeList(stored_field(item), *size),
        DataType::Map(entries, sorted) => DataType::Map(stored_field(entries), *sorted),
        DataType::Struct(fields) => DataType::Struct(fields.iter().map(stored_field).collect()),
        _ => return field.clone(),
    };
    Arc::new(field.as_ref().clone().with_data_type(stored))
}

/// Whether only an Arrow schema in the footer can say what some column holds: a duration, an
/// interval, or times in a zone other than UTC.
pub(super) fn needs_arrow_schema(schema: &Schema) -> bool {
    schema.flattened_fields().iter().any(|field| match field.data_type() {
        DataType::Duration(_) | DataType::Interval(_) => true,
        DataType::Timestamp(_, Some(zone)) => !["UTC", "+00:00"].contains(&&**zone),
        _ => false,
    })
}
