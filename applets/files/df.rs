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
        block_size: Option<&'a [u8]> = "B", "block-size=SIZE", "count in blocks of SIZE";
        block_size = "h", "human-readable", "print sizes like 1K and 234M" => "human-readable";
        block_size = "H", "si", "as -h, in powers of 1000" => "si";
        inodes: bool = "i", "inodes", "count inodes, not blocks";
        block_size = "k", "", "as -B1K" => "1K";
        block_size = "m", "", "as -B1M" => "1M";
        local: bool = "l", "local", "leave out network file systems";
        output: Vec<&'a [u8]> = "", "output[=LIST]", "print such columns as source,size,used,avail,target";
        portable: bool = "P", "portability", "use the headings of POSIX";
        sync: bool = "", "sync", "write cached data first";
        sync = "", "no-sync", "do not (the default)" => false;
        total: bool = "", "total", "print a total";
        only: Vec<&'a [u8]> = "t", "type=TYPE", "print only file systems of TYPE";
        print_type: bool = "T", "print-type", "print each file system's type";
        except: Vec<&'a [u8]> = "x", "exclude-type=TYPE", "leave out file systems of TYPE";
        _verbose: bool = "v", "", "ignored, as in other versions";
    }
}

keywords! {
    enum Column {
        Source "source",
        Kind "fstype",
        Inodes "itotal",
        UsedInodes "iused",
        FreeInodes "iavail",
        InodeShare "ipcent",
        Size "size",
        Used "used",
        Available "avail",
        Share "pcent",
        File "file",
        Target "target",
    }
}

impl Column {
    fn heading(self) -> &'static str {
        match self {
            Column::Source => "Filesystem",
            Column::Kind => "Type",
            Column::Inodes => "Inodes",
            Column::UsedInodes => "IUsed",
            Column::FreeInodes => "IFree",
            Column::InodeShare => "IUse%",
            Column::Size => "Size",
            Column::Used => "Used",
            Column::Available => "Avail",
            Column::Share => "Use%",
            Column::File => "File",
            Column::Target => "Mounted on",
        }
    }

    fn is_text(self) -> bool {
        matches!(self, Column::Source | Column::Kind | Column::File | Column::Target)
    }

    fn least_width(self) -> usize {
        match self {
            Column::Source => 14,
            Column::Kind | Column::InodeShare | Column::Share | Column::File | Column::Target => 0,
            _ => 5,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Amounts {
    all: u64,
    used: u64,
    available: u64,
}

impl Amounts {
    fn add(&mut self, other: Amounts) {
        self.all = self.all.saturating_add(other.all);
        self.used = self.used.saturating_add(other.used);
        self.available = self.available.saturating_add(other.available);
    }

    fn share_used(self) -> Vec<u8> {
        match u128::from(self.used) + u128::from(self.available) {
            0 => b"-".to_vec(),
            usable => text!("{}%", (u128::from(self.used) * 100).div_ceil(usable) as u64),
        }
    }
}

struct Row {
    mount: Mount,
    file: Arg,
    inodes: Amounts,
    bytes: Amounts,
}

fn run(opts: &Options, cx: &mut Context) -> Result<Status> {
    let columns = choose_columns(opts, cx)?;
    let preset = if opts.portable { Some(Scale::standard(cx)) } else { Scale::preset("DF_BLOCK_SIZE", cx) };
    let scale = Scale::chosen(opts.block_size)?.or(preset).unwrap_or(Scale::usual(cx));
    if opts.sync {
        fs::sync_all();
    }
    let mut rows = gather(opts, cx)?;
    if rows.is_empty() {
        return if cx.failed { Ok(1) } else { Err(fail!("no file systems processed")) };
    }
    if opts.total {
        rows.push(total(&rows, columns.contains(&Column::Source)));
    }
    let mut table = Vec::new();
    for &column in &columns {
        let mut cells = vec![heading(column, scale, opts)];
        rows.iter().for_each(|row| cells.push(row.cell(column, scale)));
        let width = cells.iter().fold(column.least_width(), |width, cell| cell.len().max(width));
        table.push((column, width, cells));
    }
    for line in 0..=rows.len() {
        for (index, (column, width, cells)) in table.iter().enumerate() {
            let is_last = index + 1 == table.len();
            let (left, right) = (Left(&cells[line], if is_last { 0 } else { *width }), Right(&cells[line], *width));
            let cell: &dyn Show = if column.is_text() { &left } else { &right };
            print!(cx.out, "{}{}", cell, if is_last { b'\n' } else { b' ' })?;
        }
    }
    Ok(0)
}

fn choose_columns(opts: &Options, cx: &Context) -> Result<Vec<Column>> {
    use Column::*;
    if opts.output.is_empty() {
        let mut columns = match opts.inodes {
            true => vec![Source, Kind, Inodes, UsedInodes, FreeInodes, InodeShare, Target],
            false => vec![Source, Kind, Size, Used, Available, Share, Target],
        };
        if !opts.print_type {
            columns.retain(|&column| column != Kind);
        }
        return Ok(columns);
    } else if opts.inodes || opts.portable || opts.print_type {
        return Err(cx.misuse(fail!("--output excludes -i, -P and -T")));
    }
    let mut columns = Vec::new();
    for list in &opts.output {
        let all = Column::NAMES.trim_end_matches(',').as_bytes();
        for name in split(if list.is_empty() { all } else { list }, b',') {
            let column = Column::named(name).filter(|column| !columns.contains(column));
            columns
                .push(column.ok_or_else(|| cx.misuse(fail!("option --output: field '{}' unknown or repeated", name)))?);
        }
    }
    Ok(columns)
}

fn heading(column: Column, scale: Scale, opts: &Options) -> Vec<u8> {
    match (column, scale) {
        (Column::Size, Scale::Blocks(size, _)) if opts.portable => text!("{}-blocks", size),
        (Column::Size, Scale::Blocks(mut size, _)) => {
            let (base, mut power) = (if size % 1024 == 0 && size % 1_000_000 != 0 { 1024 } else { 1000 }, 0);
            while size % base == 0 {
                size /= base;
                power += 1;
            }
            let letter = if power > 0 { &[prefix(base, power - 1)][..] } else { b"" };
            text!("{}{}{}-blocks", size, letter, if base == 1000 { "B" } else { "" })
        }
        (Column::Available, Scale::Blocks(..)) if opts.output.is_empty() => b"Available".to_vec(),
        (Column::Share, Scale::Blocks(..)) if opts.portable => b"Capacity".to_vec(),
        _ => column.heading().into(),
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
            _ if row.bytes.all == 0 => {}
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
    Mount {
        options: Vec::new(),
        device: 0,
        root: Vec::new(),
        source: source.to_vec(),
        target: target.to_vec(),
        kind: b"-".to_vec(),
    }
}

fn total(rows: &[Row], shows_source: bool) -> Row {
    let mount = nameless(b"total", if shows_source { b"-" } else { b"total" });
    let mut total = Row { mount, file: b"-", inodes: Amounts::default(), bytes: Amounts::default() };
    for row in rows {
        total.inodes.add(row.inodes);
        total.bytes.add(row.bytes);
    }
    total
}

impl Row {
    fn new(mount: Mount, file: Arg) -> sys::Result<Row> {
        let volume = Volume::of(&mount.target)?;
        let used = volume.inodes.saturating_sub(volume.free_inodes);
        let inodes = Amounts { all: volume.inodes, used, available: volume.free_inodes };
        let size_of = |blocks: u64| blocks.saturating_mul(volume.block_size);
        let used = size_of(volume.blocks.saturating_sub(volume.free_blocks));
        let bytes = Amounts { all: size_of(volume.blocks), used, available: size_of(volume.available_blocks) };
        Ok(Row { mount, file, inodes, bytes })
    }

    fn cell(&self, column: Column, scale: Scale) -> Vec<u8> {
        let counting = if matches!(scale, Scale::Blocks(..)) { Scale::BYTES } else { scale };
        match column {
            Column::Source => self.mount.source.clone(),
            Column::Kind => self.mount.kind.clone(),
            Column::Inodes => counting.show(self.inodes.all),
            Column::UsedInodes => counting.show(self.inodes.used),
            Column::FreeInodes => counting.show(self.inodes.available),
            Column::InodeShare => self.inodes.share_used(),
            Column::Size => scale.show(self.bytes.all),
            Column::Used => scale.show(self.bytes.used),
            Column::Available => scale.show(self.bytes.available),
            Column::Share => self.bytes.share_used(),
            Column::File => self.file.to_vec(),
            Column::Target => self.mount.target.clone(),
        }
    }
}
