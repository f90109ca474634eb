use super::gzip;
use crate::Applet;
use text::options::Declaration;

pub static APPLET: Applet =
    Applet { declaration: Declaration { name: "zcat", ..gzip::APPLET.declaration }, ..gzip::APPLET };
