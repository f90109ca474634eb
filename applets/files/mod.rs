//! Tools for files and directories.

mod dirname;

crate::group! { dirname }
