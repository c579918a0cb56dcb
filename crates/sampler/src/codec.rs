//! The bytes that chains are saved as.
//!
//! A tag, a format version, the fields in a fixed order, and a checksum. Integers are LEB128,
//! floats their bits, and a list is its length followed by its items.

use std::collections::BTreeMap;

use crate::SamplerError;

/// A kind of saved thing. Each has its own version, and reads all that came before.
pub(crate) struct Format {
    pub tag: &'static [u8],
    pub version: u64,
}

pub(crate) type Decoded<T> = Result<T, SamplerError>;

pub(crate) trait Codec: Sized {
    fn put(&self, out: &mut Vec<u8>);
    fn take(bytes: &mut &[u8]) -> Decoded<Self>;
}

impl Format {
    pub fn seal(&self, fill: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
        let mut out = self.tag.to_vec();
        self.version.put(&mut out);
        fill(&mut out);
        out.extend(checksum(out.iter().copied()).to_le_bytes());
        out
    }

    /// The version of the bytes, and the fields that [`Format::seal`] was given.
    pub fn unseal<'a>(&self, bytes: &'a [u8]) -> Decoded<(u64, &'a [u8])> {
        let (sealed, sum) = bytes.split_last_chunk().ok_or(SamplerError::Damaged)?;
        let mut fields = sealed.strip_prefix(self.tag).ok_or(SamplerError::Damaged)?;
        sound_if(*sum == checksum(sealed.iter().copied()).to_le_bytes())?;
        match u64::take(&mut fields)? {
            0 => Err(SamplerError::Damaged),
            version if version > self.version => Err(SamplerError::NewerFormat(version)),
            version => Ok((version, fields)),
        }
    }
}

pub(crate) fn sound_if(sound: bool) -> Decoded<()> {
    if sound { Ok(()) } else { Err(SamplerError::Damaged) }
}

/// FNV-1a.
pub(crate) fn checksum(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

/// Saves a struct as the named fields, in this order.
macro_rules! fields {
    ($type:ty: $($field:ident),+) => {
        impl $crate::codec::Codec for $type {
            fn put(&self, out: &mut Vec<u8>) {
                $($crate::codec::Codec::put(&self.$field, out);)+
            }
            fn take(bytes: &mut &[u8]) -> $crate::codec::Decoded<Self> {
                Ok(Self { $($field: $crate::codec::Codec::take(bytes)?),+ })
            }
        }
    };
}
pub(crate) use fields;

impl Codec for u64 {
    fn put(&self, out: &mut Vec<u8>) {
        let mut left = *self;
        while left >= 0x80 {
            out.push(left as u8 | 0x80);
            left >>= 7;
        }
        out.push(left as u8);
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = *bytes.split_off_first().ok_or(SamplerError::Damaged)?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(SamplerError::Damaged)
    }
}

macro_rules! as_u64 {
    ($($type:ty),+) => {$(
        impl Codec for $type {
            fn put(&self, out: &mut Vec<u8>) {
                (*self as u64).put(out);
            }
            fn take(bytes: &mut &[u8]) -> Decoded<Self> {
                u64::take(bytes)?.try_into().map_err(|_| SamplerError::Damaged)
            }
        }
    )+};
}
as_u64!(u8, u16, u32, usize);

impl Codec for f32 {
    fn put(&self, out: &mut Vec<u8>) {
        self.to_bits().put(out);
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        u32::take(bytes).map(Self::from_bits)
    }
}

impl Codec for bool {
    fn put(&self, out: &mut Vec<u8>) {
        out.push((*self).into());
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        Ok(u64::take(bytes)? == 1)
    }
}

impl Codec for f64 {
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(self.to_le_bytes());
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        let (value, rest) = bytes.split_first_chunk().ok_or(SamplerError::Damaged)?;
        *bytes = rest;
        Ok(Self::from_le_bytes(*value))
    }
}

impl<A: Codec, B: Codec> Codec for (A, B) {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.put(out);
        self.1.put(out);
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        Ok((A::take(bytes)?, B::take(bytes)?))
    }
}

impl<T: Codec> Codec for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.len().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        (0..usize::take(bytes)?).map(|_| T::take(bytes)).collect()
    }
}

impl Codec for String {
    fn put(&self, out: &mut Vec<u8>) {
        self.as_bytes().to_vec().put(out);
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        Self::from_utf8(Vec::take(bytes)?).map_err(|_| SamplerError::Damaged)
    }
}

impl<T: Codec> Codec for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        bool::take(bytes)?.then(|| T::take(bytes)).transpose()
    }
}

impl<K: Codec + Ord, V: Codec> Codec for BTreeMap<K, V> {
    fn put(&self, out: &mut Vec<u8>) {
        self.len().put(out);
        for (key, value) in self {
            key.put(out);
            value.put(out);
        }
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        Vec::take(bytes).map(Self::from_iter)
    }
}
