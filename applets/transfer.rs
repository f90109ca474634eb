//! Moving bytes from one descriptor to another. A failed read is an [`Error::System`], a failed write an
//! [`Error::Write`].

use crate::prelude::*;
use sys::io::BLOCK;

/// Copies up to `most` bytes, in the kernel if it can, and returns how many there were.
pub fn transfer(source: Fd, target: Fd, most: u64) -> Result<u64> {
    let copied = source.copy_in_kernel(target, most);
    Ok(copied + for_each_block(source, most - copied, &mut |block| target.write_all(block))?)
}

/// Reads up to `most` bytes, passes them to `write` as they come, and returns how many there were.
pub fn for_each_block(source: Fd, most: u64, write: &mut dyn FnMut(&[u8]) -> sys::Result<()>) -> Result<u64> {
    let (mut block, mut done) = (Vec::new(), 0);
    while done < most && source.append(&mut block, (most - done).min(BLOCK as u64) as usize)? > 0 {
        write(&block).map_err(Error::Write)?;
        done += block.len() as u64;
        block.clear();
    }
    Ok(done)
}
