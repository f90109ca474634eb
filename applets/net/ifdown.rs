crate::alias!(ifdown = ifup);
