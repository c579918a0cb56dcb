//! AND and popcount over bit planes, for each instruction set.
#![allow(unsafe_code)]

use crate::data::Block;

/// An instruction set that this processor has. All of them give the same scores, to the bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Simd(Level);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Simd {
    /// Those that this processor has, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "x86_64")]
            (
                Level::Avx512,
                is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vpopcntdq"),
            ),
        ];
        levels.into_iter().filter(|&(_, present)| present).map(|(level, _)| Self(level))
    }

    /// The fastest that this processor has.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self(Level::Portable))
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
        }
    }

    /// The rough cost of counting one block.
    pub(super) fn cycles_per_block(self) -> f64 {
        match self.0 {
            Level::Portable => 16.0,
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => 5.0,
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => 2.0,
        }
    }

    /// Runs `work`, compiled for this instruction set.
    #[inline]
    pub(super) fn run(self, work: impl Work) {
        match self.0 {
            Level::Portable => work.run(Portable),
            // SAFETY: only `available` makes this level, after detecting AVX2.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::run_avx2(work) },
            // SAFETY: only `available` makes this level, after detecting both AVX-512 features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::run_avx512(work) },
        }
    }
}

/// Code to compile once for each instruction set. `run` must be `#[inline(always)]`.
pub(super) trait Work {
    fn run(self, popcount: impl Popcount);
}

/// Counts bits in lanes, which are added up only at the end of a plane.
pub(super) trait Popcount: Copy {
    type Lanes: Copy;
    fn zero(self) -> Self::Lanes;
    /// Adds the bits of `a AND b`.
    fn add(self, lanes: Self::Lanes, a: &Block, b: &Block) -> Self::Lanes;
    fn total(self, lanes: Self::Lanes) -> u32;
}

#[derive(Clone, Copy)]
struct Portable;

impl Popcount for Portable {
    type Lanes = u32;

    #[inline(always)]
    fn zero(self) -> u32 {
        0
    }

    #[inline(always)]
    fn add(self, lanes: u32, a: &Block, b: &Block) -> u32 {
        (0..8).fold(lanes, |sum, word| sum + (a.0[word] & b.0[word]).count_ones())
    }

    #[inline(always)]
    fn total(self, lanes: u32) -> u32 {
        lanes
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Block, Popcount, Work};

    #[target_feature(enable = "avx2")]
    pub fn run_avx2(work: impl Work) {
        work.run(Avx2);
    }

    #[target_feature(enable = "avx512f,avx512vpopcntdq")]
    pub fn run_avx512(work: impl Work) {
        work.run(Avx512);
    }

    /// Made only by `run_avx2`, so a value proves that the processor has AVX2.
    #[derive(Clone, Copy)]
    struct Avx2;

    impl Popcount for Avx2 {
        type Lanes = __m256i;

        #[inline(always)]
        fn zero(self) -> __m256i {
            // SAFETY: `self` proves AVX2.
            unsafe { _mm256_setzero_si256() }
        }

        /// AVX2 has no popcount, so each half of a byte is looked up in a register.
        #[inline(always)]
        fn add(self, lanes: __m256i, a: &Block, b: &Block) -> __m256i {
            // SAFETY: `self` proves AVX2, and any 64 bytes are two valid vectors.
            unsafe {
                let (a, b) =
                    (transmute::<Block, [__m256i; 2]>(*a), transmute::<Block, [__m256i; 2]>(*b));
                let bits_in = _mm256_broadcastsi128_si256(_mm_setr_epi8(
                    0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4,
                ));
                let nibble = _mm256_set1_epi8(0x0f);
                let mut bytes = self.zero();
                for half in 0..2 {
                    let both = _mm256_and_si256(a[half], b[half]);
                    let low = _mm256_shuffle_epi8(bits_in, _mm256_and_si256(both, nibble));
                    let high = _mm256_shuffle_epi8(
                        bits_in,
                        _mm256_and_si256(_mm256_srli_epi16::<4>(both), nibble),
                    );
                    bytes = _mm256_add_epi8(bytes, _mm256_add_epi8(low, high));
                }
                _mm256_add_epi64(lanes, _mm256_sad_epu8(bytes, self.zero()))
            }
        }

        #[inline(always)]
        fn total(self, lanes: __m256i) -> u32 {
            // SAFETY: any 32 bytes are four valid integers.
            unsafe { transmute::<__m256i, [u64; 4]>(lanes) }.iter().sum::<u64>() as u32
        }
    }

    /// Made only by `run_avx512`, so a value proves that the processor has both its features.
    #[derive(Clone, Copy)]
    struct Avx512;

    impl Popcount for Avx512 {
        type Lanes = __m512i;

        #[inline(always)]
        fn zero(self) -> __m512i {
            // SAFETY: `self` proves AVX-512F.
            unsafe { _mm512_setzero_si512() }
        }

        #[inline(always)]
        fn add(self, lanes: __m512i, a: &Block, b: &Block) -> __m512i {
            // SAFETY: `self` proves AVX-512F and VPOPCNTDQ, and any 64 bytes are a valid vector.
            unsafe {
                let both = _mm512_and_si512(
                    transmute::<Block, __m512i>(*a),
                    transmute::<Block, __m512i>(*b),
                );
                _mm512_add_epi64(lanes, _mm512_popcnt_epi64(both))
            }
        }

        #[inline(always)]
        fn total(self, lanes: __m512i) -> u32 {
            // SAFETY: `self` proves AVX-512F.
            unsafe { _mm512_reduce_add_epi64(lanes) as u32 }
        }
    }
}
