crate::alias!(gunzip = gzip);
