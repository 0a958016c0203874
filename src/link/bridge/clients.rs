//! The connected clients, and who gets which topic.

use std::collections::BTreeMap;
use std::time::Instant;

use serde_json::Value;
use tungstenite::Bytes;
use tungstenite::protocol::frame::coding::CloseCode;

use super::event::ClientId;
use super::outbox::Outbox;
use super::protocol::publication;
use crate::base::time::Time;

/// Of one client to one topic.
const MAX_SUBSCRIPTIONS: usize = 16;

struct Client {
    outbox: Outbox,
    last_heard: Instant,
    /// By topic.
    subscriptions: BTreeMap<usize, Subscription>,
}

struct Subscription {
    /// The topic as the client wrote it.
    name: String,
    /// By the client's id for it: the least time between two samples.
    throttles: BTreeMap<String, Time>,
    last_sample: Option<Time>,
}

impl Subscription {
    /// Whether a sample would come too soon after the last one for every one of the throttles.
    fn is_throttled(&self, now: Time) -> bool {
        let Some(last_sample) = self.last_sample else { return false };
        self.throttles.values().all(|throttle| now - last_sample < *throttle)
    }
}

#[derive(Default)]
pub struct Clients {
    by_id: BTreeMap<ClientId, Client>,
}

impl Clients {
    pub fn join(&mut self, client: ClientId, outbox: Outbox, wall_time: Instant) {
        tracing::debug!(?client, "a client has joined");
        self.by_id.insert(client, Client { outbox, last_heard: wall_time, subscriptions: BTreeMap::new() });
    }

    pub fn leave(&mut self, client: ClientId) {
        tracing::debug!(?client, "a client has left");
        self.by_id.remove(&client);
    }

    pub fn has(&self, client: ClientId) -> bool {
        self.by_id.contains_key(&client)
    }

    pub fn is_empty(&self) -> bool {
        self.by_id.is_empty()
    }

    /// Notes a sign of life.
    pub fn hear(&mut self, client: ClientId, wall_time: Instant) {
        if let Some(client) = self.by_id.get_mut(&client) {
            client.last_heard = wall_time;
        }
    }

    /// How long a client has been silent. One that has left is so for ever.
    pub fn silence(&self, client: ClientId, now: Instant) -> Time {
        match self.by_id.get(&client) {
            Some(client) => now.saturating_duration_since(client.last_heard).into(),
            None => Time::MAX,
        }
    }

    pub fn send(&self, client: ClientId, frame: Bytes) {
        if let Some(client) = self.by_id.get(&client) {
            client.outbox.send(frame);
        }
    }

    /// `name` is the topic as the client wrote it, and `id` is the client's own name for this subscription.
    pub fn subscribe(
        &mut self,
        client: ClientId,
        topic: usize,
        name: &str,
        id: &Value,
        throttle: Time,
    ) -> Result<(), String> {
        let Some(client) = self.by_id.get_mut(&client) else { return Ok(()) };
        let new_subscription = || Subscription { name: name.into(), throttles: BTreeMap::new(), last_sample: None };
        let subscription = client.subscriptions.entry(topic).or_insert_with(new_subscription);
        if subscription.throttles.len() == MAX_SUBSCRIPTIONS {
            return Err(format!("a client may subscribe to a topic {MAX_SUBSCRIPTIONS} times at most"));
        }
        subscription.throttles.insert(id.to_string(), throttle);
        Ok(())
    }

    /// Without an id, all of the client's subscriptions to the topic end.
    pub fn unsubscribe(&mut self, client: ClientId, topic: usize, id: &Value) {
        let Some(client) = self.by_id.get_mut(&client) else { return };
        let Some(subscription) = client.subscriptions.get_mut(&topic) else { return };
        subscription.throttles.remove(&id.to_string());
        if id.is_null() || subscription.throttles.is_empty() {
            client.subscriptions.remove(&topic);
        }
    }

    pub fn has_subscriber(&self, topic: usize) -> bool {
        self.by_id.values().any(|client| client.subscriptions.contains_key(&topic))
    }

    /// Every subscriber gets every change. A sample, which comes with its time, is left out for one that is behind
    /// or throttled.
    pub fn publish(&mut self, topic: usize, message: &Value, sampled_at: Option<Time>) {
        // Clients that spell the topic in the same way share one frame.
        let mut frames = BTreeMap::new();
        for client in self.by_id.values_mut() {
            let Some(subscription) = client.subscriptions.get_mut(&topic) else { continue };
            if let Some(now) = sampled_at
                && (client.outbox.is_behind() || subscription.is_throttled(now))
            {
                continue;
            }
            subscription.last_sample = sampled_at;
            let name = subscription.name.as_str();
            let frame = frames.entry(name).or_insert_with(|| publication(name, message.clone()));
            client.outbox.send(frame.clone());
        }
    }

    /// Asks each client to leave.
    pub fn close(&self) {
        for client in self.by_id.values() {
            client.outbox.close(CloseCode::Normal);
        }
    }
}
