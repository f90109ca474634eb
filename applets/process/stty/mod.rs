mod modes;
mod show;

use crate::prelude::*;
use sys::fs::OFlags;
use sys::line::Settings;

applet! {
    /// Print or change the settings of the terminal on standard input.
    /// A setting is a flag such as echo or -echo, a key such as erase ^H, a speed, rows N, cols N, size, speed,
    /// a combination such as raw or sane, or the output of -g.
    stty "[SETTING]..." Everywhere, like Coreutils, prepare take_settings {
        all: bool = "a", "all", "print every setting";
        save: bool = "g", "save", "print them in a form that stty reads";
        file: Option<&'a [u8]> = "F", "file=DEVICE", "use DEVICE";
        settings: Vec<Arg>;
    }
}

/// What the arguments ask for. They are all checked before any takes effect.
struct Request {
    settings: Settings,
    size: (Option<u16>, Option<u16>),
    drain: bool,
    /// `size` and `speed`
    questions: Vec<Arg>,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let words = &opts.settings;
    if u8::from(opts.all) + u8::from(opts.save) + u8::from(!words.is_empty()) > 1 {
        return Err(fail!("-a, -g and settings exclude each other"));
    }
    let name = opts.file.unwrap_or(b"'standard input'");
    let open = |path| sys::fs::open_at(Fd::CWD, path, OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY, 0);
    let terminal = opts.file.map_or(Ok(Fd::STDIN), |path| open(path).map(File::keep)).about(name)?;
    let present = terminal.line_settings();
    let mut request =
        Request { settings: present.unwrap_or_default(), size: (None, None), drain: true, questions: Vec::new() };
    request.read(words).map_err(|error| cx.misuse(error))?;
    let present = present.about(name)?;
    if opts.save {
        show::saved(&present, cx.out.buffer());
    } else if words.is_empty() {
        show::readable(&present, terminal, opts.all, cx);
    }
    if request.size != (None, None) {
        terminal.set_window_size(request.size.0, request.size.1).about(name)?;
    }
    for question in request.questions {
        if question == b"size" {
            let (rows, columns) = terminal.window_size().about(name)?;
            print!(cx.out, "{} {}\n", rows, columns)?;
        } else {
            cx.out.line(modes::speed(&request.settings), b'\n')?;
        }
    }
    if request.settings != present {
        terminal.set_line_settings(&request.settings, request.drain).about(name)?;
        if terminal.line_settings() != Ok(request.settings) {
            return Err(fail!("{}: unable to perform all requested operations", name));
        }
    }
    Ok(0)
}

/// Leaves only the options among the arguments, since a setting may start with a dash too.
fn take_settings(opts: &mut Options, cx: &mut Context) -> Result {
    let mut is_value = false;
    cx.operands.retain(|&arg| {
        let after_flags =
            arg.strip_prefix(b"-").map(|letters| text::bytes::span(letters, |byte| b"ag".contains(&byte)));
        let is_option = is_value || matches!(after_flags, Some(([_, ..], []) | (_, [b'F' | b'-', ..])));
        is_value = !is_value && (matches!(after_flags, Some((_, b"F"))) || arg.len() > 2 && b"--file".starts_with(arg));
        if !is_option {
            opts.settings.push(arg);
        }
        is_option
    });
    Ok(())
}

impl Request {
    fn read(&mut self, mut words: &[Arg]) -> Result {
        let (flags, characters) = (modes::flags(), modes::characters());
        while let Some(&word) = words.split_off_first() {
            let mut value = || words.split_off_first().copied().ok_or_else(|| fail!("missing argument to '{}'", word));
            let settings = &mut self.settings;
            match word {
                b"size" | b"speed" => self.questions.push(word),
                b"drain" | b"-drain" => self.drain = word == b"drain",
                b"rows" => self.size.0 = Some(integer(value()?, u16::MAX)?),
                b"cols" | b"columns" => self.size.1 = Some(integer(value()?, u16::MAX)?),
                b"line" => settings.discipline = integer(value()?, 255)? as u8,
                b"ispeed" | b"ospeed" => {
                    modes::set_speed(value()?, settings).ok_or_else(|| fail!("invalid {}", word))?
                }
                b"sane" => {
                    flags.iter().for_each(|flag| flag.set(flag.sane.unwrap_or(flag.get(settings)), settings));
                    characters.iter().for_each(|character| settings.characters[character.index] = character.sane);
                }
                _ => {
                    if let Some(character) = characters.iter().find(|character| character.name == word) {
                        settings.characters[character.index] = key(value()?, character.is_number())?;
                    } else if let Some(expansion) = modes::expansion(word) {
                        self.read(&expansion)?;
                    } else {
                        set_flag(word, &flags, settings)
                            .or_else(|| modes::set_speed(word, settings))
                            .or_else(|| restore(word, settings))
                            .ok_or_else(|| fail!("invalid argument '{}'", word))?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn set_flag(word: &[u8], flags: &[modes::Flag], settings: &mut Settings) -> Option<()> {
    let value_of = |flag: &modes::Flag| (0..=flag.highest()).find(|&value| flag.spell(value) == word);
    flags.iter().find_map(|flag| value_of(flag).map(|value| flag.set(value, settings)))
}

fn integer(text: &[u8], highest: u16) -> Result<u16> {
    let number = text::printf::read_unsigned(text);
    let is_valid = !text.is_empty() && number.rest.is_empty() && number.value <= highest.into();
    if is_valid { Ok(number.value as u16) } else { Err(fail!("invalid integer argument: '{}'", text)) }
}

fn key(text: &[u8], is_number: bool) -> Result<u8> {
    Ok(match text {
        _ if is_number => integer(text, 255)? as u8,
        b"" | b"^-" | b"undef" => 0,
        b"^?" => 0x7F,
        [b'^', letter, ..] => letter & !0x60,
        [byte] => *byte,
        _ => integer(text, 255)? as u8,
    })
}

/// Reads the output of `-g`.
fn restore(saved: &[u8], settings: &mut Settings) -> Option<()> {
    let mut numbers = text::bytes::split(saved, b':').map(|number| text::number::parse_in_base(number, 16));
    for flags in &mut settings.flags {
        *flags = numbers.next()??.try_into().ok()?;
    }
    for character in &mut settings.characters {
        *character = numbers.next()??.try_into().ok()?;
    }
    (numbers.flatten().count() + settings.characters.len() == show::SAVED_CHARACTERS).then_some(())
}
