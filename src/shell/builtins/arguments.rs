//! Reading a builtin's options and operands.

use super::{Args, help, table};
use crate::prelude::*;
use text::options::{Declaration, Fields, Order, Stop};

impl Shell {
    /// Returns the operands.
    #[inline]
    pub(super) fn parse_options<'a, 'list>(
        &mut self,
        declaration: &Declaration,
        args: &'list [&'a [u8]],
        fields: &mut dyn Fields<'a>,
    ) -> Result<&'list [&'a [u8]]> {
        match args.first() {
            Some([b'-' | b'+', ..]) => {
                declaration.parse(args, fields, &mut |_| {}).map_err(|stop| self.refuse_options(stop))
            }
            _ => Ok(args),
        }
    }

    /// The operands of a builtin that has no options.
    pub(super) fn operands<'list, 'a>(&mut self, args: &'list [&'a [u8]]) -> Result<&'list [&'a [u8]]> {
        const NONE: Declaration =
            Declaration { name: "", letters: "", long_names: "", help: b"", order: Order::Builtin };
        self.parse_options(&NONE, args, &mut ())
    }

    /// The same, where an operand may look like an option, as a negative number does.
    pub(super) fn loose_operands<'list, 'a>(&mut self, args: &'list [&'a [u8]]) -> Result<&'list [&'a [u8]]> {
        match args {
            [b"--", rest @ ..] => Ok(rest),
            [b"--help", ..] => Err(self.refuse_options(Stop::Help)),
            _ => Ok(args),
        }
    }

    #[cold]
    fn refuse_options(&mut self, stop: Stop) -> Unwind {
        match (stop, table::find(self.context.builtin().as_bytes())) {
            (Stop::Invalid(message), _) => {
                self.complain(message);
                return self.usage();
            }
            (_, Some(builtin)) => help::describe(&builtin.declaration, &mut self.out),
            _ => {}
        }
        Unwind::Misused
    }

    /// Shows how the running builtin is called.
    pub(super) fn usage(&mut self) -> Unwind {
        if self.context.is_standalone() {
            self.write_error(&text!("Try '{} --help' for more information.\n", self.context.builtin()));
        } else if let Some(builtin) = table::find(self.context.builtin().as_bytes()) {
            let declaration = &builtin.declaration;
            self.write_error(&text!("{}: usage: {}\n", declaration.name, help::synopsis(declaration)));
        }
        Unwind::Misused
    }

    pub(super) fn invalid_option<T>(&mut self, option: &[u8]) -> Result<T> {
        complain!(self, "{}: invalid option", option);
        Err(self.usage())
    }

    /// Calls `action` on each operand, going on after a failure.
    pub(super) fn for_each(
        &mut self,
        operands: Args,
        action: &mut dyn FnMut(&mut Shell, &[u8]) -> Result,
    ) -> Result<Status> {
        let mut status = 0;
        for operand in operands {
            status |= Status::from(!crate::error::succeeded(action(self, operand))?);
        }
        Ok(status)
    }
}
