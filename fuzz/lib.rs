//! What the fuzz targets share.

use rustix::fd::IntoRawFd;
use syntax::{Host, Name};
use sys::program::Multicall;
use sys::{Fd, File, Whence};
use text::{Arg, Charset};

/// Declares the target. Its function gets an input without the last byte, and that byte as [`Choices`].
#[macro_export]
macro_rules! target {
    ($check:ident) => {
        libfuzzer_sys::fuzz_target!(init: $crate::measure_stack(), |input: &[u8]| {
            if let Some((&last, input)) = input.split_last() {
                $check(input, $crate::Choices(last));
            }
        });
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], len: usize, most: usize, seed: u32| {
            $crate::mutate(data, len, most, seed)
        });
    };
}

/// Now and then repeats two pieces of the input equally often. Single mutations seldom build the deep nesting that
/// shows an unguarded recursion, or one that takes exponential time.
pub fn mutate(data: &mut [u8], len: usize, most: usize, seed: u32) -> usize {
    let [chance, times, lens, _] = seed.to_le_bytes().map(usize::from);
    if chance > 1 || len < 2 {
        return libfuzzer_sys::fuzzer_mutate(data, len, most);
    }
    let mut input = data[..len].to_vec();
    let closer = (seed >> 12) as usize % len;
    let opener = (seed >> 22) as usize % (closer + 1);
    for (start, piece_len) in [(closer, lens % 4), (opener, 1 + lens / 4 % 8)] {
        let pieces = input[start..input.len().min(start + piece_len)].repeat(if times < 192 { 40 } else { 2000 });
        input.splice(start..start, pieces.into_iter().take(most.saturating_sub(len) / 2));
    }
    input.truncate(most);
    data[..input.len()].copy_from_slice(&input);
    input.len()
}

/// Arms the parsers' guards against deep recursion, as the start of the real program does.
pub fn measure_stack() {
    /// What libFuzzer and the environment have taken already.
    const USED: u64 = 64 << 10;
    let marker = 0u8;
    text::stack::set_top((&raw const marker).addr());
    text::stack::set_size(sys::process::limit(sys::process::Resource::Stack).0 - USED);
}

/// A supply of options.
pub struct Choices(pub u8);

impl Choices {
    pub fn among<T: Copy>(&mut self, options: &[T]) -> T {
        let chosen = options[usize::from(self.0) % options.len()];
        self.0 /= options.len() as u8;
        chosen
    }

    pub fn flag(&mut self) -> bool {
        self.among(&[false, true])
    }

    pub fn charset(&mut self) -> Charset {
        self.among(&[Charset::Utf8, Charset::Bytes])
    }
}

/// The first line, and the rest.
pub fn first_line(input: &[u8]) -> (&[u8], &[u8]) {
    text::bytes::split_once(input, b'\n').unwrap_or((input, b""))
}

/// Whether a number in `format` may be a width that really asks for megabytes.
pub fn has_large_number(format: &[u8]) -> bool {
    format.windows(5).any(|digits| digits.iter().all(u8::is_ascii_digit))
}

/// A script that is all that the shell's parser gets to read.
pub struct Script<'a>(pub &'a [u8]);

impl Host for Script<'_> {
    fn read_line(&mut self, line: &mut Vec<u8>, _: syntax::Line) -> bool {
        let Some(next) = self.0.split_inclusive(|&byte| byte == b'\n').next() else { return false };
        line.extend(next.iter().filter(|&&byte| byte != 0));
        self.0 = &self.0[next.len()..];
        true
    }

    fn intern(&mut self, name: &[u8]) -> Name {
        Name(name.len() as u32)
    }

    /// Aliases that chain, recur, hold several lines, and open what they do not close.
    fn alias(&self, name: &[u8]) -> Option<&[u8]> {
        Some(match name {
            b"a" => b"b ",
            b"b" => b"a; c",
            b"c" => b"cat <<E\n$(d)\nE\n",
            b"d" => b"echo $(( \"",
            b"e" => b"",
            b"f" => b"{ # \\",
            _ => return None,
        })
    }

    fn translate(&mut self, text: &[u8]) -> Option<Vec<u8>> {
        text.strip_prefix(b"t").map(<[u8]>::to_vec)
    }

    fn warn(&mut self, _: u32, _: &[u8]) {}
}

/// Runs the applet that `command` starts with, with `input` as its standard input.
pub fn run_applet(command: &'static str, charset: Charset, input: &[u8]) {
    static ALONE: Multicall =
        Multicall { provides: |_| false, is_self_contained: |_| false, applet: |_| None, run: |_, _| unreachable!() };
    assert!(std::hint::black_box(applets::ONLY_PARSES), "build the targets with cargo fuzz");
    let memory = rustix::fs::memfd_create(c"input", rustix::fs::MemfdFlags::empty()).unwrap();
    let file = File::adopt(Fd(memory.into_raw_fd()));
    file.write_all(input).unwrap();
    file.seek(Whence::Start, 0).unwrap();
    file.move_to(Fd::STDIN).unwrap();
    let args: Vec<Arg> = command.split(' ').map(str::as_bytes).collect();
    let locale: Arg = if charset == Charset::Utf8 { b"LC_ALL=C.UTF-8" } else { b"LC_ALL=C" };
    applets::find(args[0]).unwrap().run(&args[1..], vec![locale, b"TZ=UTC"], &ALONE);
}
