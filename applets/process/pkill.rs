crate::alias!(pkill = pgrep);
