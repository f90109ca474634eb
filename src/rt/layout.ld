/* Additions to the linker's own layout. */
SECTIONS {
    /* Every shell makes the empty state of the parts below. */
    .defaults : { *(.text.*pith_shell*Default*7default* .text.*pith_state*Default*7default* .text.*pith_editor*Default*7default*) }
    /* The kernel maps the pages around each one that is used, up to a whole segment. What an idle shell never needs
       gets a segment of its own, and so stays out of its resident set. */
    .rare . + 2 * CONSTANT(MAXPAGESIZE) : AT(ADDR(.rare)) {
        *(.text.*pith_applets* .text.*4libm* .text.*btree*)
        *(.text.*pith_text*5regex* .text.*pith_text*4time6format* .text.*pith_text*4time5parse* .text.*pith_text*5float*)
        *(.text.*pith_sys*3net* .text.*pith_sys*4zone* .text.*pith_text*4time4zone* .text.*pith_text*4time4scan*)
        *(.text.*pith_text*3net*)
        /* A name that ends in a crate's is generic code that was first needed there, and that the shell may share. */
        *(.text.*pith_tls[0-9.]* .text.*rustls[0-9.]* .text.*pki_types[0-9.]* .text.*webpki[0-9.]*)
        *(.text.*3rsa[0-9.]* .text.*crypto_bigint[0-9.]* .text.*3der[0-9.]* .text.*4p256[0-9.]*)
        *(.text.*primeorder[0-9.]* .text.*primefield[0-9.]* .text.*elliptic_curve[0-9.]* .text.*5ecdsa[0-9.]*)
        *(.text.*_dalek[0-9.]* .text.*3aes[0-9.]* .text.*aes_gcm[0-9.]* .text.*polyval[0-9.]* .text.*4sha2[0-9.]*)
        *(.text.*pith_shell*10completion* .text.*pith_editor*8complete* .text.*pith_editor*7listing*)
        *(.text.*8builtins7editing* .text.*8builtins4dirs* .text.*8builtins4help* .text.*8builtins9resources*)
        *(.rodata.*HELP_TEXT*)
    }

    /* What only an interactive shell needs. */
    .editing . + 2 * CONSTANT(MAXPAGESIZE) : AT(ADDR(.editing)) {
        *(.text.*pith_editor* .text.*pith_shell*interactive*editing*)
    }

    /* Nothing ever unwinds, and the tables for it are a tenth of the binary. Stable Rust cannot leave them out. */
    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .gcc_except_table*) }
} INSERT AFTER .text;
