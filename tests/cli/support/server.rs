//! `cobotwin serve` on a free port of loopback, and rosbridge clients for it.

use std::io::{BufRead, BufReader, read_to_string};
use std::net::TcpStream;
use std::process::{Child, ChildStderr, Stdio};
use std::time::Duration;

use serde_json::{Value, json};
use tungstenite::client::IntoClientRequest;
use tungstenite::{HandshakeError, Message, WebSocket};

use super::assertions::{assert_contains, assert_starts_with};
use super::json::{boolean, field, parse_json, string};
use super::process::{kill, wait_until};
use super::work_dir::WorkDir;

/// More messages, and more ticks, than any run here has. It bounds loops that would otherwise hang a failing test.
pub const MORE_THAN_A_RUN: usize = 200_000;

/// A running `serve`, which logs to `run.csv`. It is killed when it is dropped.
pub struct Server {
    child: Child,
    stderr: BufReader<ChildStderr>,
    pub url: String,
}

/// Why a client didn't get in.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    HttpStatus(u16),
    BrokenHandshake,
}

impl Server {
    pub fn start(dir: &WorkDir, arguments: &str) -> Self {
        let mut command = dir.command(&format!("serve --port 0 --log run.csv --force --json {arguments}"));
        command.env_remove("COBOTWIN_TOKEN").stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stderr = BufReader::new(child.stderr.take().unwrap());

        let mut first_line = String::new();
        stderr.read_line(&mut first_line).unwrap();
        assert_starts_with(&first_line, "Listening on ws://127.0.0.1:");
        let url = first_line.split_whitespace().last().unwrap().to_owned();
        Self { child, stderr, url }
    }

    pub fn connect(&self) -> Client {
        self.try_connect("", &[]).unwrap()
    }

    pub fn try_connect(&self, query: &str, headers: &[(&'static str, &str)]) -> Result<Client, Refusal> {
        let mut request = format!("{}/{query}", self.url).into_client_request().unwrap();
        for (name, value) in headers {
            request.headers_mut().insert(*name, value.parse().unwrap());
        }
        let address = self.url.strip_prefix("ws://").unwrap();
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.set_nodelay(true).unwrap();
        match tungstenite::client(request, stream) {
            Ok((socket, _)) => Ok(Client { socket, publications: Vec::new() }),
            Err(HandshakeError::Failure(tungstenite::Error::Http(response))) => {
                Err(Refusal::HttpStatus(response.status().as_u16()))
            }
            Err(_) => Err(Refusal::BrokenHandshake),
        }
    }

    /// Waits for the server to exit with `status`, and returns its results.
    #[track_caller]
    pub fn end(mut self, status: i32) -> Value {
        let has_exited = wait_until(|| self.child.try_wait().unwrap().is_some());
        assert!(has_exited, "the server is still running");
        let stdout = read_to_string(self.child.stdout.take().unwrap()).unwrap();
        let stderr = read_to_string(&mut self.stderr).unwrap();
        assert_eq!(self.child.wait().unwrap().code(), Some(status), "{stderr}{stdout}");
        parse_json(&stdout)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        kill(&mut self.child);
    }
}

pub struct Client {
    pub socket: WebSocket<TcpStream>,
    /// All that was published to this client before its last answer.
    publications: Vec<Value>,
}

impl Client {
    pub fn send(&mut self, message: Value) {
        self.socket.send(Message::text(message.to_string())).unwrap();
    }

    pub fn subscribe(&mut self, topics: &[&str]) {
        for topic in topics {
            self.send(json!({"op": "subscribe", "topic": topic}));
        }
    }

    pub fn publish(&mut self, channel: &str, data: impl Into<Value>) {
        self.send(json!({"op": "publish", "topic": format!("/cell/{channel}"), "msg": {"data": data.into()}}));
    }

    /// The next message that is no publication, or `None` if the connection ends first.
    pub fn answer(&mut self) -> Option<Value> {
        for _ in 0..MORE_THAN_A_RUN {
            let Ok(Message::Text(text)) = self.socket.read() else { return None };
            let message = parse_json(&text);
            if message["op"] != "publish" {
                return Some(message);
            }
            self.publications.push(message);
        }
        panic!("no answer came");
    }

    /// Calls a service, and returns its values. They are a string if the call failed.
    #[track_caller]
    pub fn call(&mut self, service: &str) -> Value {
        self.send(json!({"op": "call_service", "service": service, "id": 7}));
        let answer = self.answer().expect("the connection lasts");
        assert_eq!(answer["op"], "service_response", "{answer}");
        assert_eq!(answer["id"], 7, "{answer}");
        field(&answer, "values").clone()
    }

    /// Makes this many ticks, or fewer if the run ends first.
    #[track_caller]
    pub fn step(&mut self, ticks: usize) {
        for _ in 0..ticks {
            let values = self.call("/step");
            let goes_on = boolean(field(&values, "success"));
            if !goes_on {
                break;
            }
        }
    }

    #[track_caller]
    pub fn step_to_end(&mut self) {
        self.step(MORE_THAN_A_RUN);
    }

    /// The next answer must be an error with these words.
    #[track_caller]
    pub fn expect_error(&mut self, words: &str) {
        let answer = self.answer().expect("the connection lasts");
        assert_eq!(answer["level"], "error", "{answer}");
        assert_contains(string(&answer["msg"]), words);
    }

    /// Reads publications until the connection ends. Nothing else may come.
    #[track_caller]
    pub fn expect_close(&mut self) {
        assert_eq!(self.answer(), None);
    }

    /// The messages that have come on a topic.
    pub fn received(&self, topic: &str) -> Vec<&Value> {
        let on_topic = self.publications.iter().filter(|publication| publication["topic"] == topic);
        on_topic.map(|publication| field(publication, "msg")).collect()
    }

    /// The values that have come on one of the cell's channels, with spaces between them.
    pub fn values(&self, channel: &str) -> String {
        let mut values = Vec::new();
        for message in self.received(&format!("/cell/{channel}")) {
            values.push(match field(message, "data") {
                Value::String(name) => name.clone(),
                other => other.to_string(),
            });
        }
        values.join(" ")
    }
}
