//! This file is an HTTP server on loopback that can fail in the ways that real ones do.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use rustls::{ServerConfig, ServerConnection, StreamOwned};

/// A TLS handshake starts with this byte.
const HANDSHAKE: u8 = 22;

#[derive(Debug, Clone)]
pub struct Request {
    pub method: String,
    /// The target is the path with the query, or for a proxy the whole URL.
    pub target: String,
    headers: Vec<String>,
}

impl Request {
    pub fn path(&self) -> &str {
        self.target.split('?').next().unwrap()
    }

    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.target.split(['?', '&']).skip(1).filter_map(|pair| pair.split_once('='))
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters().find(|pair| pair.0 == name).map(|pair| pair.1)
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.headers.iter().filter_map(|line| line.split_once(": "));
        headers.find(|pair| pair.0.eq_ignore_ascii_case(name)).map(|pair| pair.1)
    }
}

/// The framing is how the end of a body is marked.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Framing {
    Length,
    Chunked,
    Close,
}

#[derive(Debug, Clone, Copy)]
pub enum Delivery {
    Whole,
    /// The body is sent in twenty parts, with this pause before each.
    Slow(Duration),
    /// The connection closes after this many bytes of the body.
    Truncated(usize),
    /// Nothing follows this many bytes of the body, until the client leaves.
    Stalled(usize),
    /// The connection closes before the status.
    Dropped,
    /// Nothing at all is sent, until the client leaves.
    Silent,
}

#[derive(Debug, Clone)]
pub struct Response {
    pub status: u16,
    pub headers: String,
    pub body: Vec<u8>,
    pub framing: Framing,
    pub delivery: Delivery,
}

impl Response {
    pub fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        let (framing, delivery) = (Framing::Length, Delivery::Whole);
        Self { status, headers: String::new(), body: body.into(), framing, delivery }
    }

    pub fn header(self, name: &str, value: &str) -> Self {
        Self { headers: format!("{}{name}: {value}\r\n", self.headers), ..self }
    }

    pub fn sent(self, framing: Framing, delivery: Delivery) -> Self {
        Self { framing, delivery, ..self }
    }

    pub fn gzipped(self) -> Self {
        Self { body: super::gzipped(&self.body), ..self }.header("Content-Encoding", "gzip")
    }

    fn write<S: Read + Write>(self, stream: &mut S) -> io::Result<()> {
        let wait_for_client = |stream: &mut S| stream.read(&mut [0]).map(drop);
        let length = match self.delivery {
            Delivery::Dropped => return Ok(()),
            Delivery::Silent => return wait_for_client(stream),
            Delivery::Truncated(length) | Delivery::Stalled(length) => length.min(self.body.len()),
            Delivery::Whole | Delivery::Slow(_) => self.body.len(),
        };
        let framing = match self.framing {
            Framing::Length => format!("Content-Length: {}\r\n", self.body.len()),
            Framing::Chunked => "Transfer-Encoding: chunked\r\n".to_owned(),
            Framing::Close => String::new(),
        };
        let Self { status, headers, .. } = &self;
        write!(stream, "HTTP/1.1 {status} -\r\nConnection: close\r\n{headers}{framing}\r\n")?;
        for part in self.body[..length].chunks(length.div_ceil(20).max(1)) {
            if let Delivery::Slow(pause) = self.delivery {
                thread::sleep(pause);
            }
            match self.framing {
                Framing::Chunked => stream.write_all(
                    &[format!("{:x}\r\n", part.len()).as_bytes(), part, b"\r\n"].concat(),
                ),
                _ => stream.write_all(part),
            }?;
        }
        match (self.delivery, self.framing) {
            (Delivery::Stalled(_), _) => wait_for_client(stream),
            (Delivery::Whole | Delivery::Slow(_), Framing::Chunked) => {
                stream.write_all(b"0\r\n\r\n")
            }
            _ => Ok(()),
        }
    }
}

type Answer = dyn Fn(&Request) -> Response + Send + Sync;

#[derive(Default)]
struct Log {
    requests: Mutex<Vec<Request>>,
    in_flight: AtomicUsize,
    max_in_flight: AtomicUsize,
    is_stopped: AtomicBool,
}

/// The server answers requests until it is dropped.
pub struct Server {
    pub host: String,
    log: Arc<Log>,
}

impl Server {
    pub fn start(answer: impl Fn(&Request) -> Response + Send + Sync + 'static) -> Self {
        Self::listen(None, Arc::new(answer))
    }

    /// Also speaks TLS, on the same port and inside any tunnel that it grants as a proxy.
    pub fn start_secure(
        tls: Arc<ServerConfig>,
        answer: impl Fn(&Request) -> Response + Send + Sync + 'static,
    ) -> Self {
        Self::listen(Some(tls), Arc::new(answer))
    }

    fn listen(tls: Option<Arc<ServerConfig>>, answer: Arc<Answer>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { host: listener.local_addr().unwrap().to_string(), log: Arc::default() };
        let log = server.log.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !log.is_stopped.load(SeqCst))
            {
                let (log, answer, tls) = (log.clone(), answer.clone(), tls.clone());
                thread::spawn(move || serve(stream, tls, &log, &*answer));
            }
        });
        server
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.host)
    }

    /// Returns the requests received since the last call.
    pub fn take_requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.log.requests.lock().unwrap())
    }

    /// Returns the largest number of responses that were being prepared at one time.
    pub fn max_concurrent(&self) -> usize {
        self.log.max_in_flight.load(SeqCst)
    }
}

fn serve(
    mut stream: TcpStream,
    tls: Option<Arc<ServerConfig>>,
    log: &Log,
    answer: &Answer,
) -> Option<()> {
    stream.set_nodelay(true).ok()?;
    let mut first = [0];
    stream.peek(&mut first).ok()?;
    if first == [HANDSHAKE] {
        let mut stream = StreamOwned::new(ServerConnection::new(tls?).ok()?, stream);
        return receive(&mut stream, log, answer)?.1.write(&mut stream).ok();
    }
    let (request, response) = receive(&mut stream, log, answer)?;
    if request.method == "CONNECT" && response.status == 200 {
        stream.write_all(b"HTTP/1.1 200 -\r\n\r\n").ok()?;
        return serve(stream, tls, log, answer);
    }
    response.write(&mut stream).ok()
}

/// Reads and logs a request, and prepares its response.
fn receive(stream: impl Read, log: &Log, answer: &Answer) -> Option<(Request, Response)> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let headers: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let mut words = headers.first()?.split(' ').map(String::from);
    let request = Request { method: words.next()?, target: words.next()?, headers };
    log.requests.lock().unwrap().push(request.clone());
    log.max_in_flight.fetch_max(log.in_flight.fetch_add(1, SeqCst) + 1, SeqCst);
    let response = answer(&request);
    log.in_flight.fetch_sub(1, SeqCst);
    Some((request, response))
}

impl Drop for Server {
    fn drop(&mut self) {
        self.log.is_stopped.store(true, SeqCst);
        // A connection wakes the listener, which then sees the flag.
        let _ = TcpStream::connect(&self.host);
    }
}
