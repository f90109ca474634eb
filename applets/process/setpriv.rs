use super::ids::{Ids, group_id, ids, user_id};
use crate::command;
use crate::prelude::*;
use sys::accounts::User;
use sys::privileges::{self, Ambient, CAPABILITIES, Request, control};
use sys::process;
use sys::signal::Signal;
use text::bytes::{equal_ignoring_case, words};

applet! {
    /// Run a command as another user, or with other privileges.
    /// CAPS and BITS are lists such as -all,+chown.
    setpriv "COMMAND [ARG]..." First, like UtilLinux {
        user: Option<&'a [u8]> = "", "reuid=USER", "set the real and effective user";
        real_user: Option<&'a [u8]> = "", "ruid=USER", "set the real user";
        effective_user: Option<&'a [u8]> = "", "euid=USER", "set the effective user";
        group: Option<&'a [u8]> = "", "regid=GROUP", "set the real and effective group";
        real_group: Option<&'a [u8]> = "", "rgid=GROUP", "set the real group";
        effective_group: Option<&'a [u8]> = "", "egid=GROUP", "set the effective group";
        groups: Option<&'a [u8]> = "", "groups=LIST", "set the supplementary groups";
        init_groups: bool = "", "init-groups", "take them from /etc/group";
        clear_groups: bool = "", "clear-groups", "drop them";
        keep_groups: bool = "", "keep-groups", "keep them";
        no_new_privileges: bool = "", "no-new-privs|nnp", "let no exec grant privileges";
        inheritable: Option<&'a [u8]> = "", "inh-caps=CAPS", "change the inheritable capabilities";
        ambient: Option<&'a [u8]> = "", "ambient-caps=CAPS", "change the ambient capabilities";
        bounding: Option<&'a [u8]> = "", "bounding-set=CAPS", "shrink the bounding set";
        secure_bits: Option<&'a [u8]> = "", "securebits=BITS", "change the secure bits";
        death_signal: Option<&'a [u8]> = "", "pdeathsig=SIGNAL", "get SIGNAL when the parent dies; or keep, or clear";
        reset_environment: bool = "", "reset-env", "keep only TERM, and set the user's variables";
        dump: bool = "d", "dump", "print the present privileges";
    }
}

/// Each by its number.
const SECURE_BITS: &[u8] = b"noroot noroot_locked no_setuid_fixup no_setuid_fixup_locked keep_caps keep_caps_locked";
const NO_ROOT_BIT: usize = 1;
const KEEP_CAPS_BIT: u64 = 1 << 4;

/// The bits to set and those to clear.
#[derive(Clone, Copy, Default)]
struct Edit {
    raise: u64,
    lower: u64,
}

/// Everything is looked up before anything is changed.
struct Plan {
    users: Ids,
    groups: Ids,
    supplementary: Option<Vec<u32>>,
    secure_bits: Edit,
    bounding: Edit,
    inheritable: Edit,
    ambient: Edit,
    death_signal: Option<u8>,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    if opts.dump {
        cx.expect_operands(0, 0)?;
        return dump(cx.out.buffer()).and(Ok(0));
    }
    cx.expect_operands(1, usize::MAX)?;
    let plan = Plan::new(opts)?;
    if opts.reset_environment {
        reset_environment(plan.users.real, cx)?;
    }
    if let Err(error) = plan.carry_out(opts) {
        cx.warn(error);
        return Ok(127);
    }
    privileges::own_proc_files();
    Err(command::exec(&cx.operands.clone(), cx))
}

fn account(id: u32) -> Result<User> {
    User::with_id(id).ok_or_else(|| fail!("uid {} not found in /etc/passwd", id))
}

impl Plan {
    fn new(opts: &Options) -> Result<Plan> {
        let user = |own: Option<Arg>, present| own.or(opts.user).map_or(Ok(present), user_id);
        let users = Ids {
            real: user(opts.real_user, process::user())?,
            effective: user(opts.effective_user, process::effective_user())?,
        };
        let group = |own: Option<Arg>, present| own.or(opts.group).map_or(Ok(present), group_id);
        let groups = Ids {
            real: group(opts.real_group, process::real_group())?,
            effective: group(opts.effective_group, process::effective_group())?,
        };
        let choices = [opts.keep_groups, opts.clear_groups, opts.init_groups, opts.groups.is_some()];
        let supplementary = match choices.iter().filter(|&&given| given).count() {
            0 if opts.group.or(opts.real_group).or(opts.effective_group).is_some() => {
                return Err(fail!("--[re]gid requires --keep-groups, --clear-groups, --init-groups, or --groups"));
            }
            2.. => return Err(fail!("only one option may set the supplementary groups")),
            _ if opts.init_groups && opts.user.or(opts.real_user).is_none() => {
                return Err(fail!("--init-groups requires --ruid or --reuid"));
            }
            _ if opts.init_groups => Some(account(users.real)?.groups()),
            1 if !opts.keep_groups => Some(ids(opts.groups.as_slice(), group_id)?),
            _ => None,
        };
        let death_signal = match opts.death_signal {
            None => None,
            Some(b"keep") => Some(privileges::parent_death_signal()),
            Some(b"clear") => Some(0),
            Some(name) => Some(Signal::parse(name).ok_or_else(|| fail!("unknown signal: {}", name))?.0),
        };
        let known = bits_where(&|bit| control(Request::IsInBoundingSet, bit, 0).is_ok());
        Ok(Plan {
            users,
            groups,
            supplementary,
            secure_bits: Edit::parse(opts.secure_bits, SECURE_BITS, 0x3F)?,
            bounding: Edit::parse(opts.bounding, CAPABILITIES, known)?,
            inheritable: Edit::parse(opts.inheritable, CAPABILITIES, known)?,
            ambient: Edit::parse(opts.ambient, CAPABILITIES, known)?,
            death_signal,
        })
    }

    fn carry_out(&self, opts: &Options) -> Result {
        if opts.no_new_privileges {
            control(Request::SetNoNewPrivileges, 1, 0).about(b"disallow granting new privileges failed")?;
        }
        if let Some(groups) = &self.supplementary {
            privileges::set_supplementary_groups(groups).about(b"setgroups failed")?;
        }
        privileges::set_groups(self.groups.real, self.groups.effective).about(b"setresgid failed")?;
        let changes_capabilities = opts.secure_bits.or(opts.bounding).or(opts.inheritable).or(opts.ambient).is_some();
        if changes_capabilities {
            control(Request::SetKeepCapabilities, 1, 0).about(b"keep process capabilities failed")?;
        }
        privileges::set_users(self.users.real, self.users.effective).about(b"setresuid failed")?;
        if changes_capabilities {
            self.change_capabilities(opts).about(b"apply capabilities")?;
        }
        // A change of user clears it, so it comes last.
        if let Some(signal) = self.death_signal {
            control(Request::SetParentDeathSignal, signal.into(), 0).about(b"set parent death signal failed")?;
        }
        Ok(())
    }

    fn change_capabilities(&self, opts: &Options) -> sys::Result<()> {
        let inheritable = privileges::inheritable_capabilities()?;
        privileges::set_inheritable_capabilities(inheritable)?;
        if opts.secure_bits.is_some() {
            let present = control(Request::GetSecureBits, 0, 0)? as u64;
            control(Request::SetSecureBits, (self.secure_bits.apply(present) & !KEEP_CAPS_BIT) as usize, 0)?;
        }
        for bit in each_bit(self.bounding.lower) {
            control(Request::DropFromBoundingSet, bit, 0)?;
        }
        privileges::set_inheritable_capabilities(self.inheritable.apply(inheritable))?;
        for bit in each_bit(self.ambient.raise | self.ambient.lower) {
            let change = if self.ambient.raise >> bit & 1 == 1 { Ambient::Raise } else { Ambient::Lower };
            control(Request::Ambient, change as usize, bit)?;
        }
        self.drop_as_exec_would()
    }

    /// The command may be an applet, which runs without the exec that takes capabilities away.
    fn drop_as_exec_would(&self) -> sys::Result<()> {
        // That fails only if the flag has just been locked, which cleared it.
        let _ = control(Request::SetKeepCapabilities, 0, 0);
        let is_root = self.users.effective == 0 && control(Request::GetSecureBits, 0, 0)? & NO_ROOT_BIT == 0;
        let granted = if is_root { bounding_set() | privileges::inheritable_capabilities()? } else { ambient_set() };
        privileges::keep_only_capabilities(granted)
    }
}

impl Edit {
    fn parse(list: Option<Arg>, names: &[u8], all: u64) -> Result<Edit> {
        let mut edit = Edit::default();
        for item in lists::items(list.as_slice()) {
            let name = &item[1..];
            let bit = words(names).position(|each| equal_ignoring_case(each, name));
            let bit = bit.or_else(|| text::number::parse_unsigned(name.strip_prefix(b"cap_")?)).filter(|&bit| bit < 64);
            edit = match (item[0], if name == b"all" { Some(all) } else { bit.map(|bit| 1 << bit) }) {
                (b'+', Some(bits)) => Edit { raise: edit.raise | bits, lower: edit.lower & !bits },
                (b'-', Some(bits)) => Edit { raise: edit.raise & !bits, lower: edit.lower | bits },
                _ => return Err(fail!("'{}' is not + or - and a known name", item)),
            };
        }
        Ok(edit)
    }

    fn apply(self, bits: u64) -> u64 {
        bits & !self.lower | self.raise
    }
}

fn each_bit(bits: u64) -> impl Iterator<Item = usize> {
    (0..64).filter(move |bit| bits >> bit & 1 == 1)
}

fn bits_where(test: &dyn Fn(usize) -> bool) -> u64 {
    (0..64).fold(0, |bits, bit| bits | u64::from(test(bit)) << bit)
}

fn bounding_set() -> u64 {
    bits_where(&|bit| control(Request::IsInBoundingSet, bit, 0) == Ok(1))
}

fn ambient_set() -> u64 {
    bits_where(&|bit| control(Request::Ambient, Ambient::IsSet as usize, bit) == Ok(1))
}

fn reset_environment(user: u32, cx: &mut Context) -> Result {
    let User { name, home, shell, .. } = account(user).or_else(|_| account(process::user()))?;
    let shell = if shell.is_empty() { b"/bin/sh" } else { &shell[..] };
    let path = match user {
        0 => "/usr/local/sbin:/usr/local/bin:/sbin:/bin:/usr/sbin:/usr/bin",
        _ => "/usr/local/bin:/bin:/usr/bin",
    };
    cx.env.retain(|entry| entry.starts_with(b"TERM="));
    let entries = text!("SHELL={}\0HOME={}\0USER={}\0LOGNAME={}\0PATH={}\0", shell, home, name, name, path);
    cx.env.append(&mut sys::program::Strings(entries).leak());
    Ok(())
}

fn dump(out: &mut Vec<u8>) -> Result {
    let or_none = |list: Vec<u8>| list.get(1..).unwrap_or(b"[none]").to_vec();
    let named = |bits, names| {
        let mut list = Vec::new();
        for bit in each_bit(bits) {
            put!(&mut list, ",{}", words(names).nth(bit).unwrap_or(&text!("cap_{}", bit)));
        }
        or_none(list)
    };
    let mut groups = Vec::new();
    process::supplementary_groups().iter().for_each(|id| put!(&mut groups, ",{}", id));
    put!(out, "uid: {}\neuid: {}\n", process::user(), process::effective_user());
    put!(out, "gid: {}\negid: {}\n", process::real_group(), process::effective_group());
    put!(
        out,
        "Supplementary groups: {}\nno_new_privs: {}\n",
        or_none(groups),
        control(Request::GetNoNewPrivileges, 0, 0)?
    );
    put!(out, "Inheritable capabilities: {}\n", named(privileges::inheritable_capabilities()?, CAPABILITIES));
    put!(out, "Ambient capabilities: {}\n", named(ambient_set(), CAPABILITIES));
    put!(out, "Capability bounding set: {}\n", named(bounding_set(), CAPABILITIES));
    put!(out, "Securebits: {}\n", named(control(Request::GetSecureBits, 0, 0)? as u64, SECURE_BITS));
    let signal = Signal(privileges::parent_death_signal()).name();
    put!(out, "Parent death signal: {}\n", signal.as_deref().unwrap_or(b"[none]"));
    Ok(())
}
