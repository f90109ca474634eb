//! A URL, an address, and a message of HTTP.

#![no_main]

use fuzz::Choices;
use text::net::address::Prefix;
use text::net::http::{Body, Head};
use text::net::url::{self, Url};

fuzz::target!(check);

fn check(input: &[u8], mut choices: Choices) {
    check_reference(input);
    if let Some(prefix) = Prefix::parse(input) {
        assert!(Prefix::parse(&text::text!("{}", prefix)) == Some(prefix));
    }
    assert_eq!(url::decode(&url::encode(input, |byte| byte != b'%')), input);
    assert_eq!(read(input, usize::MAX), read(input, choices.among(&[1, 2, 7])));
}

/// Whatever a redirect says, the next request stays one line, and the URL survives being printed.
fn check_reference(reference: &[u8]) {
    if let Ok(url) = Url::parse(b"host/a/b?c").and_then(|base| base.join(reference)) {
        assert!(url.target.starts_with(b"/") && url.target.iter().chain(&url.host).all(u8::is_ascii_graphic));
        assert!(Url::parse(&text::text!("{}", url)) == Ok(Url { credentials: None, ..url }));
    }
}

/// The content of a response that arrives in pieces, and whether it is complete.
fn read(message: &[u8], piece_len: usize) -> url::Result<(Vec<u8>, bool)> {
    let (mut head, mut body, mut content) = (Head::default(), None::<Body>, Vec::new());
    for mut piece in message.chunks(piece_len) {
        if body.is_none() && head.feed(&mut piece)? {
            assert!(head.range(100).is_none_or(|range| range.end <= 100));
            std::hint::black_box((head.content_range(), head.date("Last-Modified")));
            check_reference(head.field("Location").unwrap_or_default());
            body = Some(Body::after(&head)?);
        }
        while let Some(body) = body.as_mut().filter(|body| !piece.is_empty() && body.left() != Some(0)) {
            content.extend(body.feed(&mut piece)?);
        }
    }
    Ok((content, body.is_some_and(|body| body.left() == Some(0))))
}
