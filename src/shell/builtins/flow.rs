//! Builtins that steer execution.

use super::Args;
use crate::error::ALL_LOOPS;
use crate::prelude::*;
use text::number::parse_signed;

builtin! {
    /// Do nothing, successfully.
    COLON ":", "", is [Special, Capturable] {} => |_, _| Ok(0);

    /// Do nothing, successfully.
    TRUE "true", "", is [Capturable, Program] {} => |_, _| Ok(0);

    /// Do nothing, unsuccessfully.
    FALSE "false", "", is [Capturable, Program] {} => |_, _| Ok(1);

    /// Leave the innermost loop, or N loops.
    BREAK "break", "[N]", is [Special, Capturable] {} => |shell, args| leave_loops(shell, args, |loops| Unwind::Break { loops });

    /// Go on with the next pass of the innermost loop, or of the Nth from the inside.
    CONTINUE "continue", "[N]", is [Special, Capturable] {} => |shell, args| leave_loops(shell, args, |loops| Unwind::Continue { loops });

    /// Leave a function or a sourced file, with status N or that of the last command.
    RETURN "return", "[N]", is [Special, CapturableInFunction] {} => return_;

    /// End the shell, with status N or that of the last command.
    EXIT "exit", "[N]", is [Special] {} => exit;

    /// End a login shell, with status N or that of the last command.
    LOGOUT "logout", "[N]" {} => |shell, args| match shell.is(Opt::LoginShell) {
        true => exit(shell, args),
        false => fail!(shell, "not login shell: use `exit'"),
    };

    /// Drop the first positional parameter, or the first N.
    SHIFT "shift", "[N]", is [Special, CapturableInFunction] {} => shift;

    /// Print where the running function or sourced file was called from.
    /// With N, print the line, the function and the file of the call N levels further out.
    CALLER "caller", "[N]" {} => caller;
}

/// The one numeric operand, if there is one. Text that is no number yields [`Unwind::Misused`].
#[inline]
fn number(shell: &mut Shell, args: Args) -> Result<Option<i64>> {
    if args.is_empty() { Ok(None) } else { given_number(shell, args) }
}

fn given_number(shell: &mut Shell, args: Args) -> Result<Option<i64>> {
    let [first, rest @ ..] = shell.loose_operands(args)? else { return Ok(None) };
    let Some(number) = parse_signed(first) else { return misuse!(shell, "{}: numeric argument required", first) };
    if !rest.is_empty() {
        complain!(shell, "too many arguments");
        return Err(Unwind::Interrupt(1));
    }
    Ok(Some(number))
}

fn leave_loops(shell: &mut Shell, args: Args, unwind: fn(u8) -> Unwind) -> Result<Status> {
    let depth = shell.context.loop_depth();
    if depth == 0 {
        shell.loose_operands(args)?;
        if !shell.is(Opt::Posix) {
            complain!(shell, "only meaningful in a `for', `while', or `until' loop");
        }
        return Ok(0);
    }
    let count = match number(shell, args) {
        Err(Unwind::Misused) => {
            let status = shell.status.last() | 128;
            return Err(if shell.is(Opt::Interactive) { Unwind::Interrupt(status) } else { Unwind::Exit(status) });
        }
        count => count?.unwrap_or(1),
    };
    let loops = match u8::try_from(count.min(depth.into())) {
        Ok(loops @ 1..) if loops != ALL_LOOPS => loops,
        _ if count >= depth.into() => ALL_LOOPS,
        _ => {
            complain!(shell, "{}: loop count out of range", count);
            shell.status.end_command(1);
            return Err(Unwind::Break { loops: ALL_LOOPS });
        }
    };
    shell.status.end_command(0);
    Err(unwind(loops))
}

fn chosen_status(shell: &mut Shell, args: Args, default: Status) -> Result<Status> {
    match number(shell, args) {
        Err(Unwind::Misused) if args != [b"--help"] => Ok(2),
        number => Ok(number?.map_or(default, |number| number as Status)),
    }
}

fn return_(shell: &mut Shell, args: Args) -> Result<Status> {
    let status = chosen_status(shell, args, shell.traps.status_for_return().unwrap_or(shell.status.last()))?;
    if !shell.can_return() {
        return misuse!(shell, "can only `return' from a function or sourced script");
    }
    Err(Unwind::Return(status))
}

fn exit(shell: &mut Shell, args: Args) -> Result<Status> {
    if shell.is(Opt::Interactive) {
        shell.write_error(if shell.is(Opt::LoginShell) { b"logout\n" } else { b"exit\n" });
        shell.warn_of_jobs()?;
    }
    let status = chosen_status(shell, args, shell.traps.status_for_exit().unwrap_or(shell.status.last()))?;
    shell.run_logout_files();
    // The trap sees the local variables and the redirections that are in force here.
    Err(Unwind::Exit(if shell.unwinds_before_exit() { status } else { shell.run_exit_trap(status) }))
}

fn shift(shell: &mut Shell, args: Args) -> Result<Status> {
    let count = number(shell, args)
        .map_err(|unwind| if unwind == Unwind::Misused { Unwind::Failed } else { unwind })?
        .unwrap_or(1);
    match usize::try_from(count) {
        Ok(count) if count <= shell.parameters.positional().len() => shell.parameters.shift(count),
        Ok(_) if !shell.is(Opt::ShiftVerbose) => return Ok(1),
        _ => return fail!(shell, "{}: shift count out of range", count),
    }
    Ok(0)
}

fn caller(shell: &mut Shell, args: Args) -> Result<Status> {
    let operands = shell.operands(args)?;
    let mut frames = shell.calls.frames();
    match operands.first().map(|level| (level, text::number::parse_unsigned(level))) {
        None => {
            let Some(call) = frames.next() else { return Ok(1) };
            put!(&mut shell.out, "{} {}\n", call.call_line(), frames.next().map_or(&b"NULL"[..], |frame| frame.file()));
        }
        Some((_, Some(level))) => {
            let Some((call, from)) = frames.nth(level).zip(frames.next()) else { return Ok(1) };
            put!(&mut shell.out, "{} {} {}\n", call.call_line(), from.name(), &from.file()[..]);
        }
        Some((level, None)) => {
            complain!(shell, "{}: invalid number", level);
            return Err(shell.usage());
        }
    }
    Ok(0)
}
