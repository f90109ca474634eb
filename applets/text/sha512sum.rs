crate::alias!(sha512sum = md5sum);
