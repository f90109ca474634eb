//! `chown` under another name, which makes it read its first operand as a group.

use super::chown;
use crate::Applet;
use text::options::Declaration;

pub static APPLET: Applet =
    Applet { declaration: Declaration { name: "chgrp", ..chown::APPLET.declaration }, ..chown::APPLET };
