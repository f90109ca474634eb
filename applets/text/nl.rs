use super::lines::next_line;
use crate::given;
use crate::prelude::*;
use text::printf::Spec;
use text::regex::{Flags, Regex};

applet! {
    /// Number lines.
    /// A STYLE is a for all lines, t for those with text, n for none, or pREGEX for those that match.
    nl "[FILE]...", like Coreutils {
        body: Option<&'a [u8]> = "b", "body-numbering=STYLE", "which lines of the body to number";
        header: Option<&'a [u8]> = "h", "header-numbering=STYLE", "which lines of a header to number";
        footer: Option<&'a [u8]> = "f", "footer-numbering=STYLE", "which lines of a footer to number";
        delimiter: Option<&'a [u8]> = "d", "section-delimiter=CC", "mark sections with CC, not \\:";
        increment: Option<i64> = "i", "line-increment=N", "count in steps of N";
        join: Option<u64> = "l", "join-blank-lines=N", "count N empty lines as one";
        format: Option<&'a [u8]> = "n", "number-format=FORMAT", "ln, rn or rz: left, right, or with zeros";
        no_renumber: bool = "p", "no-renumber", "count on through sections";
        separator: Option<&'a [u8]> = "s", "number-separator=TEXT", "put TEXT after the number, not a tab";
        start: Option<i64> = "v", "starting-line-number=N", "start at N";
        width: Option<i32> = "w", "number-width=N", "give the number N columns, not 6";
    }
}

enum Style {
    All,
    WithText,
    Nothing,
    Matching(Box<Regex>),
}

fn style(text: &[u8], charset: Charset) -> Result<Style> {
    Ok(match text {
        [b'a', ..] => Style::All,
        [b't', ..] => Style::WithText,
        [b'n', ..] => Style::Nothing,
        [b'p', pattern @ ..] => Style::Matching(given::regex(&[pattern], Flags { charset, ..Flags::default() })?),
        _ => return Err(fail!("invalid numbering style: '{}'", text)),
    })
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let style_of = |given: Option<Arg>, usual: Arg| style(given.unwrap_or(usual), cx.charset);
    let (footer, body, header) =
        (style_of(opts.footer, b"n")?, style_of(opts.body, b"t")?, style_of(opts.header, b"n")?);
    let (format, width) = (opts.format.unwrap_or(b"rn"), opts.width.unwrap_or(6));
    if !matches!(format, b"ln" | b"rn" | b"rz") {
        return Err(fail!("invalid line numbering format: '{}'", format));
    } else if width < 1 {
        return Err(fail!("invalid line number field width: '{}'", width));
    }
    let spec = Spec { left: format == b"ln", zero: format == b"rz", width: width as usize, ..Spec::default() };
    let mark = opts.delimiter.unwrap_or(b"\\");
    let mark = text!("{}{}", mark, if mark.len() == 1 { ":" } else { "" });
    let (separator, start) = (opts.separator.unwrap_or(b"\t"), opts.start.or(Some(1)));
    let (mut section, mut number, mut blanks) = (&body, start, 0);
    cx.for_each_input(&mut |input, cx| {
        while let Some(line) = next_line(&mut input.reader, b'\n', &mut cx.out)? {
            if !line.is_empty() && line.len() <= 3 * mark.len() && line.chunks(mark.len()).all(|each| each == mark) {
                section = match line.len() / mark.len() {
                    1 => &footer,
                    2 => &body,
                    _ => &header,
                };
                if !opts.no_renumber {
                    number = start;
                }
                cx.out.write(b"\n")?;
                continue;
            }
            blanks = if line.is_empty() { blanks + 1 } else { 0 };
            let is_numbered = match section {
                Style::All => blanks % opts.join.unwrap_or(1).max(1) == 0,
                Style::WithText => !line.is_empty(),
                Style::Nothing => false,
                Style::Matching(regex) => regex.is_match(line) || given::check_regex(regex).map(|()| false)?,
            };
            let out = cx.out.buffer();
            if is_numbered {
                let value = number.ok_or_else(|| fail!("line number overflow"))?;
                spec.signed(value, out);
                out.extend_from_slice(separator);
                number = value.checked_add(opts.increment.unwrap_or(1));
            } else {
                out.resize(out.len() + spec.width + separator.len(), b' ');
            }
            cx.out.line(line, b'\n')?;
        }
        Ok(())
    })
}
