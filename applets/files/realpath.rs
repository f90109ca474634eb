use super::canonical::{Existing, canonical, is_within, relative};
use crate::prelude::*;

applet! {
    /// Print absolute names without symbolic links.
    realpath "FILE...", like Coreutils {
        existing: Existing = "e", "canonicalize-existing", "all components must exist" => Existing::All;
        existing = "m", "canonicalize-missing", "no component need exist" => Existing::None;
        links: Links = "L", "logical", "resolve .. before links" => Links::Logical;
        links = "P", "physical", "resolve links as they are met (the default)" => Links::Physical;
        links = "s", "strip|no-symlinks", "resolve no links" => Links::Kept;
        quiet: bool = "q", "quiet", "print no errors";
        relative_to: Option<&'a [u8]> = "", "relative-to=DIR", "print names relative to DIR";
        relative_base: Option<&'a [u8]> = "", "relative-base=DIR", "print relative names only below DIR";
        zero: bool = "z", "zero", "end each result with NUL, not newline";
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Links {
    Logical,
    #[default]
    Physical,
    Kept,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    cx.expect_operands(1, usize::MAX)?;
    let start = resolve_directory(opts.relative_to.or(opts.relative_base), opts)?;
    let base = resolve_directory(opts.relative_base, opts)?.unwrap_or(b"/".to_vec());
    cx.for_each_operand(&mut |name, cx| {
        let path = match (resolve(name, opts), &start) {
            (Ok(path), Some(start)) if is_within(start, &base) && is_within(&path, &base) => relative(&path, start),
            (Err(_), _) if opts.quiet => {
                cx.failed = true;
                return Ok(());
            }
            (path, _) => path?,
        };
        cx.out.line(&path, if opts.zero { 0 } else { b'\n' })
    })
}

fn resolve(name: &[u8], opts: &Options) -> Result<Vec<u8>> {
    let path = canonical(name, opts.existing, opts.links == Links::Physical).about(name)?;
    if opts.links == Links::Logical { canonical(&path, opts.existing, true).about(name) } else { Ok(path) }
}

fn resolve_directory(name: Option<Arg>, opts: &Options) -> Result<Option<Vec<u8>>> {
    let Some(name) = name else { return Ok(None) };
    let path = resolve(name, opts)?;
    if opts.existing == Existing::All && !sys::fs::status(&path).about(name)?.is_directory() {
        return Err(Errno::ENOTDIR).about(name);
    }
    Ok(Some(path))
}
