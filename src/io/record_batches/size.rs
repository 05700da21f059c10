//! Measures what rows take up once every dictionary, run and shared text in them is written out.
//!
//! A small array may stand for a huge one, so the count stops as soon as it passes its budget.

use std::ops::Range;

use arrow::array::{
    Array, AsArray, GenericListViewArray, OffsetSizeTrait, RecordBatch, downcast_dictionary_array,
    downcast_run_array,
};
use arrow::datatypes::DataType;

/// Every value counts for this much besides its text, since a stage widens even a null or a flag.
pub(in crate::io) const VALUE_BYTES: u64 = 8;

/// The size of the rows in bytes, or `None` if it is over `budget`.
pub(super) fn unpacked_bytes(rows: &RecordBatch, budget: u64) -> Option<u64> {
    let mut left = Budget(budget);
    rows.columns().iter().try_for_each(|column| left.count(column, 0..rows.num_rows()))?;
    Some(budget - left.0)
}

fn span<O: OffsetSizeTrait>(offsets: &[O], rows: Range<usize>) -> Range<usize> {
    offsets[rows.start].as_usize()..offsets[rows.end].as_usize()
}

struct Budget(u64);

impl Budget {
    fn spend(&mut self, count: usize, bytes: u64) -> Option<()> {
        self.0 = self.0.checked_sub((count as u64).checked_mul(bytes)?)?;
        Some(())
    }

    fn count(&mut self, array: &dyn Array, mut rows: Range<usize>) -> Option<()> {
        self.spend(rows.len(), VALUE_BYTES)?;
        match array.data_type() {
            DataType::Utf8 => self.text(array.as_string::<i32>().offsets(), rows),
            DataType::LargeUtf8 => self.text(array.as_string::<i64>().offsets(), rows),
            DataType::Binary => self.text(array.as_binary::<i32>().offsets(), rows),
            DataType::LargeBinary => self.text(array.as_binary::<i64>().offsets(), rows),
            DataType::Utf8View => self.views(&array.as_string_view().views()[rows]),
            DataType::BinaryView => self.views(&array.as_binary_view().views()[rows]),
            DataType::FixedSizeBinary(width) => self.spend(rows.len(), *width as u64),
            DataType::List(_) => {
                let list = array.as_list::<i32>();
                self.count(list.values(), span(list.offsets(), rows))
            }
            DataType::LargeList(_) => {
                let list = array.as_list::<i64>();
                self.count(list.values(), span(list.offsets(), rows))
            }
            DataType::Map(..) => {
                self.count(array.as_map().entries(), span(array.as_map().offsets(), rows))
            }
            DataType::FixedSizeList(_, length) => {
                let (values, length) = (array.as_fixed_size_list().values(), *length as usize);
                self.count(values, rows.start.checked_mul(length)?..rows.end.checked_mul(length)?)
            }
            DataType::ListView(_) => self.list_views(array.as_list_view::<i32>(), rows),
            DataType::LargeListView(_) => self.list_views(array.as_list_view::<i64>(), rows),
            DataType::Struct(_) => {
                array.as_struct().columns().iter().try_for_each(|it| self.count(it, rows.clone()))
            }
            DataType::Union(..) => rows.try_for_each(|row| {
                let union = array.as_union();
                self.one(union.child(union.type_id(row)), union.value_offset(row))
            }),
            DataType::Dictionary(..) => downcast_dictionary_array!(
                array => rows.filter_map(|row| array.key(row)).try_for_each(|key| self.one(array.values(), key)),
                _ => Some(()),
            ),
            DataType::RunEndEncoded(..) => downcast_run_array!(
                array => rows.try_for_each(|row| self.one(array.values(), array.get_physical_index(row))),
                _ => Some(()),
            ),
            _ => Some(()),
        }
    }

    /// Counts a value that an index stands for, in place of that index.
    fn one(&mut self, values: &dyn Array, index: usize) -> Option<()> {
        self.0 += VALUE_BYTES;
        self.count(values, index..index + 1)
    }

    fn text<O: OffsetSizeTrait>(&mut self, offsets: &[O], rows: Range<usize>) -> Option<()> {
        self.spend(span(offsets, rows).len(), 1)
    }

    /// The lowest 32 bits of a view are the length of its text.
    fn views(&mut self, views: &[u128]) -> Option<()> {
        self.spend(views.iter().map(|&view| view as u32 as usize).sum(), 1)
    }

    fn list_views<O: OffsetSizeTrait>(
        &mut self,
        lists: &GenericListViewArray<O>,
        mut rows: Range<usize>,
    ) -> Option<()> {
        rows.try_for_each(|row| {
            let start = lists.value_offset(row).as_usize();
            self.count(lists.values(), start..start + lists.value_size(row).as_usize())
        })
    }
}
