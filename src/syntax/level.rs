//! Compatibility levels, and the rules that differ between them.

/// The version of bash to follow, such as 44 for 4.4.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Level(u8);

impl Default for Level {
    fn default() -> Level {
        Level(52)
    }
}

impl Level {
    pub fn new(number: u8) -> Option<Level> {
        (31..=Level::default().0).contains(&number).then_some(Level(number))
    }

    pub fn number(self) -> u8 {
        self.0
    }

    /// After `=~`, what is quoted stands for itself.
    pub fn quotes_regexes(self) -> bool {
        self.0 > 31
    }

    /// In POSIX mode, `time` is no keyword before an option, and `'` is ordinary in a double-quoted `${...}`.
    pub fn has_strict_posix_grammar(self) -> bool {
        self.0 > 41
    }

    /// Quotes are removed from the replacement in a double-quoted `${name/pattern/replacement}`.
    pub fn unquotes_replacements(self) -> bool {
        self.0 > 42
    }

    /// In POSIX mode, a failed expansion ends a script.
    pub fn has_fatal_expansion_errors(self) -> bool {
        self.0 > 43
    }

    /// `break` and `continue` in a function reach the caller's loops.
    #[inline(always)]
    pub fn keeps_loops_in_functions(self) -> bool {
        self.0 <= 43
    }

    /// `break` and `continue` in parentheses see the loops around them.
    pub fn keeps_loops_in_subshells(self) -> bool {
        self.0 <= 44
    }

    /// `RANDOM` mixes in the upper half of its state.
    pub fn folds_random(self) -> bool {
        self.0 > 50
    }

    /// `hash -l` says so if the table is empty.
    pub fn reports_empty_hash_table(self) -> bool {
        self.0 <= 50
    }

    /// To `unset` and `test -v`, `name[@]` is the whole variable, not its elements or the key `@`.
    pub fn takes_at_for_whole_array(self) -> bool {
        self.0 <= 51
    }
}
