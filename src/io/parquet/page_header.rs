//! Reads the sizes in the header of a Parquet page, which is in Thrift's compact protocol.
//!
//! The `parquet` crate keeps its headers to itself, and reserves whatever size they declare.

use std::io::{self, Read};

/// Headers nest three levels deep.
const MAX_NESTING: usize = 16;
const DICTIONARY_PAGE: u64 = 2;
const DELTA_BYTE_ARRAY: u64 = 7;

#[derive(Default)]
pub(super) struct PageHeader {
    pub is_dictionary: bool,
    pub unpacked_bytes: u64,
    pub stored_bytes: u64,
    pub values: u64,
    /// Whether each value may repeat the start of the one before, at almost no cost.
    pub shares_prefixes: bool,
}

fn invalid() -> io::Error {
    io::Error::other("the header of a page cannot be decoded")
}

fn byte(input: &mut impl Read) -> io::Result<u8> {
    let mut byte = [0];
    input.read_exact(&mut byte).map(|()| byte[0])
}

fn varint(input: &mut impl Read) -> io::Result<u64> {
    let mut value = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = byte(input)?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(invalid())
}

fn skip(input: &mut impl Read, bytes: u64) -> io::Result<()> {
    let skipped = io::copy(&mut input.take(bytes), &mut io::sink())?;
    if skipped == bytes { Ok(()) } else { Err(invalid()) }
}

/// Thrift's codes for the types of values.
mod kind {
    pub const TRUE: u8 = 1;
    pub const FALSE: u8 = 2;
    pub const BYTE: u8 = 3;
    pub const I16: u8 = 4;
    pub const I64: u8 = 6;
    pub const DOUBLE: u8 = 7;
    pub const BINARY: u8 = 8;
    pub const STRUCT: u8 = 12;
}

impl PageHeader {
    pub fn read(input: &mut impl Read) -> io::Result<Self> {
        let mut header = Self::default();
        header.read_struct(input, &mut Vec::new()).map(|()| header)
    }

    /// Reads the struct that the field numbers in `path` lead to. No header holds a list or a map.
    fn read_struct(&mut self, input: &mut impl Read, path: &mut Vec<u64>) -> io::Result<()> {
        let mut field = 0;
        while let tag @ 1.. = byte(input)? {
            field = match tag >> 4 {
                0 => varint(input)? >> 1 & 0xffff,
                step => field + u64::from(step),
            };
            path.push(field);
            match tag & 0xf {
                kind::TRUE | kind::FALSE => {}
                kind::BYTE => skip(input, 1)?,
                kind::I16..=kind::I64 => self.set(path, varint(input)? >> 1),
                kind::DOUBLE => skip(input, 8)?,
                kind::BINARY => varint(input).and_then(|length| skip(input, length))?,
                kind::STRUCT if path.len() < MAX_NESTING => self.read_struct(input, path)?,
                _ => return Err(invalid()),
            }
            path.pop();
        }
        Ok(())
    }

    /// Fields 5, 7 and 8 are the headers of a data page, a dictionary and a data page of version 2.
    fn set(&mut self, path: &[u64], value: u64) {
        let count = value.min(u32::MAX.into());
        match path {
            [1] => self.is_dictionary = value == DICTIONARY_PAGE,
            [2] => self.unpacked_bytes = count,
            [3] => self.stored_bytes = count,
            [5 | 7 | 8, 1] => self.values = self.values.max(count),
            [5, 2] | [8, 4] => self.shares_prefixes |= value == DELTA_BYTE_ARRAY,
            _ => {}
        }
    }
}
