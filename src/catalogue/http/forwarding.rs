//! Writes the whole URL in the request line, as a proxy needs it in order to forward plain HTTP
//! (the absolute form of RFC 9112). ureq by itself can only ask a proxy for a tunnel.

use ureq::Error;
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, NextTimeout, Transport};

const METHOD: &[u8] = b"GET ";

/// Wraps the connection to a proxy, for one request to this origin.
#[derive(Debug)]
pub(super) struct ForwardTo(pub String);

#[derive(Debug)]
pub(super) struct AbsoluteForm<T> {
    inner: T,
    /// The origin is taken once the request line has been sent.
    origin: Option<String>,
}

impl<T: Transport> Connector<T> for ForwardTo {
    type Out = AbsoluteForm<T>;

    fn connect(&self, _: &ConnectionDetails, inner: Option<T>) -> Result<Option<Self::Out>, Error> {
        Ok(inner.map(|inner| AbsoluteForm { inner, origin: Some(self.0.clone()) }))
    }
}

impl<T: Transport> Transport for AbsoluteForm<T> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let output = self.inner.buffers().output();
        let Some(origin) = self.origin.take_if(|_| output[..amount].starts_with(METHOD)) else {
            return self.inner.transmit_output(amount, timeout);
        };
        let request = [METHOD, origin.as_bytes(), &output[METHOD.len()..amount]].concat();
        for part in request.chunks(output.len()) {
            self.inner.buffers().output()[..part.len()].copy_from_slice(part);
            self.inner.transmit_output(part.len(), timeout)?;
        }
        Ok(())
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.inner.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.inner.is_open()
    }

    fn is_tls(&self) -> bool {
        self.inner.is_tls()
    }
}
