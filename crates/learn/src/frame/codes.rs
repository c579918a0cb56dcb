//! Each row's code, in one byte while that will do.

#[derive(Debug, Clone)]
pub(super) enum Codes {
    Narrow(Vec<u8>),
    Wide(Vec<u32>),
}

impl Codes {
    pub fn len(&self) -> usize {
        match self {
            Self::Narrow(codes) => codes.len(),
            Self::Wide(codes) => codes.len(),
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> usize {
        match self {
            Self::Narrow(codes) => codes[row].into(),
            Self::Wide(codes) => codes[row] as usize,
        }
    }

    #[inline]
    pub fn push(&mut self, code: u32) {
        match (&mut *self, u8::try_from(code)) {
            (Self::Narrow(codes), Ok(code)) => codes.push(code),
            (Self::Narrow(codes), Err(_)) => {
                *self = Self::Wide(codes.iter().map(|&code| code.into()).chain([code]).collect())
            }
            (Self::Wide(codes), _) => codes.push(code),
        }
    }

    pub fn keep_rows(&mut self, keep: &[bool]) {
        match self {
            Self::Narrow(codes) => retain(codes, keep),
            Self::Wide(codes) => retain(codes, keep),
        }
    }
}

pub(super) fn retain<T>(rows: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    rows.retain(|_| keep.next() == Some(&true));
}
