//! The scheduler in AVX-512 and in AVX2.
//!
//! A 64-bit lane holds one draw, and then one pair. The products of the draw's halves with their
//! ranges are shuffled so that one vector has both nodes and another both remainders.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{Backend, Bounds, Buffer, CHUNK, LANES, Pair, Seeds};

pub(super) fn backends() -> impl Iterator<Item = Backend> {
    let popcnt = is_x86_feature_detected!("popcnt");
    let avx512 = (popcnt && is_x86_feature_detected!("avx512f")).then_some(Backend {
        name: "avx512",
        // SAFETY: this back end is handed out only if its features were detected.
        fill: |seeds, bounds, out| unsafe { fill_avx512(seeds, bounds, out) },
    });
    let avx2 = (popcnt && is_x86_feature_detected!("avx2")).then_some(Backend {
        name: "avx2",
        // SAFETY: as above.
        fill: |seeds, bounds, out| unsafe { fill_avx2(seeds, bounds, out) },
    });
    avx512.into_iter().chain(avx2)
}

#[target_feature(enable = "avx512f,popcnt")]
fn fill_avx512(seeds: &Seeds, bounds: Bounds, out: &mut Buffer) {
    // The upper 32 bits of each lane, where a pair has its second node.
    const ODD: __mmask16 = 0xAAAA;
    let [mut s0, mut s1, mut s2, mut s3]: [__m512i; 4] = cast(*seeds);
    let [first_range, second_range] = bounds.ranges.map(|range| _mm512_set1_epi64(range.into()));
    let rejected_below = _mm512_set1_epi64(cast(bounds.rejected_below));
    let one = _mm512_set1_epi32(1);
    let mut len = 0;
    while len < CHUNK {
        // One step of xoshiro256++. 23, 17 and 45 are that generator's own rotations and shift.
        let draws = _mm512_add_epi64(_mm512_rol_epi64::<23>(_mm512_add_epi64(s0, s3)), s0);
        let shifted = _mm512_slli_epi64::<17>(s1);
        s2 = _mm512_xor_si512(s2, s0);
        s3 = _mm512_xor_si512(s3, s1);
        s1 = _mm512_xor_si512(s1, s2);
        s0 = _mm512_xor_si512(s0, s3);
        s2 = _mm512_xor_si512(s2, shifted);
        s3 = _mm512_rol_epi64::<45>(s3);

        let first = _mm512_mul_epu32(draws, first_range);
        let second = _mm512_mul_epu32(_mm512_srli_epi64::<32>(draws), second_range);
        // CDAB swaps the halves of each lane: it brings the first node down, and the second
        // remainder up.
        let nodes = _mm512_mask_shuffle_epi32::<_MM_PERM_CDAB>(second, !ODD, first);
        let remainders = _mm512_mask_shuffle_epi32::<_MM_PERM_CDAB>(first, ODD, second);
        // The upper halves of the products are the two nodes, so this is `v >= u`.
        let steps_over = _mm512_mask_cmpge_epu32_mask(ODD, second, first);
        let pairs = _mm512_mask_add_epi32(nodes, steps_over, nodes, one);

        // max(r, bound) differs from r just if r is below the bound. A lane of zeros passed twice.
        let shortfall = _mm512_xor_si512(_mm512_max_epu32(remainders, rejected_below), remainders);
        let accepted = _mm512_testn_epi64_mask(shortfall, shortfall);
        let kept: [Pair; LANES] = cast(_mm512_maskz_compress_epi64(accepted, pairs));
        // The whole vector is stored, and the next one overwrites what follows the accepted pairs.
        out[len..len + LANES].copy_from_slice(&kept);
        len += accepted.count_ones() as usize;
    }
}

/// For each set of accepted lanes, the shuffle that moves their pairs to the front.
const COMPRESS: [[u32; 8]; 16] = {
    let mut table = [[0; 8]; 16];
    let mut entry = 0;
    while entry < 16 * 4 {
        let (accepted, lane) = (entry / 4, entry % 4);
        // A lane goes after the accepted ones below it. A rejected lane writes here too, but the
        // next accepted one overwrites it, or it lies past the pairs that are kept.
        let place = (accepted & ((1 << lane) - 1) as u32).count_ones() as usize;
        table[accepted as usize][2 * place] = 2 * lane;
        table[accepted as usize][2 * place + 1] = 2 * lane + 1;
        entry += 1;
    }
    table
};

#[target_feature(enable = "avx2,popcnt")]
fn fill_avx2(seeds: &Seeds, bounds: Bounds, out: &mut Buffer) {
    const ODD: i32 = 0xAA;
    let words: [[__m256i; 2]; 4] = cast(*seeds);
    // Lanes 0 to 3 and 4 to 7, taken in turn, give the order of the eight-lane definition.
    let mut halves = [0, 1].map(|half| words.map(|word| word[half]));
    let [first_range, second_range] = bounds.ranges.map(|range| _mm256_set1_epi64x(range.into()));
    let rejected_below = _mm256_set1_epi64x(cast(bounds.rejected_below));
    let odd_one = _mm256_set1_epi64x(1 << 32);
    // AVX2 has no unsigned comparison, but x ≥ y just if max(x, y) = x.
    let at_least = |x, y| _mm256_cmpeq_epi32(_mm256_max_epu32(x, y), x);
    let mut len = 0;
    while len < CHUNK {
        for [s0, s1, s2, s3] in &mut halves {
            // xoshiro256++ as above. AVX2 cannot rotate, so 41 = 64 − 23 and 19 = 64 − 45.
            let sum = _mm256_add_epi64(*s0, *s3);
            let rotated =
                _mm256_or_si256(_mm256_slli_epi64::<23>(sum), _mm256_srli_epi64::<41>(sum));
            let draws = _mm256_add_epi64(rotated, *s0);
            let shifted = _mm256_slli_epi64::<17>(*s1);
            *s2 = _mm256_xor_si256(*s2, *s0);
            *s3 = _mm256_xor_si256(*s3, *s1);
            *s1 = _mm256_xor_si256(*s1, *s2);
            *s0 = _mm256_xor_si256(*s0, *s3);
            *s2 = _mm256_xor_si256(*s2, shifted);
            *s3 = _mm256_or_si256(_mm256_slli_epi64::<45>(*s3), _mm256_srli_epi64::<19>(*s3));

            let first = _mm256_mul_epu32(draws, first_range);
            let second = _mm256_mul_epu32(_mm256_srli_epi64::<32>(draws), second_range);
            let nodes = _mm256_blend_epi32::<ODD>(_mm256_srli_epi64::<32>(first), second);
            let remainders = _mm256_blend_epi32::<ODD>(first, _mm256_slli_epi64::<32>(second));
            let pairs = _mm256_add_epi32(nodes, _mm256_and_si256(at_least(second, first), odd_one));

            let both =
                _mm256_cmpeq_epi64(at_least(remainders, rejected_below), _mm256_set1_epi64x(-1));
            // Four lanes give four bits. The modulus only spares the table's bounds check.
            let accepted = _mm256_movemask_pd(_mm256_castsi256_pd(both)) as usize % 16;
            let kept: [Pair; 4] =
                cast(_mm256_permutevar8x32_epi32(pairs, cast(COMPRESS[accepted])));
            out[len..len + 4].copy_from_slice(&kept);
            len += accepted.count_ones() as usize;
        }
    }
}
