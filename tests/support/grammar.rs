//! Random text from a small grammar.

use super::random::Random;

/// Rules by name. In an alternative, `«name»` stands for that rule. The first alternative of each rule ends the
/// recursion soonest, and is the one taken once the depth is used up.
pub struct Grammar(pub &'static [(&'static str, &'static [&'static str])]);

impl Grammar {
    pub fn generate(&self, rule: &str, depth: usize, random: &mut Random) -> String {
        let (_, alternatives) =
            self.0.iter().find(|(name, _)| *name == rule).unwrap_or_else(|| panic!("no rule {rule}"));
        let chosen = alternatives[if depth == 0 { 0 } else { random.below(alternatives.len()) }];
        let expand = |(index, piece): (usize, &str)| match index % 2 {
            0 => piece.to_string(),
            _ => self.generate(piece, depth.saturating_sub(1), random),
        };
        chosen.split(['«', '»']).enumerate().map(expand).collect()
    }
}
