//! Filters and other tools for text.

mod digest;
mod digest_constants;
mod dump;
mod ends;
mod lines;
mod wide;

pub mod base64;
pub mod cksum;
pub mod cmp;
pub mod comm;
pub mod cut;
pub mod diff;
pub mod egrep;
pub mod expr;
pub mod fgrep;
pub mod fold;
pub mod grep;
pub mod head;
pub mod hexdump;
pub mod md5sum;
pub mod nl;
pub mod od;
pub mod paste;
pub mod rev;
pub mod sed;
pub mod seq;
pub mod sha1sum;
pub mod sha256sum;
pub mod sha512sum;
pub mod sort;
pub mod split;
pub mod tac;
pub mod tail;
pub mod tee;
pub mod tr;
pub mod uniq;
pub mod wc;
pub mod xargs;
pub mod xxd;
pub mod yes;

use crate::temporary;
