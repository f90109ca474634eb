use super::gzip;
use crate::Applet;
use text::options::Declaration;

pub static APPLET: Applet =
    Applet { declaration: Declaration { name: "gunzip", ..gzip::APPLET.declaration }, ..gzip::APPLET };
