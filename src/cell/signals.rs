//! The channels of a cell: their names, their types, who publishes them, and what a controller may do with them.

use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

use super::body::Region;
use crate::base::expr::{Scope, Type};
use crate::base::source::{Result, Source, Text};
use crate::controller::{Access, Port};

/// A Rust type for the values of a channel. On the bus and in traces each is a number.
pub trait Value: Copy {
    fn encode(self) -> f64;
    fn decode(number: f64) -> Self;
}

impl Value for f64 {
    fn encode(self) -> f64 {
        // Adding zero turns -0 into 0, which is how a log should show it.
        self + 0.0
    }
    fn decode(number: f64) -> Self {
        number
    }
}

impl Value for bool {
    fn encode(self) -> f64 {
        self.into()
    }
    fn decode(number: f64) -> Self {
        number != 0.0
    }
}

/// A count, or a position in a list of names from the cell's file.
impl Value for usize {
    fn encode(self) -> f64 {
        self as f64
    }
    fn decode(number: f64) -> Self {
        number as Self
    }
}

/// `none`, and then the regions in their order.
impl Value for Option<Region> {
    fn encode(self) -> f64 {
        encode_choice(self.map(|region| region as usize))
    }
    fn decode(number: f64) -> Self {
        Region::ALL.get(decode_choice(number)?).map(|(region, _)| *region)
    }
}

/// For a type whose first value stands for none of the others.
fn encode_choice(position: Option<usize>) -> f64 {
    position.map_or(0, |position| position + 1).encode()
}

fn decode_choice(number: f64) -> Option<usize> {
    usize::decode(number).checked_sub(1)
}

/// A position among the kinds of part that a cell lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PartKind(pub usize);

impl PartKind {
    /// The kind that people bring.
    pub const FIRST: Self = Self(0);
}

/// What lies in a station.
pub type Content = Option<PartKind>;

impl Value for Content {
    fn encode(self) -> f64 {
        encode_choice(self.map(|kind| kind.0))
    }
    fn decode(number: f64) -> Self {
        decode_choice(number).map(PartKind)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MachineState {
    Idle,
    /// At this position in its cycle.
    InCycle(usize),
}

impl Value for MachineState {
    fn encode(self) -> f64 {
        match self {
            Self::Idle => encode_choice(None),
            Self::InCycle(state) => encode_choice(Some(state)),
        }
    }
    fn decode(number: f64) -> Self {
        decode_choice(number).map_or(Self::Idle, Self::InCycle)
    }
}

/// What a robot or a machine is busy with. The process reports it, and the safety controller may overrule it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Off,
    Idle,
    /// By its position among the kinds of work that the cell names.
    Work(usize),
}

impl Activity {
    /// The values of an activity's signal that come before the cell's own.
    pub const RESTING: [&str; 2] = ["off", "idle"];
}

impl Value for Activity {
    fn encode(self) -> f64 {
        match self {
            Self::Off => 0.0,
            Self::Idle => 1.0,
            Self::Work(kind) => (Self::RESTING.len() + kind).encode(),
        }
    }
    fn decode(number: f64) -> Self {
        match usize::decode(number) {
            0 => Self::Off,
            1 => Self::Idle,
            value => Self::Work(value - Self::RESTING.len()),
        }
    }
}

/// Declares enums whose values have fixed names in logs.
macro_rules! named_values {
    ($($(#[$doc:meta])* $name:ident { $($value:ident = $word:literal,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($value,)* }

        impl $name {
            pub fn ty() -> Type {
                Type::enumeration([$($word),*])
            }
        }

        impl Value for $name {
            fn encode(self) -> f64 {
                f64::from(self as u8)
            }
            fn decode(number: f64) -> Self {
                [$(Self::$value),*][usize::decode(number)]
            }
        }
    )*};
}

named_values! {
    /// The collaborative operations of ISO/TS 15066, between normal work and a stop.
    SafetyMode {
        Normal = "normal",
        HandGuiding = "hguid",
        SpeedAndSeparation = "ssmon",
        PowerAndForce = "pflim",
        MonitoredStop = "srmst",
        Stopped = "stopped",
    }
    OperatorAction {
        Waiting = "wait",
        Walking = "walk",
        Reaching = "reach",
        Withdrawing = "withdraw",
        Guiding = "guide",
        Done = "done",
    }
}

impl SafetyMode {
    pub fn is_stop(self) -> bool {
        matches!(self, Self::MonitoredStop | Self::Stopped)
    }
}

/// A channel whose values are `T`s.
#[derive(Clone, Copy, Debug)]
pub struct Channel<T = f64> {
    slot: usize,
    value: PhantomData<T>,
}

impl<T> Channel<T> {
    pub fn at(slot: usize) -> Self {
        Self { slot, value: PhantomData }
    }

    pub fn slot(self) -> usize {
        self.slot
    }
}

/// Who published a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Actor(pub u16);

#[derive(Clone, Debug)]
pub struct ChannelInfo {
    /// The actor that normally publishes it.
    pub owner: Actor,
    pub access: Access,
    pub initial: f64,
    pub fail_safe: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Signals {
    pub scope: Scope,
    /// By slot in `scope`.
    pub channels: Vec<ChannelInfo>,
    pub actors: Vec<String>,
}

impl Signals {
    /// Far more than a cell needs, and few enough for a log's row to number them in 16 bits.
    const MAX_CHANNELS: usize = 10_000;

    /// The actor of that name, who is added if need be.
    pub fn actor(&mut self, name: &str) -> Actor {
        let known = self.actors.iter().position(|other| other == name);
        if known.is_none() {
            self.actors.push(name.into());
        }
        Actor(known.unwrap_or(self.actors.len() - 1) as u16)
    }

    /// Refuses a name from a file that another actor has.
    pub fn require_new_actor(&self, source: &Source, name: &Text) -> Result<()> {
        if self.actors.contains(name) {
            return Err(source.error_at(name, format!("the name `{name}` is taken")));
        }
        source.require_plain(name)
    }

    /// Adds a channel whose name is known to be free. It starts at its type's first value.
    pub fn add<T>(&mut self, owner: &str, name: &str, ty: Type, access: Access) -> Channel<T> {
        let owner = self.actor(owner);
        self.channels.push(ChannelInfo { owner, access, initial: 0.0, fail_safe: None });
        Channel::at(self.scope.declare(name, ty))
    }

    /// Adds a channel that a file names.
    pub fn add_named<T>(
        &mut self,
        source: &Source,
        owner: &str,
        name: &Text,
        ty: Type,
        access: Access,
    ) -> Result<Channel<T>> {
        self.scope.require_free(source, name)?;
        if !self.has_room_for(name) {
            return Err(source.error_at(name, format!("there are more than {} signals", Self::MAX_CHANNELS)));
        }
        Ok(self.add(owner, name, ty, access))
    }

    pub fn has_room_for(&self, name: &str) -> bool {
        self.scope.is_free(name) && self.channels.len() < Self::MAX_CHANNELS
    }

    pub fn info_mut<T>(&mut self, channel: Channel<T>) -> &mut ChannelInfo {
        &mut self.channels[channel.slot]
    }

    pub fn ports(&self) -> Vec<Port> {
        let port = |(variable, info): (crate::base::expr::Variable, &ChannelInfo)| Port {
            name: variable.name.into(),
            ty: variable.ty.clone(),
            access: info.access,
            fail_safe: info.fail_safe,
        };
        self.scope.variables().zip(&self.channels).map(port).collect()
    }
}
