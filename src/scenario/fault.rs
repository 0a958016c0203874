//! Faults and human errors: what can go wrong in a run, in which runs, and when.

use std::ops::Range;

use glam::DVec2;
use serde::Deserialize;

use super::context::Context;
use super::quantity::{Allowed, Amount, AmountFile};
use super::script::Operator;
use crate::base::expr::Type;
use crate::base::source::{Result, Spanned, Text};
use crate::base::time::Time;
use crate::cell::{Channel, Signals};
use crate::controller::Access;

/// The actor that logs which faults are in force.
const INJECTOR: &str = "faults";
const DELAY: Allowed = Allowed::time("a delay");
const PACE: Allowed = Allowed::pace("a speed");

type Written = Spanned<AmountFile>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FaultFile {
    pub name: Text,
    #[serde(default)]
    when: Option<Text>,
    #[serde(default)]
    from: Option<Written>,
    #[serde(default)]
    lasts: Option<Written>,
    kind: KindFile,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
enum KindFile {
    Stuck { sensor: Text },
    Silent { sensor: Text },
    Noisy { sensor: Text, level: Written },
    Late { sensor: Text, by: Written },
    Lost { channels: Vec<Text>, share: Written },
    Delayed { channels: Vec<Text>, by: Written },
    WeakBrakes { strength: Written },
    IgnoresLights { operator: Text },
    Runs { operator: Text, speed: Written },
    TurnsBack { operator: Text, after: Written },
    Crawls { operator: Text, speed: Written },
    ReachesOver { operator: Text, barrier: Text },
    StandsAt { operator: Text, place: Text },
}

/// A technical fault or a human error.
#[derive(Clone, Debug)]
pub struct Fault {
    pub name: String,
    /// The position of the quantity that switches it on.
    pub when: Option<usize>,
    /// In seconds after the scripts start.
    from: Option<Amount>,
    lasts: Option<Amount>,
    pub kind: FaultKind,
    /// True while it is in force.
    pub channel: Channel<bool>,
}

#[derive(Clone, Debug)]
pub enum FaultKind {
    Sensor {
        safeguard: usize,
        fault: SensorFault,
    },
    Messages {
        slots: Vec<usize>,
        fault: MessageFault,
    },
    /// The share of each arm's deceleration that is left.
    WeakBrakes(Amount),
    Human {
        operator: usize,
        error: HumanError,
    },
}

#[derive(Clone, Debug)]
pub enum SensorFault {
    Stuck,
    Silent,
    /// A scanner's greatest error in metres, or the chance that another safeguard's reading is wrong.
    Noisy(Amount),
    /// By so many seconds.
    Late(Amount),
}

#[derive(Clone, Debug)]
pub enum MessageFault {
    /// Each with this chance.
    Lost(Amount),
    /// By so many seconds.
    Delayed(Amount),
}

#[derive(Clone, Debug)]
pub enum HumanError {
    IgnoresLights,
    /// At this speed, in m/s.
    Runs(Amount),
    /// After so many metres of a walk.
    TurnsBack(Amount),
    /// At this speed, in m/s.
    Crawls(Amount),
    /// Over a beam at this height, in metres.
    ReachesOver {
        height: f64,
    },
    /// The heading is in radians.
    StandsAt {
        point: DVec2,
        heading: f64,
    },
}

impl Fault {
    /// Whether it is part of a run in which the quantities have `values`. That run may end before it sets in.
    pub fn is_present(&self, values: &[f64]) -> bool {
        self.when.is_none_or(|quantity| values[quantity] != 0.0)
    }

    /// When it is in force, if it is present.
    pub fn window(&self, values: &[f64], scripts_start: Time) -> Range<Time> {
        let time = |amount: &Amount| Time::from_seconds(amount.value(values));
        let start = self.from.as_ref().map_or(Time::ZERO, |from| scripts_start + time(from));
        start..self.lasts.as_ref().map_or(Time::MAX, |lasts| start + time(lasts))
    }

    /// Adds its channel to `signals`.
    pub(super) fn new(
        file: &FaultFile,
        context: &Context,
        operators: &[Operator],
        signals: &mut Signals,
    ) -> Result<Self> {
        let source = context.source;
        let quantities = || context.quantities.iter().map(|quantity| &quantity.name);
        let time = |written| context.amount(written, Allowed::time("a time"));
        // A fault's name is free text, and a channel's is not.
        let mut channel = format!("fault.{}", file.name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_"));
        while !signals.scope.is_free(&channel) {
            channel.push('_');
        }
        Ok(Self {
            name: file.name.to_string(),
            when: file.when.as_ref().map(|name| source.lookup("quantity", name, quantities())).transpose()?,
            from: file.from.as_ref().map(time).transpose()?,
            lasts: file.lasts.as_ref().map(time).transpose()?,
            kind: Targets { context, operators, signals }.kind(file)?,
            channel: signals.add_named(source, INJECTOR, &file.name.with(channel), Type::Bool, Access::None)?,
        })
    }
}

/// All that a fault can befall.
struct Targets<'a> {
    context: &'a Context<'a>,
    operators: &'a [Operator],
    signals: &'a Signals,
}

impl Targets<'_> {
    fn kind(&self, file: &FaultFile) -> Result<FaultKind> {
        let amount = |written, allowed| self.context.amount(written, allowed);
        let of_sensor = |name, fault| Ok(FaultKind::Sensor { safeguard: self.safeguard(name)?, fault });
        let of_messages = |names, fault| Ok(FaultKind::Messages { slots: self.slots(&file.name, names)?, fault });
        let of_operator = |name, error| Ok(FaultKind::Human { operator: self.operator(name)?, error });
        match &file.kind {
            KindFile::Stuck { sensor } => of_sensor(sensor, SensorFault::Stuck),
            KindFile::Silent { sensor } => of_sensor(sensor, SensorFault::Silent),
            KindFile::Late { sensor, by } => of_sensor(sensor, SensorFault::Late(amount(by, DELAY)?)),
            KindFile::Noisy { sensor, level } => {
                of_sensor(sensor, SensorFault::Noisy(amount(level, self.noise_of(sensor)?)?))
            }
            KindFile::Lost { channels, share } => {
                of_messages(channels, MessageFault::Lost(amount(share, Allowed::share("a share"))?))
            }
            KindFile::Delayed { channels, by } => of_messages(channels, MessageFault::Delayed(amount(by, DELAY)?)),
            KindFile::WeakBrakes { strength } => {
                amount(strength, Allowed::share("the brakes' strength")).map(FaultKind::WeakBrakes)
            }
            KindFile::IgnoresLights { operator } => of_operator(operator, self.ignores_lights(operator)?),
            KindFile::Runs { operator, speed } => of_operator(operator, HumanError::Runs(amount(speed, PACE)?)),
            KindFile::Crawls { operator, speed } => of_operator(operator, HumanError::Crawls(amount(speed, PACE)?)),
            KindFile::TurnsBack { operator, after } => {
                of_operator(operator, HumanError::TurnsBack(amount(after, Allowed::distance("a distance"))?))
            }
            KindFile::ReachesOver { operator, barrier } => of_operator(operator, self.reaches_over(barrier)?),
            KindFile::StandsAt { operator, place } => of_operator(operator, self.stands_at(operator, place)?),
        }
    }

    fn safeguard(&self, name: &Text) -> Result<usize> {
        self.context.source.lookup("sensor", name, self.context.cell.safeguards.iter().map(|safeguard| &safeguard.name))
    }

    fn operator(&self, name: &Text) -> Result<usize> {
        self.context.source.lookup("operator", name, self.operators.iter().map(|operator| &operator.name))
    }

    /// A safeguard that measures ranges errs by a length, and any other by being wrong now and then.
    fn noise_of(&self, sensor: &Text) -> Result<Allowed> {
        let measures_ranges = self.context.cell.wiring.safeguards[self.safeguard(sensor)?].ranges.is_some();
        Ok(if measures_ranges {
            Allowed::distance("a scanner's noise")
        } else {
            Allowed::share("a share of wrong readings")
        })
    }

    fn ignores_lights(&self, name: &Text) -> Result<HumanError> {
        if self.operators[self.operator(name)?].heeds.is_empty() {
            let error = self.context.source.error_at(name, format!("`{name}` heeds no light, so has none to ignore"));
            return Err(error.with_help("give the operator `heeds`".to_owned()));
        }
        Ok(HumanError::IgnoresLights)
    }

    fn reaches_over(&self, name: &Text) -> Result<HumanError> {
        let safeguards = self.context.cell.safeguards.iter();
        let barriers: Vec<_> =
            safeguards.filter_map(|safeguard| Some((&safeguard.name, safeguard.cover.beams()?))).collect();
        let (_, beams) =
            barriers[self.context.source.lookup("barrier", name, barriers.iter().map(|(name, _)| name))?];
        Ok(HumanError::ReachesOver { height: beams.bounds().max.z.into() })
    }

    fn stands_at(&self, operator: &Text, name: &Text) -> Result<HumanError> {
        let operator = &self.operators[self.operator(operator)?];
        let place = self.context.place(name)?;
        self.context.require_route(operator.start, place, name, &operator.stature)?;
        Ok(HumanError::StandsAt { point: place.at.0, heading: place.facing.radians() })
    }

    fn slots(&self, fault: &Text, channels: &[Text]) -> Result<Vec<usize>> {
        if channels.is_empty() {
            return Err(self.context.source.error_at(fault, "this fault names no channel"));
        }
        self.context.source.require_distinct("channel", channels)?;
        channels.iter().map(|name| self.fallible_channel(name)).collect()
    }

    /// A channel that an actor may act on. The others, ground truth among them, go only to the log.
    fn fallible_channel(&self, name: &Text) -> Result<usize> {
        let source = self.context.source;
        let slot = source.lookup("channel", name, self.signals.scope.variables().map(|variable| variable.name))?;
        let is_lead = self.operators.iter().any(|operator| operator.leads.slot() == slot);
        if self.signals.channels[slot].access == Access::None && !is_lead {
            return Err(source.error_at(name, format!("`{name}` goes only to the log, which can't fail")));
        }
        Ok(slot)
    }
}
