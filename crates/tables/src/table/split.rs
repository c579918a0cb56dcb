//! Records of delimited text. The csv crate takes any input, and we must notice a stray quote,
//! which would swallow rows; nor does it know R's `\"` or runs of spaces.

use std::borrow::Cow;

pub const SPACE: u8 = b' ';

#[derive(Debug, Clone)]
pub struct Splitter<'a> {
    text: &'a str,
    separator: u8,
    at: usize,
    line: usize,
    /// A blank record with so many fields is a row of missing values, and is not skipped.
    pub keeps_blank: Option<usize>,
}

/// The line on which a quote opens that does not end its field.
#[derive(Debug, Clone, Copy)]
pub struct StrayQuote(pub usize);

impl<'a> Splitter<'a> {
    pub fn new(text: &'a str, separator: u8, first_line: usize) -> Self {
        Self { text, separator, at: 0, line: first_line, keeps_blank: None }
    }

    /// Reads the next record that is not blank, and gives its line. After an error it goes on at
    /// the next line.
    pub fn next(&mut self, fields: &mut Vec<Cow<'a, str>>) -> Option<Result<usize, StrayQuote>> {
        while self.at < self.text.len() {
            let (start, line) = (self.at, self.line);
            if let Err(stray) = self.record(fields) {
                self.at =
                    self.text[start..].find('\n').map_or(self.text.len(), |end| start + end + 1);
                self.line = line + 1;
                return Some(Err(stray));
            }
            if self.keeps_blank == Some(fields.len())
                || fields.iter().any(|field| !field.trim().is_empty())
            {
                return Some(Ok(line));
            }
        }
        None
    }

    fn record(&mut self, fields: &mut Vec<Cow<'a, str>>) -> Result<(), StrayQuote> {
        fields.clear();
        loop {
            self.at = self.after_padding(self.at);
            let field =
                if self.byte(self.at) == b'"' { self.quoted()? } else { self.plain().into() };
            fields.push(field);
            let next = if self.separator == SPACE { self.after_padding(self.at) } else { self.at };
            if self.byte(next) == b'\n' {
                (self.at, self.line) = (next + 1, self.line + 1);
                return Ok(());
            }
            self.at += 1;
        }
    }

    #[inline]
    fn plain(&mut self) -> &'a str {
        let (start, separator) = (self.at, self.separator);
        let ends = [separator, b'\n', if separator == SPACE { b'\t' } else { separator }];
        self.at += distance_to(ends, &self.text.as_bytes()[start..]);
        &self.text[start..self.at]
    }

    fn quoted(&mut self) -> Result<Cow<'a, str>, StrayQuote> {
        let start = self.at + 1;
        let (mut from, mut field) = (start, Cow::Borrowed(""));
        loop {
            let quote = from + self.text[from..].find('"').ok_or(StrayQuote(self.line))?;
            let piece = &self.text[from..quote];
            let end =
                if self.separator == SPACE { quote + 1 } else { self.after_padding(quote + 1) };
            let closes = [self.separator, b'\n'].contains(&self.byte(end))
                || (self.separator == SPACE && self.byte(end) == b'\t');
            // Before a space, `\"` is R's escape only if the field can still close.
            let may_go_on = || {
                self.separator == SPACE
                    && self.text[quote + 1..]
                        .split('\n')
                        .next()
                        .is_some_and(|rest| rest.contains('"'))
            };
            let is_escaped = piece.ends_with('\\')
                && (!closes || may_go_on())
                && (self.byte(quote + 1) != b'"'
                    || [self.separator, b'\n'].contains(&self.byte(quote + 2)));
            if is_escaped {
                field.to_mut().extend([&piece[..piece.len() - 1], "\""]);
                from = quote + 1;
            } else if self.byte(quote + 1) == b'"' {
                field.to_mut().extend([piece, "\""]);
                from = quote + 2;
            } else if closes {
                self.line += self.text[start..quote].bytes().filter(|&byte| byte == b'\n').count();
                self.at = end;
                return Ok(field + piece);
            } else {
                return Err(StrayQuote(self.line));
            }
        }
    }

    /// The text ends as a line does.
    #[inline]
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(b'\n')
    }

    #[inline]
    fn after_padding(&self, mut at: usize) -> usize {
        while self.byte(at) == SPACE || (self.byte(at) == b'\t' && self.separator != b'\t') {
            at += 1;
        }
        at
    }
}

/// The place of the first of `ends`, or else the length. Eight bytes are tried at once, since a branch
/// for each would be mispredicted at the end of nearly every field.
#[inline]
fn distance_to(ends: [u8; 3], bytes: &[u8]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let (words, rest) = bytes.as_chunks::<8>();
    for (at, &word) in words.iter().enumerate() {
        let differences = ends.map(|end| u64::from_le_bytes(word) ^ (ONES * u64::from(end)));
        // The lowest mark is on the first byte that is 0. Later ones may be false.
        let marks =
            differences.iter().fold(0, |marks, word| marks | (word.wrapping_sub(ONES) & !word));
        if marks & (ONES << 7) != 0 {
            return 8 * at + (marks & (ONES << 7)).trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + rest.iter().position(|byte| ends.contains(byte)).unwrap_or(rest.len())
}

#[cfg(test)]
mod tests {
    use hoppe_model::Random;

    #[test]
    fn ends_are_found_as_a_plain_search_finds_them() {
        let (mut random, ends) = (Random::new(1), *b",\n\t");
        for _ in 0..20_000 {
            let bytes: Vec<_> = (0..random.below(40)).map(|_| random.below(256) as u8).collect();
            let plain = bytes.iter().position(|byte| ends.contains(byte)).unwrap_or(bytes.len());
            assert_eq!(super::distance_to(ends, &bytes), plain, "{bytes:?}");
        }
    }
}
