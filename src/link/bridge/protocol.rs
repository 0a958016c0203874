//! The operations of rosbridge v2 that a client may send, and the frames that it gets.

use serde::Deserialize;
use serde_json::{Value, json};
use tungstenite::Bytes;
use tungstenite::protocol::frame::Frame;
use tungstenite::protocol::frame::coding::{Data, OpCode};

pub struct Request {
    /// The client's own name for it, which the answer repeats.
    pub id: Value,
    /// What the client asks for, or what is wrong with its message.
    pub operation: Result<Operation, String>,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum Operation {
    Advertise {
        topic: String,
        #[serde(rename = "type")]
        type_name: Option<String>,
    },
    Unadvertise {
        topic: String,
    },
    Publish {
        topic: String,
        #[serde(default)]
        msg: Value,
    },
    Subscribe {
        topic: String,
        #[serde(rename = "type")]
        type_name: Option<String>,
        /// The least time between two messages, in ms.
        throttle_rate: Option<f64>,
    },
    Unsubscribe {
        topic: String,
    },
    CallService {
        service: String,
        #[serde(default)]
        args: Value,
    },
    SetLevel {},
}

impl Request {
    pub fn parse(text: &str) -> Self {
        match serde_json::from_str::<Value>(text) {
            Ok(message) if message["op"].is_string() => Self {
                id: message["id"].clone(),
                operation: serde_json::from_value(message).map_err(|cause| cause.to_string()),
            },
            Ok(_) => Self::malformed("a message must be an object with an `op`"),
            Err(cause) => Self::malformed(&format!("this is not JSON: {cause}")),
        }
    }

    pub fn malformed(why: &str) -> Self {
        Self { id: Value::Null, operation: Err(why.into()) }
    }
}

/// A frame as it goes over the socket.
pub fn bytes_of(frame: Frame) -> Bytes {
    let mut bytes = Vec::with_capacity(frame.len());
    frame.format(&mut bytes).expect("a Vec takes any bytes");
    bytes.into()
}

fn text_frame(mut message: Value, id: &Value) -> Bytes {
    if !id.is_null() {
        message["id"] = id.clone();
    }
    bytes_of(Frame::message(message.to_string(), OpCode::Data(Data::Text), true))
}

pub fn publication(topic: &str, message: Value) -> Bytes {
    let mut outer = json!({"op": "publish", "topic": topic});
    outer["msg"] = message;
    text_frame(outer, &Value::Null)
}

pub fn error(id: &Value, why: &str) -> Bytes {
    text_frame(json!({"op": "status", "level": "error", "msg": why}), id)
}

/// The answer to a call of a service. For a call that failed, `values` holds the reason.
pub fn response(id: &Value, service: &str, values: Result<Value, String>) -> Bytes {
    let result = values.is_ok();
    let values = values.unwrap_or_else(Value::String);
    text_frame(json!({"op": "service_response", "service": service, "result": result, "values": values}), id)
}
