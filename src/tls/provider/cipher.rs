//! AES-GCM, and the records that it protects (RFC 8446 and RFC 5288).

use aes_gcm::{AeadInOut, Aes128Gcm, Aes256Gcm, KeyInit};
use rustls::crypto::cipher::{
    AeadKey, InboundOpaqueMessage, InboundPlainMessage, Iv, KeyBlockShape, MessageDecrypter, MessageEncrypter,
    NONCE_LEN, Nonce, OutboundOpaqueMessage, OutboundPlainMessage, PrefixedPayload, Tls12AeadAlgorithm,
    Tls13AeadAlgorithm, UnsupportedOperationError, make_tls12_aad, make_tls13_aad,
};
use rustls::{ConnectionTrafficSecrets, ContentType, Error, ProtocolVersion};
use std::prelude::v1::*;

const TAG_LEN: usize = 16;
/// In TLS 1.2 this much of the nonce comes from the handshake, and each record starts with the rest.
const SALT_LEN: usize = 4;
const EXPLICIT_LEN: usize = NONCE_LEN - SALT_LEN;
const LARGEST_PLAINTEXT: usize = 16 << 10;

pub const AES_128_GCM: Algorithm = Algorithm { key_len: 16 };
pub const AES_256_GCM: Algorithm = Algorithm { key_len: 32 };

pub struct Algorithm {
    key_len: usize,
}

pub enum Cipher {
    Short(Box<Aes128Gcm>),
    Long(Box<Aes256Gcm>),
}

impl Cipher {
    pub fn new(key: &[u8]) -> Cipher {
        match (Aes128Gcm::new_from_slice(key), Aes256Gcm::new_from_slice(key)) {
            (Ok(cipher), _) => Cipher::Short(Box::new(cipher)),
            (_, Ok(cipher)) => Cipher::Long(Box::new(cipher)),
            _ => unreachable!("rustls makes keys of the length that it was told"),
        }
    }

    /// Encrypts in place, and returns the tag.
    pub fn seal(&self, nonce: [u8; NONCE_LEN], header: &[u8], text: &mut [u8]) -> Result<[u8; TAG_LEN], Error> {
        let tag = match self {
            Cipher::Short(cipher) => cipher.encrypt_inout_detached(&nonce.into(), header, text.into()),
            Cipher::Long(cipher) => cipher.encrypt_inout_detached(&nonce.into(), header, text.into()),
        };
        tag.map(Into::into).or(Err(Error::EncryptError))
    }

    /// Decrypts in place what ends in its tag, and returns the length of the plain text.
    pub fn open(&self, nonce: [u8; NONCE_LEN], header: &[u8], sealed: &mut [u8]) -> Result<usize, Error> {
        let (text, &mut tag) = sealed.split_last_chunk_mut::<TAG_LEN>().ok_or(Error::DecryptError)?;
        let len = text.len();
        let result = match self {
            Cipher::Short(cipher) => cipher.decrypt_inout_detached(&nonce.into(), header, text.into(), &tag.into()),
            Cipher::Long(cipher) => cipher.decrypt_inout_detached(&nonce.into(), header, text.into(), &tag.into()),
        };
        result.map(|()| len).or(Err(Error::DecryptError))
    }
}

struct Tls13(Cipher, Iv);

impl Tls13AeadAlgorithm for Algorithm {
    fn encrypter(&self, key: AeadKey, iv: Iv) -> Box<dyn MessageEncrypter> {
        Box::new(Tls13(Cipher::new(key.as_ref()), iv))
    }

    fn decrypter(&self, key: AeadKey, iv: Iv) -> Box<dyn MessageDecrypter> {
        Box::new(Tls13(Cipher::new(key.as_ref()), iv))
    }

    fn key_len(&self) -> usize {
        self.key_len
    }

    fn extract_keys(&self, _: AeadKey, _: Iv) -> Result<ConnectionTrafficSecrets, UnsupportedOperationError> {
        Err(UnsupportedOperationError)
    }
}

impl MessageEncrypter for Tls13 {
    fn encrypt(&mut self, message: OutboundPlainMessage, number: u64) -> Result<OutboundOpaqueMessage, Error> {
        let len = self.encrypted_payload_len(message.payload.len());
        let mut payload = PrefixedPayload::with_capacity(len);
        payload.extend_from_chunks(&message.payload);
        payload.extend_from_slice(&message.typ.to_array());
        let tag = self.0.seal(Nonce::new(&self.1, number).0, &make_tls13_aad(len), payload.as_mut())?;
        payload.extend_from_slice(&tag);
        Ok(OutboundOpaqueMessage::new(ContentType::ApplicationData, ProtocolVersion::TLSv1_2, payload))
    }

    fn encrypted_payload_len(&self, len: usize) -> usize {
        len + 1 + TAG_LEN
    }
}

impl MessageDecrypter for Tls13 {
    fn decrypt<'a>(
        &mut self,
        mut message: InboundOpaqueMessage<'a>,
        number: u64,
    ) -> Result<InboundPlainMessage<'a>, Error> {
        let header = make_tls13_aad(message.payload.len());
        let len = self.0.open(Nonce::new(&self.1, number).0, &header, &mut message.payload)?;
        message.payload.truncate(len);
        message.into_tls13_unpadded_message()
    }
}

struct Tls12(Cipher, Iv);

impl Tls12 {
    fn new(key: &AeadKey, salt: &[u8], explicit: &[u8]) -> Box<Tls12> {
        Box::new(Tls12(Cipher::new(key.as_ref()), Iv::copy(&[salt, explicit].concat())))
    }
}

impl Tls12AeadAlgorithm for Algorithm {
    fn encrypter(&self, key: AeadKey, salt: &[u8], explicit: &[u8]) -> Box<dyn MessageEncrypter> {
        Tls12::new(&key, salt, explicit)
    }

    fn decrypter(&self, key: AeadKey, salt: &[u8]) -> Box<dyn MessageDecrypter> {
        Tls12::new(&key, salt, &[0; EXPLICIT_LEN])
    }

    fn key_block_shape(&self) -> KeyBlockShape {
        KeyBlockShape { enc_key_len: self.key_len, fixed_iv_len: SALT_LEN, explicit_nonce_len: EXPLICIT_LEN }
    }

    fn extract_keys(
        &self,
        _: AeadKey,
        _: &[u8],
        _: &[u8],
    ) -> Result<ConnectionTrafficSecrets, UnsupportedOperationError> {
        Err(UnsupportedOperationError)
    }
}

impl MessageEncrypter for Tls12 {
    fn encrypt(&mut self, message: OutboundPlainMessage, number: u64) -> Result<OutboundOpaqueMessage, Error> {
        let (len, Nonce(nonce)) = (message.payload.len(), Nonce::new(&self.1, number));
        let mut payload = PrefixedPayload::with_capacity(self.encrypted_payload_len(len));
        payload.extend_from_slice(&nonce[SALT_LEN..]);
        payload.extend_from_chunks(&message.payload);
        let header = make_tls12_aad(number, message.typ, message.version, len);
        let tag = self.0.seal(nonce, &header, &mut payload.as_mut()[EXPLICIT_LEN..])?;
        payload.extend_from_slice(&tag);
        Ok(OutboundOpaqueMessage::new(message.typ, message.version, payload))
    }

    fn encrypted_payload_len(&self, len: usize) -> usize {
        EXPLICIT_LEN + len + TAG_LEN
    }
}

impl MessageDecrypter for Tls12 {
    fn decrypt<'a>(
        &mut self,
        mut message: InboundOpaqueMessage<'a>,
        number: u64,
    ) -> Result<InboundPlainMessage<'a>, Error> {
        let (&mut explicit, sealed) = message.payload.split_first_chunk_mut().ok_or(Error::DecryptError)?;
        let Nonce(nonce) = Nonce::new(&self.1, u64::from_be_bytes(explicit));
        let header = make_tls12_aad(number, message.typ, message.version, sealed.len().saturating_sub(TAG_LEN));
        match self.0.open(nonce, &header, sealed)? {
            len @ ..=LARGEST_PLAINTEXT => Ok(message.into_plain_message_range(EXPLICIT_LEN..EXPLICIT_LEN + len)),
            _ => Err(Error::PeerSentOversizedRecord),
        }
    }
}
