//! SHA-256 by the processor's own instructions, where it has them.

pub use processor::Sha256;

#[cfg(target_arch = "x86_64")]
mod processor {
    use core::arch::x86_64::*;

    /// Proof that the instructions are there.
    pub struct Sha256(());

    impl Sha256 {
        pub fn detect() -> Option<Sha256> {
            let has_sse41 = __cpuid(1).ecx >> 19 & 1 == 1;
            (has_sse41 && __cpuid(0).eax >= 7 && __cpuid_count(7, 0).ebx >> 29 & 1 == 1).then_some(Sha256(()))
        }

        /// Mixes whole blocks into `state`, with the standard's round constants.
        pub fn compress(&self, state: &mut [u32; 8], blocks: &[u8], rounds: &[u32; 64]) {
            // SAFETY: `detect` has found the features.
            unsafe { compress(state, blocks.as_chunks().0, rounds) }
        }
    }

    #[inline(always)]
    fn vector(words: [u32; 4]) -> __m128i {
        // SAFETY: both types are 16 bytes, of which any value is valid.
        unsafe { core::mem::transmute(words) }
    }

    #[target_feature(enable = "sha,sse4.1")]
    fn compress(state: &mut [u32; 8], blocks: &[[u8; 64]], rounds: &[u32; 64]) {
        let [a, b, c, d, e, f, g, h] = *state;
        let (mut abef, mut cdgh) = (vector([f, e, b, a]), vector([h, g, d, c]));
        let byte_order = vector([0x0001_0203, 0x0405_0607, 0x0809_0A0B, 0x0C0D_0E0F]);
        for block in blocks {
            // SAFETY: both types are 64 bytes, of which any value is valid.
            let [w0, w1, w2, w3]: [__m128i; 4] = unsafe { core::mem::transmute(*block) };
            let (mut w0, mut w1) = (_mm_shuffle_epi8(w0, byte_order), _mm_shuffle_epi8(w1, byte_order));
            let (mut w2, mut w3) = (_mm_shuffle_epi8(w2, byte_order), _mm_shuffle_epi8(w3, byte_order));
            let before = (abef, cdgh);
            for &constants in rounds.as_chunks().0 {
                let input = _mm_add_epi32(w0, vector(constants));
                cdgh = _mm_sha256rnds2_epu32(cdgh, abef, input);
                abef = _mm_sha256rnds2_epu32(abef, cdgh, _mm_shuffle_epi32(input, 0x0E));
                let partial = _mm_add_epi32(_mm_sha256msg1_epu32(w0, w1), _mm_alignr_epi8(w3, w2, 4));
                (w0, w1, w2, w3) = (w1, w2, w3, _mm_sha256msg2_epu32(partial, w3));
            }
            (abef, cdgh) = (_mm_add_epi32(abef, before.0), _mm_add_epi32(cdgh, before.1));
        }
        // SAFETY: both types are 32 bytes, of which any value is valid.
        let [f, e, b, a, h, g, d, c]: [u32; 8] = unsafe { core::mem::transmute([abef, cdgh]) };
        *state = [a, b, c, d, e, f, g, h];
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod processor {
    pub enum Sha256 {}

    impl Sha256 {
        pub fn detect() -> Option<Sha256> {
            None
        }

        pub fn compress(&self, _: &mut [u32; 8], _: &[u8], _: &[u32; 64]) {
            match *self {}
        }
    }
}
