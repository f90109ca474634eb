crate::alias!(zcat = gzip);
