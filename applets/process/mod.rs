//! Tools for processes and their surroundings.

mod date;
mod printenv;

crate::group! { date printenv }
