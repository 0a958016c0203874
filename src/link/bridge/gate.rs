//! Who may connect.

use std::borrow::Cow;
use std::net::{IpAddr, SocketAddr};

use sha2::{Digest, Sha256};
use tungstenite::handshake::server::Request;
use tungstenite::http::{StatusCode, header};

use crate::base::source::{Error, Result};

/// For a server that other machines can reach.
const MIN_TOKEN_LENGTH: usize = 16;

#[derive(Clone, Default)]
pub struct Gate {
    /// What every client must send, if anything.
    pub token: Option<String>,
    /// The origins of the web pages that may connect.
    pub origins: Vec<String>,
}

/// The HTTP answer to a client that may not connect.
pub(super) struct Refusal {
    pub status: StatusCode,
    pub reason: &'static str,
}

impl Gate {
    /// Any address but loopback needs a long token. Loopback needs none, but one that is given must not be empty.
    pub(super) fn require_fit_for(&self, address: IpAddr) -> Result<()> {
        if address.is_loopback() && self.token.is_none() {
            return Ok(());
        }
        let least_length = if address.is_loopback() { 1 } else { MIN_TOKEN_LENGTH };
        if self.token.as_ref().map_or(0, String::len) < least_length {
            let message = format!("serving on {address} needs a token of {least_length} characters or more");
            return Err(Error::new(message).with_help("set COBOTWIN_TOKEN, or pass --token".to_owned()));
        }
        Ok(())
    }

    /// `local` is the address that the request came to.
    pub(super) fn admit(&self, request: &Request, local: SocketAddr) -> Result<(), Refusal> {
        for origin in request.headers().get_all(header::ORIGIN) {
            if !self.allows_origin(origin.as_bytes(), local) {
                let reason = "this page's origin is not allowed; see --allow-origin";
                return Err(Refusal { status: StatusCode::FORBIDDEN, reason });
            }
        }
        let Some(token) = &self.token else { return Ok(()) };
        match token_in(request) {
            // Comparing hashes lets the time that it takes tell nothing about the token.
            Some(given) if Sha256::digest(given.as_bytes()) == Sha256::digest(token) => Ok(()),
            _ => Err(Refusal { status: StatusCode::UNAUTHORIZED, reason: "the token is missing or wrong" }),
        }
    }

    fn allows_origin(&self, origin: &[u8], local: SocketAddr) -> bool {
        // Some programs name the server itself as their origin, where no page is served. The `Host` header is not
        // trusted for that: a page can make its own name resolve to the server's address.
        let server_itself = [format!("http://{local}"), format!("http://localhost:{}", local.port())];
        let mut allowed = self.origins.iter().chain(&server_itself);
        allowed.any(|allowed| allowed.trim_end_matches('/').as_bytes().eq_ignore_ascii_case(origin))
    }
}

/// The bearer token, or else the value of `?token=`.
fn token_in(request: &Request) -> Option<Cow<'_, str>> {
    if let Some(authorization) = request.headers().get(header::AUTHORIZATION)
        && let Ok(text) = authorization.to_str()
        && let Some(token) = text.strip_prefix("Bearer ")
    {
        return Some(token.into());
    }
    let query = request.uri().query().unwrap_or_default();
    form_urlencoded::parse(query.as_bytes()).find(|(key, _)| key == "token").map(|(_, token)| token)
}
