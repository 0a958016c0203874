//! The services by which clients find out what there is.

use serde_json::{Value, json};

use crate::base::source::nearest;
use crate::base::time::Time;
use crate::link::topics::{Topics, stamp};

const SERVICES: [&str; 7] = [
    "/step",
    "/stop",
    "/rosapi/topics",
    "/rosapi/topics_and_raw_types",
    "/rosapi/topic_type",
    "/rosapi/services",
    "/rosapi/get_time",
];

pub fn answer(service: &str, arguments: &Value, topics: &Topics, now: Time) -> Result<Value, String> {
    let names = || topics.all.keys().collect::<Vec<_>>();
    let types = || topics.all.values().map(|topic| topic.type_name).collect::<Vec<_>>();
    match service.trim_start_matches('/') {
        "rosapi/topics" => Ok(json!({"topics": names(), "types": types()})),
        "rosapi/topics_and_raw_types" => {
            let definitions: Vec<_> = topics.all.values().map(|topic| topic.definition()).collect();
            Ok(json!({"topics": names(), "types": types(), "typedefs_full_text": definitions}))
        }
        "rosapi/topic_type" => Ok(json!({"type": topic_type(arguments, topics)})),
        "rosapi/services" => Ok(json!({"services": SERVICES})),
        "rosapi/get_time" => Ok(json!({"time": stamp(now)})),
        _ => Err(format!("there is no service `{service}`; {}", nearest(service, SERVICES).unwrap_or_default())),
    }
}

/// The topic is given by name or as the first of a list. An unknown one has an empty type.
fn topic_type(arguments: &Value, topics: &Topics) -> &'static str {
    let name = arguments["topic"].as_str().or(arguments[0].as_str()).unwrap_or_default();
    match topics.find(name, None) {
        Ok(topic) => topics.all[topic].type_name,
        Err(_) => "",
    }
}
