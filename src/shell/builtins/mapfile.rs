//! `mapfile`

use super::Args;
use super::read::input_descriptor;
use crate::prelude::*;
use text::quote::Single;

builtin! {
    /// Read lines into an indexed array, by default MAPFILE.
    MAPFILE "mapfile" | "readarray", "[ARRAY]" Builtin Options {
        callback: Option<&'a [u8]> = "C", "=COMMAND", "run COMMAND with the index and the line, every so many lines";
        quantum: Option<&'a [u8]> = "c", "=COUNT", "how many; the default is 5000";
        delimiter: Option<&'a [u8]> = "d", "=CHARACTER", "lines end at CHARACTER; empty means NUL";
        most: Option<&'a [u8]> = "n", "=COUNT", "read at most COUNT lines; 0 means all";
        origin: Option<&'a [u8]> = "O", "=INDEX", "start at INDEX, and keep the other elements";
        skip: Option<&'a [u8]> = "s", "=COUNT", "start after COUNT lines";
        trim: bool = "t", "", "drop each line's delimiter";
        descriptor: Option<&'a [u8]> = "u", "=FD", "read from descriptor FD";
    } => mapfile;
}

fn number(shell: &mut Shell, option: Option<&[u8]>, least: i64, what: &str) -> Result<Option<i64>> {
    let Some(text) = option else { return Ok(None) };
    let number = text::number::parse_signed(text).filter(|number| (least..=u32::MAX.into()).contains(number));
    if number.is_some() { Ok(number) } else { fail!(shell, "{}: invalid {}", text, what) }
}

fn mapfile(shell: &mut Shell, opts: &Options, operands: Args) -> Result<Status> {
    let fd = input_descriptor(shell, opts.descriptor)?;
    let most = number(shell, opts.most, 0, "line count")?.filter(|&most| most > 0);
    let skip = number(shell, opts.skip, 0, "line count")?.unwrap_or(0);
    let origin = number(shell, opts.origin, 0, "array origin")?;
    let quantum = number(shell, opts.quantum, 1, "callback quantum")?.unwrap_or(5000);
    let delimiter = opts.delimiter.map_or(b'\n', |text| text.first().copied().unwrap_or(0));
    let name = operands.first().copied().unwrap_or(b"MAPFILE");
    if name.is_empty() {
        return misuse!(shell, "empty array variable name");
    } else if !syntax::is_name(name) {
        return shell.not_an_identifier(name);
    }
    let name = shell.names.intern(name);
    let name = shell.resolve_whole(name)?;
    if origin.is_none() || shell.is_associative(name) {
        shell.set_list(name, Fields::default())?;
    }
    // Reading ahead is harmless when all of the input is going to be read.
    let stop = Some(delimiter).filter(|_| most.is_some() || opts.callback.is_some());
    let (mut buffer, mut used, mut searched) = (Vec::new(), 0, 0);
    for count in (-skip..).take_while(|&count| most.is_none_or(|most| count < most)) {
        let end = loop {
            if let Some(at) = text::bytes::find_byte(&buffer[searched..], delimiter) {
                break searched + at + 1;
            }
            buffer.drain(..std::mem::take(&mut used));
            searched = buffer.len();
            match shell.descriptors.read_until(fd, stop, usize::MAX, &shell.traps, &mut buffer) {
                Err(Errno::EINTR) => shell.check_signals()?,
                Ok(0) | Err(_) if buffer.is_empty() => return Ok(0),
                Ok(0) | Err(_) => break buffer.len(),
                Ok(_) => {}
            }
        };
        let line = &buffer[used..end];
        let line = line.strip_suffix(&[delimiter]).filter(|_| opts.trim).unwrap_or(line);
        let (line, index) =
            (&line[..text::bytes::find_byte(line, 0).unwrap_or(line.len())], origin.unwrap_or(0) + count);
        used = end;
        searched = end;
        if count >= 0 {
            if let Some(callback) = opts.callback.filter(|_| (count + 1) % quantum == 0) {
                shell.run_text(&text!("{} {} {}", callback, index, Single(line)), "")?;
            }
            shell.assign(&Place { name, key: Key::Index(index) }, line, false)?;
        }
    }
    Ok(0)
}
