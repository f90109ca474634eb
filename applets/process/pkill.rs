use super::pgrep;
use crate::Applet;
use text::options::Declaration;

pub static APPLET: Applet =
    Applet { declaration: Declaration { name: "pkill", ..pgrep::APPLET.declaration }, ..pgrep::APPLET };
