use crate::prelude::*;
use sys::fs::{self, OFlags};
use text::bytes::rfind_byte;

applet! {
    /// Make a file with a new name, and print that. Random characters replace the last Xs of TEMPLATE.
    mktemp "[TEMPLATE]", like Mktemp {
        directory: bool = "d", "directory", "make a directory";
        dry_run: bool = "u", "dry-run", "only print a name";
        quiet: bool = "q", "quiet", "say nothing if it cannot be made";
        suffix: Option<&'a [u8]> = "", "suffix=TEXT", "add TEXT to the name";
        parent: Option<&'a [u8]> = "p", "=DIR", "make it in DIR";
        tmpdir: Option<&'a [u8]> = "", "tmpdir[=DIR]", "make it in DIR, or $TMPDIR, or /tmp";
        plain_name: bool = "t", "", "make it in $TMPDIR, or the DIR of -p, or /tmp";
    }
}

const ALPHABET: &[u8; 62] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
/// As many as there are names for three Xs.
const ATTEMPTS: u32 = 62 * 62 * 62;

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if cx.operands.len() > 1 {
        return Err(cx.misuse(fail!("too many templates")));
    }
    let template = cx.operands.first().copied().unwrap_or(b"tmp.XXXXXXXXXX");
    let (stem, suffix) = match (opts.suffix, rfind_byte(template, b'X')) {
        (Some(suffix), _) if template.ends_with(b"X") => (template, suffix),
        (Some(_), _) => return Err(fail!("with --suffix, template '{}' must end in X", template)),
        (None, last) => template.split_at(last.map_or(template.len(), |last| last + 1)),
    };
    let count = stem.iter().rev().take_while(|&&byte| byte == b'X').count();
    if suffix.contains(&b'/') {
        return Err(fail!("invalid suffix '{}', contains directory separator", suffix));
    } else if count < 3 {
        return Err(fail!("too few X's in template '{}'", template));
    }
    let pattern = text::path::join(parent(template, opts, cx)?, &text!("{}{}", stem, suffix));
    let (mut path, end) = (pattern.clone(), pattern.len() - suffix.len());
    let mut result = Err(Errno::EEXIST);
    for _ in 0..ATTEMPTS {
        path[end - count..end].fill_with(|| ALPHABET[(sys::process::random() % 62) as usize]);
        result = create(&path, opts);
        if result != Err(Errno::EEXIST) {
            break;
        }
    }
    match result {
        Ok(()) => {}
        Err(_) if opts.quiet => return Ok(1),
        Err(errno) => {
            let kind = if opts.directory { "directory" } else { "file" };
            return Err(fail!("failed to create {} via template '{}': {}", kind, pattern, errno));
        }
    }
    let printed = cx.out.line(&path, b'\n').and_then(|()| cx.out.flush());
    if printed.is_err() && !opts.dry_run {
        // Nobody has learnt the name, so nobody else would remove it.
        let _ = fs::remove_at(Fd::CWD, &path, opts.directory);
    }
    printed.map(|()| 0)
}

fn parent(template: &[u8], opts: &Options, cx: &Context) -> Result<Arg> {
    let option = opts.parent.or(opts.tmpdir);
    let [given, variable] = [option, cx.variable("TMPDIR")].map(|path| path.filter(|path| !path.is_empty()));
    match template {
        _ if opts.plain_name && template.contains(&b'/') => {
            Err(fail!("invalid template, '{}', contains directory separator", template))
        }
        _ if opts.plain_name => Ok(variable.or(given).unwrap_or(b"/tmp")),
        _ if option.is_none() && !cx.operands.is_empty() => Ok(b""),
        [b'/', ..] => Err(fail!("invalid template, '{}'; with --tmpdir, it may not be absolute", template)),
        _ => Ok(given.or(variable).unwrap_or(b"/tmp")),
    }
}

fn create(path: &[u8], opts: &Options) -> sys::Result<()> {
    if opts.dry_run {
        match fs::link_status(path) {
            Err(Errno::ENOENT) => Ok(()),
            found => found.and(Err(Errno::EEXIST)),
        }
    } else if opts.directory {
        fs::make_directory_at(Fd::CWD, path, 0o700)
    } else {
        fs::open_at(Fd::CWD, path, OFlags::RDWR | OFlags::CREATE | OFlags::EXCL, 0o600).map(drop)
    }
}
