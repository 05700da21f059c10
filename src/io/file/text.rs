//! Reads text in any encoding and with any line endings, as lines that each end in one line feed.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::input::{Input, fill};

/// The limit is far above any table's row, and low enough that a binary file is refused at once.
const MAX_LINE_BYTES: usize = 1 << 20;
const CHUNK_BYTES: usize = 1 << 16;
/// An escaped byte is added to this code point, which lies in the last private use area.
const FIRST_ESCAPE: u32 = 0x10_FE00;
/// The byte-order mark as UTF-8 writes it.
pub(crate) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(crate) struct TextReader<R> {
    reader: R,
    /// The encoding that the user named. A byte-order mark or the look of UTF-16 overrules it.
    encoding: Option<&'static Encoding>,
    /// Without a decoder the bytes pass unchanged, and the caller applies [`decode`] to them.
    decoder: Option<Decoder>,
    /// Whether bytes that are not UTF-8 are escaped, where no other encoding is named.
    escapes: bool,
    /// The bytes at the end of the last chunk, which may be the start of a character.
    unfinished: Vec<u8>,
    has_invalid_bytes: bool,
    max_line_bytes: usize,
    chunk: Vec<u8>,
    consumed: usize,
    started: bool,
    ended: bool,
    after_carriage_return: bool,
    /// The bytes seen since the last line feed.
    line_length: usize,
}

/// Finds an encoding by its web (WHATWG) label, or by a code page name such as `cp932`.
pub(crate) fn encoding_named(name: &str) -> Option<&'static Encoding> {
    let label = match name.to_lowercase().as_str() {
        "cp932" => "shift_jis".to_owned(),
        "cp936" => "gbk".to_owned(),
        "cp949" => "euc-kr".to_owned(),
        "cp950" => "big5".to_owned(),
        other => other.replace("latin-", "latin").replace("cp874", "windows-874"),
    };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(&label).or(known(&label.replace('_', "-")))
}

/// Returns the bytes behind a text of [`TextReader::escaping`], if any of them were escaped.
pub(crate) fn unescaped(text: &str) -> Option<Vec<u8>> {
    let escaped = |c: char| u8::try_from(u32::from(c).checked_sub(FIRST_ESCAPE)?).ok();
    text.chars().find_map(escaped)?;
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match escaped(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    Some(bytes)
}

/// Detects UTF-16 by its byte-order mark, or by the zero bytes in its first two characters.
fn detect_utf_16(head: &[u8]) -> Option<&'static Encoding> {
    match (Encoding::for_bom(head), head) {
        (Some((encoding, _)), _) => Some(encoding).filter(|&encoding| encoding != UTF_8),
        (None, [1..=255, 0, 1..=255, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=255, 0, 1..=255, ..]) => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes UTF-8, and reads any invalid bytes as Windows-1252 so that they stay distinct.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => {
            let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
            let parts =
                bytes.utf8_chunks().flat_map(|part| [part.valid().into(), western(part.invalid())]);
            Cow::Owned(parts.collect())
        }
    }
}

/// Whether text that is not UTF-8 has too few plain letters to be in a western code page.
pub(crate) fn seems_other_script(bytes: &[u8]) -> bool {
    let others = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    others >= 3 && others > bytes.iter().filter(|byte| byte.is_ascii_alphabetic()).count()
}

/// Trims white space, and the byte-order and end-of-file marks that joining files leaves on a line.
pub(crate) fn trimmed(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_ascii_whitespace() || matches!(c, '\u{feff}' | '\x1a'))
}

/// Reads and decodes the whole of a small text.
pub(crate) fn read_all(reader: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    TextReader::new(reader).read_to_end(&mut bytes)?;
    Ok(decode(&bytes).into_owned())
}

impl TextReader<Input> {
    pub fn of(input: Input) -> Self {
        Self { encoding: input.encoding, ..Self::new(input) }
    }

    /// Sets no limit on a line's length, for XML and JSON, which may be all on one line.
    pub fn without_line_limit(input: Input) -> Self {
        Self { max_line_bytes: usize::MAX, ..Self::of(input) }
    }

    /// Always gives valid UTF-8, from which [`unescaped`] recovers the bytes that were not.
    pub fn escaping(self) -> Self {
        Self { escapes: true, encoding: self.encoding.filter(|&named| named != UTF_8), ..self }
    }
}

impl<R: Read> TextReader<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            encoding: None,
            decoder: None,
            escapes: false,
            unfinished: Vec::new(),
            has_invalid_bytes: false,
            max_line_bytes: MAX_LINE_BYTES,
            chunk: Vec::new(),
            consumed: 0,
            started: false,
            ended: false,
            after_carriage_return: false,
            line_length: 0,
        }
    }

    /// Whether the input lacked its final line feed. This is meaningful only at the end.
    pub fn stopped_mid_line(&self) -> bool {
        self.line_length > 0
    }

    /// Whether any bytes so far were escaped, or replaced for not being in the named encoding.
    pub fn has_invalid_bytes(&self) -> bool {
        self.has_invalid_bytes
    }

    /// Appends the next line and returns its length, as `read_until` would but faster.
    pub fn append_line(&mut self, text: &mut Vec<u8>) -> io::Result<usize> {
        let available = self.fill_buf()?;
        let Some(end) = memchr::memchr(b'\n', available) else {
            return self.read_until(b'\n', text);
        };
        text.extend_from_slice(&available[..=end]);
        self.consume(end + 1);
        Ok(end + 1)
    }

    pub fn into_inner(self) -> R {
        self.reader
    }

    fn refill(&mut self) -> io::Result<()> {
        self.chunk.resize(CHUNK_BYTES, 0);
        let length = fill(&mut self.reader, &mut self.chunk);
        self.chunk.truncate(*length.as_ref().unwrap_or(&0));
        self.consumed = 0;
        length?;
        self.ended = self.chunk.len() < CHUNK_BYTES;
        if !std::mem::replace(&mut self.started, true) {
            // The decoder itself switches encoding if it finds a byte-order mark.
            self.decoder = detect_utf_16(&self.chunk).or(self.encoding).map(Encoding::new_decoder);
            if self.decoder.is_none() && self.chunk.starts_with(BYTE_ORDER_MARK) {
                self.chunk.drain(..BYTE_ORDER_MARK.len());
            }
        }
        if let Some(decoder) = &mut self.decoder {
            // One byte decodes to at most three, and a few may remain from the last chunk.
            let mut text = String::with_capacity(4 * CHUNK_BYTES);
            self.has_invalid_bytes |=
                decoder.decode_to_string(&self.chunk, &mut text, self.ended).2;
            self.chunk = text.into_bytes();
        } else if self.escapes {
            self.escape_invalid_bytes();
        }
        self.unify_line_endings();
        self.measure_lines()
    }

    fn escape_invalid_bytes(&mut self) {
        self.chunk.splice(..0, self.unfinished.drain(..));
        if str::from_utf8(&self.chunk).is_ok() {
            return;
        }
        let (mut text, mut parts) = (String::new(), self.chunk.utf8_chunks().peekable());
        while let Some(part) = parts.next() {
            text.push_str(part.valid());
            if parts.peek().is_none() && !self.ended {
                self.unfinished.extend(part.invalid());
            } else {
                let escape = |&byte| char::from_u32(FIRST_ESCAPE + u32::from(byte));
                text.extend(part.invalid().iter().filter_map(escape));
                self.has_invalid_bytes |= !part.invalid().is_empty();
            }
        }
        self.chunk = text.into_bytes();
    }

    fn unify_line_endings(&mut self) {
        let chunk = &mut self.chunk;
        let Some(&last) = chunk.last() else { return };
        let follows_return = std::mem::replace(&mut self.after_carriage_return, last == b'\r');
        let (mut read, mut written) = (usize::from(follows_return && chunk[0] == b'\n'), 0);
        while let Some(length) = memchr::memchr(b'\r', &chunk[read..]) {
            chunk.copy_within(read..read + length, written);
            chunk[written + length] = b'\n';
            written += length + 1;
            read += length + 1;
            read += usize::from(chunk.get(read) == Some(&b'\n'));
        }
        chunk.drain(written..read);
    }

    fn measure_lines(&mut self) -> io::Result<()> {
        let first_end = memchr::memchr(b'\n', &self.chunk).unwrap_or(self.chunk.len());
        if self.line_length + first_end > self.max_line_bytes {
            let message =
                format!("a line is longer than {MAX_LINE_BYTES} bytes; is this a text table?");
            return Err(io::Error::new(io::ErrorKind::InvalidData, message));
        }
        self.line_length = match memchr::memrchr(b'\n', &self.chunk) {
            Some(last_end) => self.chunk.len() - last_end - 1,
            None => self.line_length + self.chunk.len(),
        };
        if self.ended && self.line_length > 0 {
            self.chunk.push(b'\n');
        }
        Ok(())
    }
}

impl<R: Read> BufRead for TextReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.chunk.len() && !self.ended {
            self.refill()?;
        }
        Ok(&self.chunk[self.consumed..])
    }

    fn consume(&mut self, bytes: usize) {
        self.consumed += bytes;
    }
}

impl<R: Read> Read for TextReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_ending_gives_the_same_text_across_chunks() {
        for padding in 0..5 {
            let plain = "ab".repeat(padding + 1) + "x" + &"é𝄞\n\n".repeat(CHUNK_BYTES / 2);
            for newline in ["\n", "\r\n", "\r"] {
                let saved = plain.replace('\n', newline);
                for text in [format!("\u{feff}{saved}"), saved] {
                    let wide =
                        |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
                    for bytes in
                        [text.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)]
                    {
                        assert!(read_all(bytes.as_slice()).unwrap() == plain);
                    }
                }
            }
        }
    }

    #[test]
    fn escaped_bytes_come_back_wherever_a_chunk_ends() {
        for (ending, is_valid) in [("𝄞é".as_bytes(), true), (b"\xf0\x9d\xe0\xc3\xa9\xff", false)]
        {
            for padding in CHUNK_BYTES - 7..=CHUNK_BYTES {
                let bytes = [&vec![b'x'; padding], ending, b"\n"].concat();
                let input = Input::from_reader("text", io::Cursor::new(bytes.clone())).unwrap();
                let (mut reader, mut text) = (TextReader::of(input).escaping(), String::new());
                reader.read_to_string(&mut text).unwrap();
                assert_eq!(reader.has_invalid_bytes(), !is_valid);
                assert!(unescaped(&text).unwrap_or(text.into_bytes()) == bytes);
            }
        }
    }

    #[test]
    fn a_last_line_is_ended_and_an_endless_one_is_refused() {
        assert_eq!(read_all(b"\xc3\xa0\nb\xe9".as_slice()).unwrap(), "à\nbé\n");
        assert!(read_all(io::repeat(b'x')).unwrap_err().to_string().contains("longer than"));
    }
}
