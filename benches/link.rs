//! `cargo bench --bench link`: a lock-step round trip on loopback, beside a bare exchange of bytes over TCP.

use std::error::Error;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Instant;

use serde_json::Value;
use tungstenite::{Message, WebSocket};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Fewer than the run has ticks.
const TRIPS: usize = 1500;
const OUTPUT: &str = r#"{"op": "publish", "topic": "/cell/safmod", "msg": {"data": "pflim"}}"#;
const STEP: &str = r#"{"op": "call_service", "service": "/step"}"#;

/// How long a round trip takes, in µs.
struct Latency {
    median: f64,
    percentile_99: f64,
}

fn main() -> Result<()> {
    let lock_step = time_lock_step()?;
    let bare = time_bare_tcp()?;
    println!(
        "lock-step round trip: median {:.0} µs, 99% within {:.0} µs; bare TCP {:.0} µs; ratio {:.1}",
        lock_step.median,
        lock_step.percentile_99,
        bare.median,
        lock_step.median / bare.median
    );
    Ok(())
}

/// In each trip a controller publishes an output, asks for a tick, and reads what that tick publishes.
fn time_lock_step() -> Result<Latency> {
    let address = cobotwin::benchmarks::serve_in_lock_step()?;
    let stream = TcpStream::connect(address)?;
    stream.set_nodelay(true)?;
    let (mut socket, _) = tungstenite::client(format!("ws://{address}"), stream)?;
    for topic in ["/cell/lgtBar", "/cell/rngDet", "/cell/rloc", "/cell/ract", "/joint_states", "/clock"] {
        socket.send(Message::text(format!(r#"{{"op": "subscribe", "topic": "{topic}"}}"#)))?;
    }
    time_trips(|| {
        socket.write(Message::text(OUTPUT))?;
        socket.send(Message::text(STEP))?;
        read_until_stepped(&mut socket)
    })
}

fn read_until_stepped(socket: &mut WebSocket<TcpStream>) -> Result<()> {
    loop {
        let message: Value = serde_json::from_str(socket.read()?.to_text()?)?;
        if message["op"] == "publish" {
            continue;
        }
        if message["values"]["success"] == true {
            return Ok(());
        }
        return Err(message.to_string().into());
    }
}

/// In each trip a thread echoes the bytes of a step's request. No protocol over TCP can be faster.
fn time_bare_tcp() -> Result<Latency> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let mut client = TcpStream::connect(listener.local_addr()?)?;
    let (echo, _) = listener.accept()?;
    client.set_nodelay(true)?;
    echo.set_nodelay(true)?;
    std::thread::spawn(move || std::io::copy(&mut &echo, &mut &echo));
    time_trips(|| {
        client.write_all(STEP.as_bytes())?;
        client.read_exact(&mut [0; STEP.len()])?;
        Ok(())
    })
}

fn time_trips(mut trip: impl FnMut() -> Result<()>) -> Result<Latency> {
    let mut microseconds = Vec::with_capacity(TRIPS);
    for _ in 0..TRIPS {
        let start = Instant::now();
        trip()?;
        microseconds.push(start.elapsed().as_secs_f64() * 1e6);
    }
    microseconds.sort_by(f64::total_cmp);
    Ok(Latency { median: microseconds[TRIPS / 2], percentile_99: microseconds[TRIPS * 99 / 100] })
}
