//! Filters and other tools for text.

mod checksum;
mod digest;
mod digest_constants;
mod dump;
mod ends;
mod lines;
mod wide;

mod base64;
mod cksum;
mod cmp;
mod comm;
mod cut;
mod diff;
mod egrep;
mod expr;
mod fgrep;
mod fold;
mod grep;
mod head;
mod hexdump;
mod nl;
mod od;
mod paste;
mod rev;
mod sed;
mod seq;
mod sort;
mod split;
mod tac;
mod tail;
mod tee;
mod tr;
mod uniq;
mod wc;
mod xargs;
mod xxd;
mod yes;

use checksum::{self as md5sum, sha1sum, sha256sum, sha512sum};

use crate::temporary;

crate::group! {
    base64 cksum cmp comm cut diff egrep expr fgrep fold grep head hexdump md5sum nl od paste rev sed seq sha1sum
    sha256sum sha512sum sort split tac tail tee tr uniq wc xargs xxd yes
}
