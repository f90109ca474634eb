use super::canonical::{Existing, canonical, is_within};
use super::scale::{Scale, prefix};
use crate::prelude::*;
use sys::fs::{self, FileType, Mount, Volume};
use text::bytes::split;
use text::show::{Left, Right};

applet! {
    /// Print the space on all file systems, or on those that hold the files.
    df "[FILE]...", like Coreutils {
        all: bool = "a", "all", "include empty and duplicate file systems";
        block_size: Vec<Given<'a>> = "B", "block-size=SIZE", "count in blocks of SIZE";
        human: Last = "h", "human-readable", "print sizes like 1K and 234M";
        si: Last = "H", "si", "as -h, in powers of 1000";
        inodes: bool = "i", "inodes", "count inodes, not blocks";
        kibibytes: Last = "k", "", "as -B1K";
        mebibytes: Last = "m", "", "as -B1M";
        local: bool = "l", "local", "leave out network file systems";
        output: Vec<&'a [u8]> = "", "output[=LIST]", "print such columns as source,size,used,avail,target";
        portable: bool = "P", "portability", "use the headings of POSIX";
        sync: Last = "", "sync", "write cached data first";
        no_sync: Last = "", "no-sync", "do not (the default)";
        total: bool = "", "total", "print a total";
        only: Vec<&'a [u8]> = "t", "type=TYPE", "print only file systems of TYPE";
        print_type: bool = "T", "print-type", "print each file system's type";
        except: Vec<&'a [u8]> = "x", "exclude-type=TYPE", "leave out file systems of TYPE";
        _verbose: bool = "v", "", "ignored, as in other versions";
    }
}

const COLUMNS: &[u8] = b"source,fstype,itotal,iused,iavail,ipcent,size,used,avail,pcent,file,target";
const HEADINGS: &[u8] = b"Filesystem,Type,Inodes,IUsed,IFree,IUse%,Size,Used,Avail,Use%,File,Mounted on";
const LEAST_WIDTHS: [u8; 12] = [14, 4, 5, 5, 5, 4, 5, 5, 5, 4, 0, 0];

struct Row {
    mount: Mount,
    file: Arg,
    /// Of inodes and then of bytes: in all, used, and available.
    counts: [[u64; 3]; 2],
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let columns = choose_columns(opts, cx)?;
    let flags = [
        (opts.kibibytes, Scale::KIBIBYTES),
        (opts.mebibytes, Scale::MEBIBYTES),
        (opts.human, Scale::Human(1024)),
        (opts.si, Scale::Human(1000)),
    ];
    let preset = if opts.portable { Some(Scale::standard(cx)) } else { Scale::preset("DF_BLOCK_SIZE", cx) };
    let scale = Scale::chosen(&opts.block_size, &flags)?.or(preset).unwrap_or(Scale::usual(cx));
    if opts.sync > opts.no_sync {
        fs::sync_all();
    }
    let mut rows = gather(opts, cx)?;
    if rows.is_empty() {
        return if cx.failed { Ok(1) } else { Err(fail!("no file systems processed")) };
    }
    if opts.total {
        rows.push(total(&rows, columns.contains(&0)));
    }
    let mut table = Vec::new();
    for &column in &columns {
        let mut cells = vec![heading(column, scale, opts)];
        rows.iter().for_each(|row| cells.push(row.cell(column, scale)));
        let width = cells.iter().fold(LEAST_WIDTHS[column].into(), |width, cell| cell.len().max(width));
        table.push((column, width, cells));
    }
    for line in 0..=rows.len() {
        for (index, (column, width, cells)) in table.iter().enumerate() {
            let is_last = index + 1 == table.len();
            let (left, right) = (Left(&cells[line], if is_last { 0 } else { *width }), Right(&cells[line], *width));
            let cell: &dyn Show = if (2..10).contains(column) { &right } else { &left };
            print!(cx.out, "{}{}", cell, if is_last { b'\n' } else { b' ' })?;
        }
    }
    Ok(0)
}

/// As indices into [`COLUMNS`].
fn choose_columns(opts: &Options, cx: &Context) -> Result<Vec<usize>> {
    if opts.output.is_empty() {
        let first = if opts.inodes { 2 } else { 6 };
        let mut columns = vec![0, 1, first, first + 1, first + 2, first + 3, 11];
        if !opts.print_type {
            columns.remove(1);
        }
        return Ok(columns);
    } else if opts.inodes || opts.portable || opts.print_type {
        return Err(cx.misuse(fail!("--output excludes -i, -P and -T")));
    }
    let mut columns = Vec::new();
    for list in &opts.output {
        for name in split(if list.is_empty() { COLUMNS } else { list }, b',') {
            let column = split(COLUMNS, b',').position(|each| each == name).filter(|column| !columns.contains(column));
            columns
                .push(column.ok_or_else(|| cx.misuse(fail!("option --output: field '{}' unknown or repeated", name)))?);
        }
    }
    Ok(columns)
}

fn heading(column: usize, scale: Scale, opts: &Options) -> Vec<u8> {
    match (column, scale) {
        (6, Scale::Blocks(size, _)) if opts.portable => text!("{}-blocks", size),
        (6, Scale::Blocks(mut size, _)) => {
            let (base, mut power) = (if size % 1024 == 0 && size % 1_000_000 != 0 { 1024 } else { 1000 }, 0);
            while size % base == 0 {
                (size, power) = (size / base, power + 1);
            }
            let letter = if power > 0 { &[prefix(base, power - 1)][..] } else { b"" };
            text!("{}{}{}-blocks", size, letter, if base == 1000 { "B" } else { "" })
        }
        (8, Scale::Blocks(..)) if opts.output.is_empty() => b"Available".to_vec(),
        (9, Scale::Blocks(..)) if opts.portable => b"Capacity".to_vec(),
        _ => split(HEADINGS, b',').nth(column).unwrap_or_default().to_vec(),
    }
}

fn gather(opts: &Options, cx: &mut Context) -> Result<Vec<Row>> {
    let mounts = fs::mounts();
    let is_wanted = |mount: &Mount| {
        let is_remote = mount.source.contains(&b':') || mount.source.starts_with(b"//");
        let is_in = |kinds: &[Arg]| kinds.iter().any(|kind| *kind == mount.kind);
        (opts.only.is_empty() || is_in(&opts.only)) && !is_in(&opts.except) && !(opts.local && is_remote)
    };
    let mut rows: Vec<Row> = Vec::new();
    if !cx.operands.is_empty() {
        let mounts = mounts.unwrap_or_default();
        cx.for_each_operand(&mut |file, _| {
            let mount = mount_of(file, &mounts).about(file)?;
            if is_wanted(&mount) {
                rows.push(Row::new(mount, file).about(file)?);
            }
            Ok(())
        })?;
        return Ok(rows);
    }
    for mount in mounts.map_err(|errno| fail!("cannot read table of mounted file systems: {}", errno))? {
        let Some(Ok(row)) = is_wanted(&mount).then(|| Row::new(mount, b"-")) else { continue };
        // Of the mounts of one device, or on one directory, the user expects the shortest or the topmost.
        let rival =
            rows.iter_mut().find(|old| old.mount.target == row.mount.target || old.mount.device == row.mount.device);
        match rival {
            _ if opts.all => rows.push(row),
            _ if row.counts[1][0] == 0 => {}
            Some(old) if old.mount.target == row.mount.target || old.mount.target.len() > row.mount.target.len() => {
                *old = row
            }
            Some(_) => {}
            None => rows.push(row),
        }
    }
    Ok(rows)
}

/// Where `file` is mounted if it is a device, and else the mount that holds it.
fn mount_of(file: &[u8], mounts: &[Mount]) -> sys::Result<Mount> {
    let (status, path) = (fs::status(file)?, canonical(file, Existing::None, true)?);
    let is_device = status.kind() == FileType::BlockDevice;
    let mounted = mounts.iter().find(|mount| is_device && (mount.device == status.node_device || mount.source == path));
    let holders = mounts.iter().filter(|mount| is_within(&path, &mount.target));
    match mounted.or_else(|| holders.max_by_key(|mount| mount.target.len())) {
        Some(mount) => Ok(mount.clone()),
        None => Ok(nameless(b"-", &super::stat::mount_point(file, &status)?)),
    }
}

fn nameless(source: &[u8], target: &[u8]) -> Mount {
    Mount { device: 0, root: Vec::new(), source: source.to_vec(), target: target.to_vec(), kind: b"-".to_vec() }
}

fn total(rows: &[Row], shows_source: bool) -> Row {
    let mount = nameless(b"total", if shows_source { b"-" } else { b"total" });
    let mut total = Row { mount, file: b"-", counts: [[0; 3]; 2] };
    for row in rows {
        for (sum, count) in total.counts.as_flattened_mut().iter_mut().zip(row.counts.as_flattened()) {
            *sum = sum.saturating_add(*count);
        }
    }
    total
}

impl Row {
    fn new(mount: Mount, file: Arg) -> sys::Result<Row> {
        let volume = Volume::of(&mount.target)?;
        let inodes = [volume.inodes, volume.inodes.saturating_sub(volume.free_inodes), volume.free_inodes];
        let blocks = [volume.blocks, volume.blocks.saturating_sub(volume.free_blocks), volume.available_blocks];
        Ok(Row { mount, file, counts: [inodes, blocks.map(|count| count.saturating_mul(volume.block_size))] })
    }

    fn cell(&self, column: usize, scale: Scale) -> Vec<u8> {
        let counts @ [_, used, available] = self.counts[usize::from(column > 5)];
        match column {
            0 => self.mount.source.clone(),
            1 => self.mount.kind.clone(),
            10 => self.file.to_vec(),
            11 => self.mount.target.clone(),
            5 | 9 if used == 0 && available == 0 => b"-".to_vec(),
            5 | 9 => text!("{}%", (u128::from(used) * 100).div_ceil(u128::from(used) + u128::from(available)) as u64),
            2..5 if matches!(scale, Scale::Blocks(..)) => text!("{}", counts[column - 2]),
            _ => scale.show(counts[(column - 2) % 4]),
        }
    }
}
