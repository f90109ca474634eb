//! Canonical Huffman codes.

use std::prelude::v1::*;

/// Sets the length of each symbol's code, none above `limit`. At least two symbols get one, as decoders expect.
pub fn choose_lengths(counts: &[u32], limit: u8, lengths: &mut [u8]) {
    let mut used: Vec<usize> = (0..counts.len()).filter(|&symbol| counts[symbol] > 0).collect();
    while used.len() < 2 {
        used.push(usize::from(used.contains(&0)));
    }
    text::bytes::sort_by(&mut used, |&a, &b| counts[a] < counts[b]);
    // Evening out the counts makes the tree shallower.
    for shift in 0.. {
        let depths = depths(used.iter().map(|&symbol| (counts[symbol] >> shift).max(1)).collect());
        for (&symbol, depth) in used.iter().zip(depths) {
            lengths[symbol] = depth as u8;
        }
        if lengths.iter().all(|&length| length <= limit) {
            break;
        }
    }
}

/// The depth of each leaf, for weights in rising order. Joined nodes arise in rising order too, so the two lightest
/// are always at the front of the two lists.
fn depths(mut weights: Vec<u32>) -> Vec<usize> {
    let leaves = weights.len();
    let mut parents = vec![0; 2 * leaves - 1];
    let (mut leaf, mut joined) = (0, leaves);
    for node in leaves..parents.len() {
        let mut weight = 0;
        for _ in 0..2 {
            let takes_leaf = leaf < leaves && (joined == node || weights[leaf] <= weights[joined]);
            let next = if takes_leaf { &mut leaf } else { &mut joined };
            weight += weights[*next];
            parents[*next] = node;
            *next += 1;
        }
        weights.push(weight);
    }
    // From the root down, each node's parent gives way to its depth.
    for node in (0..parents.len() - 1).rev() {
        parents[node] = parents[parents[node]] + 1;
    }
    parents
}

/// Calls `take` with each used symbol, its length and its code as the stream has it, shortest first. Returns false
/// if the lengths ask for more codes than there are.
pub fn for_each_code(lengths: &[u8], take: &mut dyn FnMut(usize, u32, u16)) -> bool {
    let mut code = 0u32;
    for length in 1..16 {
        for symbol in (0..lengths.len()).filter(|&symbol| u32::from(lengths[symbol]) == length) {
            if code >> length != 0 {
                return false;
            }
            take(symbol, length, (code as u16).reverse_bits() >> (16 - length));
            code += 1;
        }
        code <<= 1;
    }
    true
}
