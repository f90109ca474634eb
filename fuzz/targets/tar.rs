//! An archive, plain or in gzip's format, listed.

#![no_main]

use fuzz::Choices;

const BLOCK: usize = 512;
const CHECKSUM: std::ops::Range<usize> = 148..156;

fuzz::target!(check);

fn check(archive: &[u8], mut choices: Choices) {
    let mut archive = archive.to_vec();
    let mut command = choices.among(&[
        "tar -tv",
        "tar -tvi --full-time --numeric-owner --xattrs",
        "tar -t --wildcards *a* --exclude=b",
        "tar -tv --strip-components=1 --transform=s/a*/&&/g --show-transformed-names",
    ]);
    // Without a sound first header, tar might start a program to decompress the rest.
    if archive.len() < BLOCK || archive.starts_with(b"\x1F\x8B") {
        command = "tar -tvz";
    } else {
        // Mutations would never find the right sums.
        for (index, block) in archive.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
            if index == 0 || block[CHECKSUM.end - 1] == b' ' {
                block[CHECKSUM].fill(b' ');
                let sum: u32 = block.iter().copied().map(u32::from).sum();
                block[CHECKSUM].copy_from_slice(format!("{sum:06o}\0 ").as_bytes());
            }
        }
    }
    fuzz::run_applet(command, choices.charset(), &archive);
}
